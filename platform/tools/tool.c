/* Reads the command line, and runs a mode. */
#include <err.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "platform/tools/tool.h"
#include "util/text.h"

#define MAX_MESSAGE (PATH_MAX + 512)
#define MAX_FLAGS   64

enum long_option {
	OPTION_SERVICE = UCHAR_MAX + 1,
	OPTION_SERVICE_CA,
	OPTION_HELP,
	OPTION_VERSION,
};

static const struct option long_options[] = {
	{ "service", required_argument, NULL, OPTION_SERVICE },
	{ "service-ca", required_argument, NULL, OPTION_SERVICE_CA },
	{ "help", no_argument, NULL, OPTION_HELP },
	{ "version", no_argument, NULL, OPTION_VERSION },
	{ 0 },
};

void
complain(const char *format, ...)
{
	char raw[MAX_MESSAGE], safe[PRS_ESCAPED_SIZE(MAX_MESSAGE)];
	va_list args;

	va_start(args, format);
	vsnprintf(raw, sizeof(raw), format, args);
	va_end(args);
	warnx("%s", prs_text_escape(safe, sizeof(safe), prs_string(raw)));
}

static void
usage(FILE *stream, const struct tool *tool, bool help)
{
	const char *gap = "";

	for (const struct mode *const *mode = tool->modes; *mode != NULL; mode++) {
		if (tool->mode != NULL && tool->mode != *mode)
			continue;
		fprintf(stream, "%susage: %s ", gap, tool->ui.program);
		if ((*mode)->name != NULL)
			fprintf(stream, "%s ", (*mode)->name);
		fprintf(stream, "%s\n%s", (*mode)->usage, help ? (*mode)->help : "");
		gap = help ? "\n" : "";
	}
}

void
tool_misuse(const struct tool *tool, const char *problem, const char *word)
{
	complain("%s%s", problem, word);
	usage(stderr, tool, false);
	exit(UI_USAGE);
}

static _Noreturn void
describe(struct tool *tool, enum long_option option)
{
	if (option == OPTION_VERSION) {
		printf("%s " PRS_VERSION "\n", tool->ui.program);
	} else {
		usage(stdout, tool, true);
		printf(
		    "\nA device is a hidraw path, unix:PATH or udp:127.0.0.1:PORT, and may be\n"
		    "left out where only one fits.\n"
		    "PINs come from the terminal, or from the program in PRS_ASKPASS. See %s(1).\n",
		    tool->ui.program);
	}
	exit((int)ui_flush(tool->ui.program));
}

/* A letter may be one of several in its word, and then optind has not always moved past it. */
static _Noreturn void
refuse_option(const struct tool *tool, const char *problem)
{
	const char letter[] = { '-', (char)optopt, '\0' };

	tool_misuse(
	    tool, problem, optopt != 0 && optopt <= UCHAR_MAX ? letter : tool->argv[optind - 1]);
}

static void
finish_options(struct tool *tool)
{
	tool->operands = &tool->argv[optind];
	tool->operand_count = (size_t)(tool->argc - optind);
	if (tool->operand_count > tool->mode->max_operands)
		tool_misuse(tool,
		    "This is one argument too many: ", tool->operands[tool->mode->max_operands]);
	if (tool->service != NULL && tool->option['x'] == NULL)
		tool_misuse(tool, "--service needs -x.", "");
	if (tool->service_ca != NULL && tool->option['x'] == NULL)
		tool_misuse(tool, "--service-ca needs -x.", "");
	if (tool->mode->u2f && tool->option['u'] != NULL && tool->option['x'] != NULL)
		tool_misuse(tool, "U2F has no extensions, so -u and -x do not go together.", "");
	fido_init(tool->option['d'] != NULL ? FIDO_DEBUG : 0);
}

int
tool_option(struct tool *tool)
{
	char flags[MAX_FLAGS];
	int found;

	snprintf(flags, sizeof(flags), ":%s", tool->mode->flags);
	while ((found = getopt_long(tool->argc, tool->argv, flags, long_options, NULL)) ==
		OPTION_SERVICE ||
	    found == OPTION_SERVICE_CA)
		*(found == OPTION_SERVICE ? &tool->service : &tool->service_ca) = optarg;
	switch (found) {
	case -1:
		finish_options(tool);
		return 0;
	case OPTION_HELP:
	case OPTION_VERSION:
		describe(tool, (enum long_option)found);
	case ':':
		refuse_option(tool, "This option needs a value: ");
	case '?':
		refuse_option(tool, "There is no such option: ");
	default:
		tool->option[found] = optarg != NULL ? optarg : "";
		return found;
	}
}

int
tool_number(const struct tool *tool, unsigned char letter, int min, int max, const char *problem)
{
	const char *text = tool->option[letter];
	char *end;
	long number = strtol(text, &end, 10);

	if (end == text || *end != '\0' || number < min || number > max)
		tool_misuse(tool, problem, text);
	return (int)number;
}

int
tool_main(const char *program, const struct mode *const *modes, int argc, char **argv)
{
	struct tool tool = {
		.ui = { .program = program, .reports = stderr },
		.modes = modes,
		.argc = argc,
		.argv = argv,
		.failure = UI_FAILED,
	};
	const char *first = argc > 1 ? argv[1] : "";
	bool done;

	ui_start();
	if (strcmp(first, "--help") == 0)
		describe(&tool, OPTION_HELP);
	if (strcmp(first, "--version") == 0)
		describe(&tool, OPTION_VERSION);
	for (const struct mode *const *mode = modes; *mode != NULL; mode++)
		if ((*mode)->name == NULL || strcmp(first, (*mode)->name) == 0)
			tool.mode = *mode;
	if (tool.mode == NULL)
		tool_misuse(&tool, "The first argument must be a mode, as shown here.", "");
	if (tool.mode->name != NULL) {
		tool.argc--;
		tool.argv++;
	}
	done = tool.mode->run(&tool);
	device_close(&tool);
	return (int)(done ? UI_DONE : tool.failure);
}
