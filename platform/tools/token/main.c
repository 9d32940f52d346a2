/* prs-token: chooses a command by the letters that were given, in whatever order. */
#include <string.h>

#include "platform/tools/output.h"
#include "platform/tools/token/token.h"
#include "util/base64.h"
#include "util/text.h"

#define MODES	    "CDGILRSV"
#define OPTIONS	    "abcefiklmnprux"
#define MAX_PROBLEM 128
#define MAX_TEXT    2048 /* libfido2 takes no longer reply */

enum operands {
	NO_DEVICE,
	ANY_DEVICE,
	NAMED_DEVICE, /* an empty shell variable must not choose what is erased */
	FILE_AND_DEVICE,
};

/* The first one whose letters were all given is run, so the order is fido2-token's. */
static const struct command {
	const char *letters, *needs, *takes, *refuses;
	enum operands operands;
	bool (*run)(struct tool *);
} commands[] = {
	{ "C", "", "", "", ANY_DEVICE, token_change_pin },
	{ "Db", "", "ikn", "", ANY_DEVICE, blob_delete },
	{ "Dei", "", "", "u", ANY_DEVICE, bio_delete },
	{ "Di", "", "", "u", ANY_DEVICE, credman_delete },
	{ "Du", "", "", "", ANY_DEVICE, config_always_uv },
	{ "G", "b", "ikn", "", FILE_AND_DEVICE, blob_get },
	{ "Ic", "", "", "ik", ANY_DEVICE, credman_count },
	{ "Ik", "i", "", "", ANY_DEVICE, credman_show },
	{ "I", "", "", "i", ANY_DEVICE, token_info },
	{ "Lb", "", "", "", ANY_DEVICE, blob_list },
	{ "Le", "", "", "", ANY_DEVICE, bio_list },
	{ "Lk", "", "", "", ANY_DEVICE, credman_list },
	{ "Lr", "", "", "", ANY_DEVICE, credman_list_sites },
	{ "L", "", "", "", NO_DEVICE, token_list_devices },
	{ "R", "", "", "", NAMED_DEVICE, token_reset },
	{ "Sb", "", "ikn", "", FILE_AND_DEVICE, blob_set },
	{ "Sc", "ik", "np", "", ANY_DEVICE, credman_rename },
	{ "Sei", "n", "", "au", ANY_DEVICE, bio_rename },
	{ "Se", "", "", "anu", ANY_DEVICE, bio_enrol },
	{ "Sa", "", "", "u", ANY_DEVICE, config_enterprise },
	{ "Sl", "", "", "", ANY_DEVICE, config_pin_length },
	{ "Sm", "", "", "", ANY_DEVICE, config_pin_sites },
	{ "Sf", "", "", "", ANY_DEVICE, config_force_change },
	{ "Su", "", "", "", ANY_DEVICE, config_always_uv },
	{ "Si", "n", "", "", ANY_DEVICE, bio_rename },
	{ "S", "", "", "", ANY_DEVICE, token_set_pin },
	{ "V", "", "", "", NO_DEVICE, token_version },
};

bool
token_open(struct tool *tool)
{
	size_t count = tool->operand_count;

	return device_open(
	    tool, count > 0 ? tool->operands[count - 1] : NULL, PRS_DEV_KEY_OR_BACKUP);
}

bool
token_open_with(struct tool *tool, const char *option, const char *feature)
{
	return token_open(tool) && device_read_info(tool) &&
	    (device_option(tool, option) != FIDO_OPT_OMIT ||
		FAIL("The key does not support %s.", feature));
}

void
token_base64(struct blob *out, const struct tool *tool, unsigned char letter, size_t max)
{
	struct prs_writer w = prs_writer(out->ptr, max);
	const char *text = tool->option[letter];
	char problem[MAX_PROBLEM];

	out->len = 0;
	if (text == NULL)
		return;
	/* The shell may have taken it from a file, with that file's mark and CR. */
	if (prs_base64_decode(
		&w, input_trim(prs_text_without_mark(prs_string(text))), PRS_BASE64) &&
	    (out->len = w.len) > 0)
		return;
	snprintf(problem, sizeof(problem), "-%c takes 1 to %zu bytes in base64, not ", letter, max);
	tool_misuse(tool, problem, text[0] != '\0' ? text : "nothing");
}

const char *
token_text(const struct tool *tool, unsigned char letter)
{
	const char *text = tool->option[letter];

	if (text != NULL && (strlen(text) > INPUT_MAX_TEXT || !prs_text_is_plain(prs_string(text))))
		tool_misuse(tool,
		    "A name has at most 1,024 bytes of UTF-8 and no control character, unlike ",
		    text);
	return text;
}

void
print_text(const char *text)
{
	char safe[PRS_ESCAPED_SIZE(MAX_TEXT)];

	/* That is what fido2-token prints for a name that the key left out. */
	fputs(text == NULL ? "(null)" : prs_text_escape(safe, sizeof(safe), prs_string(text)),
	    stdout);
}

