/* prsctl: reads the command line, and runs a verb. */
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "platform/ui/ask.h"
#include "prsctl.h"
#include "util/text.h"

#define MAX_QUOTED 64

static const struct verb *const verbs[] = { &verb_setup, &verb_sync, &verb_status, &verb_drill,
	&verb_recover, &verb_transfer, &verb_push, &verb_revoke, &verb_retire, &verb_rotate,
	&verb_shares, &verb_custodian, &verb_veto, &verb_export, &verb_import, &verb_delete };

static const struct option options[OPTION_COUNT + 1] = {
	[OPTION_KEY] = { "key", required_argument, NULL, 0 },
	[OPTION_BACKUP] = { "backup", required_argument, NULL, 0 },
	[OPTION_TO] = { "to", required_argument, NULL, 0 },
	[OPTION_LOST] = { "lost", required_argument, NULL, 0 },
	[OPTION_NAME] = { "name", required_argument, NULL, 0 },
	[OPTION_BACKUP_NAME] = { "backup-name", required_argument, NULL, 0 },
	[OPTION_POOL] = { "pool", required_argument, NULL, 0 },
	[OPTION_WATCH] = { "watch", no_argument, NULL, 0 },
	[OPTION_JSON] = { "json", no_argument, NULL, 0 },
	[OPTION_SITES] = { "sites", no_argument, NULL, 0 },
	[OPTION_INCLUDE_DELETED] = { "include-deleted", no_argument, NULL, 0 },
	[OPTION_SITE] = { "site", required_argument, NULL, 0 },
	[OPTION_OUT] = { "out", required_argument, NULL, 0 },
	[OPTION_IN] = { "in", required_argument, NULL, 0 },
	[OPTION_EVEN_IF_LAST] = { "even-if-last", no_argument, NULL, 0 },
	[OPTION_UNDO] = { "undo", no_argument, NULL, 0 },
	[OPTION_PUT_OFF] = { "put-off", no_argument, NULL, 0 },
	[OPTION_WRITE_OFF] = { "write-off", no_argument, NULL, 0 },
	[OPTION_NEED] = { "need", required_argument, NULL, 0 },
	[OPTION_OF] = { "of", required_argument, NULL, 0 },
	[OPTION_URL] = { "url", required_argument, NULL, 0 },
	[OPTION_SERVICE] = { "service", required_argument, NULL, 0 },
	[OPTION_SERVICE_CA] = { "service-ca", required_argument, NULL, 0 },
	[OPTION_CA] = { "ca", required_argument, NULL, 0 },
	[OPTION_CONNECT_TO] = { "connect-to", required_argument, NULL, 0 },
	[OPTION_YES] = { "yes", no_argument, NULL, 0 },
	[OPTION_HELP] = { "help", no_argument, NULL, 0 },
};

/* Shows one verb, or with NULL all of them. */
static void
usage(FILE *stream, const struct verb *verb)
{
	for (size_t i = 0; i < PRS_COUNT(verbs); i++)
		if (verb == NULL || verb == verbs[i])
			fprintf(stream, "prsctl %s %s\n    %s\n", verbs[i]->name, verbs[i]->usage,
			    verbs[i]->summary);
	fputs(
	    "\nDEV is a hidraw path, unix:PATH or udp:127.0.0.1:PORT, and may be left out where\n"
	    "only one device fits.\n"
	    "A backup may also be shares:DIR, shares:FILE,FILE, shares: alone or custodian:URL.\n"
	    "Every verb takes --service URL|FILE, for when it has moved, "
	    "and --yes, to skip questions.\n"
	    "For HTTPS, --ca FILE names the certificates to trust, and --connect-to is as curl's.\n"
	    "--service-ca FILE, or PRS_SERVICE_CA, names those for the service alone.\n"
	    "PINs come from the terminal, or from the program in PRS_ASKPASS. See prsctl(1).\n",
	    stream);
}

static enum ui_exit
misuse(const struct verb *verb, const char *problem, const char *word)
{
	char quoted[MAX_QUOTED];

	fprintf(stderr, "prsctl: %s%s\n\n", problem,
	    prs_text_escape(quoted, sizeof(quoted), prs_string(word)));
	usage(stderr, verb);
	return UI_USAGE;
}

