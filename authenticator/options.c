#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "authenticator/options.h"

#define EXIT_USAGE 2

/* The pair that pid.codes keeps for testing. */
#define DEFAULT_VENDOR	0x1209
#define DEFAULT_PRODUCT 0x0001

static const char usage[] =
    "usage: prs-key --state DIR (--socket PATH | --uhid [--usb-id VENDOR:PRODUCT])\n"
    "               [--role key|backup] [--presence prompt|terminal|pinentry|auto]\n"
    "               [--attestation certificate|self]\n"
    "               [--attestation-cert FILE --attestation-key FILE]\n"
    "       prs-key --state DIR (--set-passphrase | --remove-passphrase)\n"
    "               [--role key|backup] [--presence HOW]\n";

static const char help[] =
    "\nA FIDO2 security key in software, whose accounts a backup can recover.\n\n"
    "  --state DIR          where its secrets are kept; made at the first start\n"
    "  --socket PATH        serve clients on this socket, as unix:PATH\n"
    "  --uhid               appear as a USB key, for browsers and all other clients\n"
    "  --usb-id V:P         the USB ids for --uhid (default 1209:0001)\n"
    "  --role ROLE          key (the default) or backup; fixed at the first start\n"
    "  --presence HOW       where to ask for a touch: terminal, pinentry, or prompt\n"
    "                       (the default) for whichever is there; auto is for tests\n"
    "  --attestation KIND   certificate (the default), a new one each time, or self\n"
    "  --attestation-cert FILE, --attestation-key FILE\n"
    "                       attest with your own certificate\n"
    "  --set-passphrase     encrypt the state, or change its passphrase, and exit\n"
    "  --remove-passphrase  decrypt the state, and exit\n"
    "  --help, --version\n"
    "\n"
    "See prs-key(1).\n";

static _Noreturn void
misused(const char *problem)
{
	if (problem != NULL)
		warnx("%s", problem);
	fputs(usage, stderr);
	exit(EXIT_USAGE);
}

static enum prs_role
parse_role(const char *name)
{
	if (strcmp(name, store_role_name(PRS_ROLE_KEY)) == 0)
		return PRS_ROLE_KEY;
	if (strcmp(name, store_role_name(PRS_ROLE_BACKUP)) == 0)
		return PRS_ROLE_BACKUP;
	misused("--role takes key or backup");
}

static void
parse_usb_id(struct address *address, const char *text)
{
	char vendor[5], product[5], more;

	if (sscanf(text, "%4[0-9a-fA-F]:%4[0-9a-fA-F]%c", vendor, product, &more) != 2)
		misused("--usb-id takes two hexadecimal numbers, as in 1209:0001");
	address->vendor = (uint16_t)strtoul(vendor, NULL, 16);
	address->product = (uint16_t)strtoul(product, NULL, 16);
}

static bool
parse_self(const char *kind)
{
	if (strcmp(kind, "self") != 0 && strcmp(kind, "certificate") != 0)
		misused("--attestation takes certificate or self");
	return strcmp(kind, "self") == 0;
}

static void
set_task(struct key_options *o, enum task task)
{
	if (o->task != TASK_SERVE && o->task != task)
		misused("give either --set-passphrase or --remove-passphrase");
	o->task = task;
}

static void
check(const struct key_options *o, bool uhid, bool usb_id)
{
	const char *socket = o->address.socket;

	if (o->state == NULL || o->state[0] == '\0')
		misused("--state needs a directory");
	if (o->task == TASK_SERVE && uhid == (socket != NULL))
		misused("give either --socket or --uhid");
	if (o->task != TASK_SERVE && (uhid || socket != NULL))
		misused("change the passphrase first, without --socket or --uhid");
	/* An empty path would bind an abstract address, which has no mode to keep others out. */
	if (socket != NULL && socket[0] == '\0')
		misused("--socket needs a path");
	if (usb_id && !uhid)
		misused("--usb-id goes with --uhid");
	if ((o->attestation_cert == NULL) != (o->attestation_key == NULL))
		misused("--attestation-cert and --attestation-key go together");
	if (o->self_attestation && o->attestation_cert != NULL)
		misused("self attestation has no certificate");
}

struct key_options
options_parse(int argc, char **argv)
{
	static const struct option known[] = {
		{ "state", required_argument, NULL, 'd' },
		{ "socket", required_argument, NULL, 's' },
		{ "uhid", no_argument, NULL, 'u' },
		{ "usb-id", required_argument, NULL, 'i' },
		{ "role", required_argument, NULL, 'r' },
		{ "presence", required_argument, NULL, 'p' },
		{ "attestation", required_argument, NULL, 'a' },
		{ "attestation-cert", required_argument, NULL, 'c' },
		{ "attestation-key", required_argument, NULL, 'k' },
		{ "set-passphrase", no_argument, NULL, 'S' },
		{ "remove-passphrase", no_argument, NULL, 'R' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};
	struct key_options o = {
		.address = { .vendor = DEFAULT_VENDOR, .product = DEFAULT_PRODUCT },
		.presence = presence_method("prompt"),
	};
	bool uhid = false, usb_id = false;
	int option;

	while ((option = getopt_long(argc, argv, "h", known, NULL)) != -1) {
		switch (option) {
		case 'd':
			o.state = optarg;
			break;
		case 's':
			o.address.socket = optarg;
			break;
		case 'u':
			uhid = true;
			break;
		case 'i':
			parse_usb_id(&o.address, optarg);
			usb_id = true;
			break;
		case 'r':
			o.role = parse_role(optarg);
			break;
		case 'p':
			if ((o.presence = presence_method(optarg)) == NULL)
				misused("--presence takes prompt, terminal, pinentry or auto");
			break;
		case 'a':
			o.self_attestation = parse_self(optarg);
			break;
		case 'c':
			o.attestation_cert = optarg;
			break;
		case 'k':
			o.attestation_key = optarg;
			break;
		case 'S':
			set_task(&o, TASK_SET_PASSPHRASE);
			break;
		case 'R':
			set_task(&o, TASK_REMOVE_PASSPHRASE);
			break;
		case 'h':
			printf("%s%s", usage, help);
			exit(EXIT_SUCCESS);
		case 'V':
			puts("prs-key " PRS_VERSION);
			exit(EXIT_SUCCESS);
		default:
			misused(NULL);
		}
	}
	if (optind < argc)
		misused("it takes options only");
	check(&o, uhid, usb_id);
	return o;
}
