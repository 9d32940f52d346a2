/* prs-custodian: reads the command line, opens the file and serves. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "custodian.h"

#define MINUTE 60
#define HOUR   (60 * MINUTE)
#define DAY    (24 * HOUR)

#define MAX_DURATION	 (365 * DAY)
#define MAX_NUMBER	 100000000
#define GUESSES_PER_HOUR 10

static const char help[] =
    "usage: prs-custodian --listen HOST:PORT --db FILE [OPTION...]\n"
    "Keeps users' backups, sealed, and gives one back only after a wait.\n"
    "\n"
    "  --db FILE           the SQLite file, which is made if it is missing\n"
    "  --wait TIME         from a request to the release; default 7d\n"
    "  --window TIME       for which the release then holds; default 3d\n"
    "  --vetoes N          that keys may give in a row; default 3\n"
    "  --max-users N       default 100000\n" PRS_HTTP_HELP "  --help, --version\n"
    "\n"
    "A TIME is a number and s, m, h or d. See prs-custodian(1).\n";

static int64_t
duration(const char *flag, const char *text)
{
	static const struct {
		const char *suffix;
		unsigned int seconds;
	} units[] = { { "s", 1 }, { "m", MINUTE }, { "h", HOUR }, { "d", DAY } };
	const unsigned long count = strtoul(text, NULL, 10);

	for (size_t i = 0; i < PRS_COUNT(units); i++)
		if (strcmp(&text[strspn(text, "0123456789")], units[i].suffix) == 0 && count > 0 &&
		    count <= MAX_DURATION / units[i].seconds)
			return (int64_t)(count * units[i].seconds);
	prs_http_usage("%s takes a number and a unit, such as 36h or 7d, up to 365d", flag);
}

static void
parse(struct custodian *custodian, struct prs_http_options *http, int argc, char **argv)
{
	static const struct option options[] = {
		PRS_HTTP_OPTIONS,
		{ "db", required_argument, NULL, 'd' },
		{ "wait", required_argument, NULL, 'w' },
		{ "window", required_argument, NULL, 'o' },
		{ "vetoes", required_argument, NULL, 'n' },
		{ "max-users", required_argument, NULL, 'u' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{ NULL, 0, NULL, 0 },
	};

	for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;)
		switch (option) {
		case 'd':
			custodian->path = optarg;
			break;
		case 'w':
			custodian->wait = duration("--wait", optarg);
			break;
		case 'o':
			custodian->window = duration("--window", optarg);
			break;
		case 'n':
			custodian->vetoes = prs_http_number("--vetoes", optarg, 1, MAX_NUMBER);
			break;
		case 'u':
			custodian->max_deposits =
			    prs_http_number("--max-users", optarg, 0, MAX_NUMBER);
			break;
		case 'h':
			prs_http_print(help);
		case 'v':
			prs_http_print("prs-custodian " PRS_VERSION "\n");
		default:
			prs_http_option(http, option, optarg);
		}
	if (optind < argc)
		prs_http_usage("it takes options, and no arguments");
	if (custodian->path == NULL || custodian->path[0] == '\0')
		prs_http_usage("--db is needed");
	prs_http_options_check(http);
}

static bool
start(void *arg, const char *origin)
{
	struct custodian *custodian = arg;

	snprintf(custodian->origin, sizeof(custodian->origin), "%s", origin);
	if (!prs_rate_init(&custodian->guesses, GUESSES_PER_HOUR, HOUR))
		warnx("cannot start: no random numbers");
	else if (prs_db_is_empty(custodian->path))
		warnx("cannot use %s: " PRS_DB_EMPTY_ADVICE, custodian->path);
	else if (prs_db_open(&custodian->db, custodian->path, &custodian_format, true) != PRS_DB_OK)
		warnx("cannot use %s: %s; nothing in it was changed", custodian->path,
		    custodian->db != NULL ? prs_db_error(custodian->db) : "out of memory");
	else
		return true;
	return false;
}

int
main(int argc, char **argv)
{
	static struct custodian custodian = { .lock = PTHREAD_MUTEX_INITIALIZER };
	struct prs_http_options options = { .rate = 120, .threads = 2 };
	const struct prs_http_program program = {
		.max_request = PRS_CUSTODIAN_MAX_REQUEST,
		.max_reply = PRS_CUSTODIAN_MAX_REPLY,
		.start = start,
		.post = custodian_post,
		.arg = &custodian,
	};
	bool ok;

	custodian.wait = (int64_t)7 * (int64_t)DAY;
	custodian.window = (int64_t)3 * (int64_t)DAY;
	custodian.vetoes = 3;
	custodian.max_deposits = 100000;
	parse(&custodian, &options, argc, argv);
	ok = prs_http_serve(&options, &program);
	prs_db_close(&custodian.db);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