static enum ui_exit
parse(struct command *command, const struct verb *verb, int argc, char **argv)
{
	unsigned allowed = verb->options | TAKES(SERVICE) | TAKES(SERVICE_CA) | TAKES(CA) |
	    TAKES(CONNECT_TO) | TAKES(YES) | TAKES(HELP);
	const char *problem;
	int found, index = 0;

	opterr = 0;
	for (int at = optind; (found = getopt_long(argc, argv, "+:", options, &index)) != -1;
	     at = optind) {
		if (found == ':')
			return misuse(verb, "This option needs a value: ", argv[at]);
		if (found != 0 || (allowed & 1U << index) == 0)
			return misuse(verb, "This verb has no such option: ", argv[at]);
		if (command->option[index] != NULL)
			return misuse(verb, "This option is given twice: ", argv[at]);
		command->option[index] = optarg != NULL ? optarg : "";
	}
	if (optind < argc)
		return misuse(verb, "This is not an option: ", argv[optind]);
	if (command->option[OPTION_HELP] == NULL && verb->check != NULL &&
	    (problem = verb->check(command)) != NULL)
		return misuse(verb, problem, "");
	return UI_DONE;
}

enum prs_platform_result
open_key(struct command *command)
{
	return prs_dev_open(
	    &command->key, command->platform, command->option[OPTION_KEY], PRS_DEV_KEY);
}

enum prs_platform_result
open_backup(struct command *command)
{
	return prs_dev_open(
	    &command->backup, command->platform, command->option[OPTION_BACKUP], PRS_DEV_BACKUP);
}

enum prs_platform_result
open_both(struct command *command, enum option_index key)
{
	const char *key_path = command->option[key];
	enum prs_platform_result r = PRS_PLATFORM_OK;

	if (key_path != NULL)
		r = prs_dev_open(&command->key, command->platform, key_path, PRS_DEV_KEY);
	if (r == PRS_PLATFORM_OK)
		r = open_backup(command);
	if (r == PRS_PLATFORM_OK && key_path == NULL)
		r = prs_dev_open(&command->key, command->platform, NULL, PRS_DEV_KEY);
	return r;
}

static enum prs_platform_result
configure(const struct command *command)
{
	static enum prs_platform_result (*const setters[OPTION_COUNT])(
	    struct prs_platform *, const char *) = {
		[OPTION_NAME] = prs_platform_set_key_name,
		[OPTION_SITE] = prs_platform_set_site,
		[OPTION_OUT] = prs_platform_set_out,
		[OPTION_SERVICE] = prs_platform_set_service,
		[OPTION_SERVICE_CA] = prs_platform_set_service_ca,
		[OPTION_CA] = prs_platform_set_ca,
		[OPTION_CONNECT_TO] = prs_platform_add_route,
	};
	enum prs_platform_result r = PRS_PLATFORM_OK;

	for (size_t i = 0; r == PRS_PLATFORM_OK && i < OPTION_COUNT; i++)
		if (setters[i] != NULL && command->option[i] != NULL)
			r = setters[i](command->platform, command->option[i]);
	return r;
}

static enum ui_exit
run(struct command *command, const struct verb *verb)
{
	struct ui ui = { "prsctl", stdout, .yes = command->option[OPTION_YES] != NULL };
	enum prs_platform_result r;
	enum ui_exit status;

	ui_start();
	fido_init(0);
	if ((command->platform = ui_platform_new(&ui)) == NULL) {
		fputs("prsctl: Out of memory.\n", stderr);
		return UI_FAILED;
	}
	prs_platform_set_ask_secret(command->platform, ui_ask_secret);
	prs_platform_set_include_deleted(
	    command->platform, command->option[OPTION_INCLUDE_DELETED] != NULL);
	r = configure(command);
	status = ui_finish(&ui, command->platform, r == PRS_PLATFORM_OK ? verb->run(command) : r);
	prs_dev_free(&command->old);
	prs_dev_free(&command->key);
	prs_dev_free(&command->backup);
	prs_platform_free(&command->platform);
	return status;
}

int
main(int argc, char **argv)
{
	struct command command = { 0 };
	const struct verb *verb = NULL;
	enum ui_exit status;

	if (argc < 2)
		return (int)misuse(NULL, "A verb is needed.", "");
	if (strcmp(argv[1], "--version") == 0) {
		puts("prsctl " PRS_VERSION);
		return (int)ui_flush("prsctl");
	}
	for (size_t i = 0; i < PRS_COUNT(verbs); i++)
		if (strcmp(argv[1], verbs[i]->name) == 0)
			verb = verbs[i];
	if (verb == NULL && strcmp(argv[1], "--help") != 0 && strcmp(argv[1], "-h") != 0)
		return (int)misuse(NULL, "There is no such verb: ", argv[1]);
	if (verb != NULL && (status = parse(&command, verb, argc - 1, argv + 1)) != UI_DONE)
		return (int)status;
	if (verb == NULL || command.option[OPTION_HELP] != NULL) {
		usage(stdout, verb);
		return (int)ui_flush("prsctl");
	}
	return (int)run(&command, verb);
}