void
print_entry(size_t index, struct prs_bytes id, const char *text)
{
	printf("%02zu: ", index);
	print_base64(stdout, id);
	putchar(' ');
	print_text(text);
}

static size_t
count_given(const struct tool *tool, const char *letters)
{
	size_t count = 0;

	for (size_t i = 0; letters[i] != '\0'; i++)
		count += tool->option[(unsigned char)letters[i]] != NULL;
	return count;
}

static const struct command *
choose(const struct tool *tool)
{
	if (count_given(tool, MODES) != 1)
		tool_misuse(tool, "Give exactly one mode.", "");
	for (size_t i = 0; i < PRS_COUNT(commands); i++)
		if (count_given(tool, commands[i].letters) == strlen(commands[i].letters))
			return &commands[i];
	tool_misuse(tool, "-D needs -b, -i or -u.", "");
}

static void
check_option(const struct tool *tool, const struct command *command, char letter)
{
	const char word[] = { '-', letter, '\0' };
	bool given = count_given(tool, &word[1]) > 0,
	     needed = strchr(command->needs, letter) != NULL;
	bool used = needed || strchr(command->letters, letter) != NULL ||
	    strchr(command->takes, letter) != NULL ||
	    (letter == 'x' && command->operands != NO_DEVICE);

	if (needed && !given)
		tool_misuse(tool, "This option is missing: ", word);
	if (given && strchr(command->refuses, letter) != NULL)
		tool_misuse(tool, "This option does not go with the others: ", word);
	if (given && !used)
		complain("warning: %s has no effect with -%s.", word, command->letters);
}

static void
check_operands(const struct tool *tool, enum operands operands)
{
	if (operands == FILE_AND_DEVICE && tool->operand_count < 2)
		tool_misuse(tool, "Name the blob's file, and then the device.", "");
	if (operands != FILE_AND_DEVICE && tool->operand_count > 1)
		tool_misuse(tool, "This is one argument too many: ", tool->operands[1]);
	if (operands == NAMED_DEVICE && tool->operand_count == 0)
		tool_misuse(tool, "Name the device. \"prs-token -L\" lists those on USB.", "");
	if (operands == NO_DEVICE && tool->operand_count > 0)
		complain("warning: %s is ignored.", tool->operands[0]);
}

static bool
run(struct tool *tool)
{
	const struct command *command;

	while (tool_option(tool) != 0)
		continue;
	command = choose(tool);
	for (size_t i = 0; i < strlen(OPTIONS); i++)
		check_option(tool, command, OPTIONS[i]);
	check_operands(tool, command->operands);
	return command->run(tool) && ui_flush(tool->ui.program) == UI_DONE;
}

static const struct mode token = {
	.flags = MODES "abcdefi:k:l:m:n:p:rux",
	.usage = "-C|-D|-G|-I|-L|-R|-S|-V [OPTION...] [FILE] [DEVICE]; see --help",
	.help = "Manages a FIDO key. An ID is in base64.\n\n"
		"  -L                    list the devices on USB\n"
		"  -I                    describe the device\n"
		"  -I -x                 the same, with its recovery state and backups\n"
		"  -S, -C                set its first PIN, or change its PIN\n"
		"  -R DEVICE             erase it, without a question\n"
		"  -V                    print the version\n"
		"Discoverable credentials:\n"
		"  -I -c                 count them\n"
		"  -L -r                 list their sites\n"
		"  -L -k SITE            list those of a site\n"
		"  -I -k SITE -i ID      print one's id and public key\n"
		"  -S -c -i ID -k USER_ID [-n NAME] [-p DISPLAY_NAME]   rename its user\n"
		"  -D -i ID              delete one\n"
		"Large blobs, where WHICH is -k KEY_FILE or -n SITE [-i ID]:\n"
		"  -L -b                 list them\n"
		"  -G -b WHICH FILE DEVICE   copy one to a file\n"
		"  -S -b WHICH FILE DEVICE   store a file as one\n"
		"  -D -b WHICH           delete one\n"
		"Fingerprints:\n"
		"  -L -e, -S -e          list them, or enrol one\n"
		"  -S -e -i ID -n NAME   name one\n"
		"  -D -e -i ID           delete one\n"
		"Settings:\n"
		"  -S -u, -D -u          always verify the user, or stop that\n"
		"  -S -l LENGTH          raise the shortest length of a PIN\n"
		"  -S -m SITE,...        let these sites read that length\n"
		"  -S -f                 force a change of PIN\n"
		"  -S -a                 enable enterprise attestation\n"
		"With any of them:\n"
		"  -x                    refuse a device that lacks the prsRecovery extension\n"
		"  --service FILE        with -x: where the service is, if it has moved\n"
		"  -d                    show libfido2's debugging output\n",
	.max_operands = 2,
	.run = run,
};

int
main(int argc, char **argv)
{
	static const struct mode *const modes[] = { &token, NULL };

	return tool_main("prs-token", modes, argc, argv);
}
