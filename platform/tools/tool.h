/* What the commands that follow libfido2's have in common: modes, options and a device. */
#ifndef TOOL_H
#define TOOL_H

#include <limits.h>

#include "platform/ui/ui.h"
#include "prs/bytes.h"

struct tool;

/* The first argument chooses one. */
struct mode {
	const char *name;  /* "-M"; NULL if the program has no other */
	const char *flags; /* as getopt() takes them */
	const char *usage, *help;
	size_t max_operands;
	bool u2f; /* -u makes this mode use U2F */
	bool (*run)(struct tool *);
};

struct tool {
	struct ui ui;
	const struct mode *const *modes; /* ends with NULL */
	const struct mode *mode;
	int argc;
	char **argv;

	/* These are complete once tool_option() has returned 0. */
	const char *option[UCHAR_MAX + 1]; /* by letter: NULL if it was not given; "" for a flag */
	const char *service, *service_ca;
	char **operands;
	size_t operand_count;

	struct prs_platform *platform;
	struct prs_dev *dev;
	fido_dev_t *fido;
	fido_cbor_info_t *info; /* after device_read_info(); empty for U2F */
	const char *path;	/* NULL if the device was not named */
	char pin[PRS_PLATFORM_PIN_SIZE];
	bool pin_refused;     /* device_retry() got none, and has said why */
	enum ui_exit failure; /* the exit status if the mode fails */
};

#define HELP_SHARED_OPTIONS                                \
	"  -d        show libfido2's debugging output\n"   \
	"  -i FILE   read this file, not standard input\n" \
	"  -o FILE   write this file, not standard output\n"

#define LARGE_BLOB_KEY_LEN 32 /* CTAP 2.1, section 12.3 */

#define CRED_FIELD(cred, name) PRS_BYTES(fido_cred_##name##_ptr(cred), fido_cred_##name##_len(cred))

extern const struct mode cred_make, cred_verify, assert_get, assert_verify;

/* cred/main.c. Reads all options, and gives the level of -c. */
int cred_parse_options(struct tool *);

/* tool.c */

int tool_main(const char *program, const struct mode *const *modes, int argc, char **argv);
/* Notes the next option and returns its letter, or 0 after the last. Exits for --help or misuse. */
int tool_option(struct tool *);
/* The value of an option. Exits with the problem unless it is a number from min to max. */
int tool_number(const struct tool *, unsigned char letter, int min, int max, const char *problem);
/* Says what is wrong with a word of the command line, and exits. */
_Noreturn void tool_misuse(const struct tool *, const char *problem, const char *word);
/* Writes a line to standard error, with whatever it quotes made safe for a terminal. */
void complain(const char *format, ...) __attribute__((format(printf, 1, 2)));
#define FAIL(...) (complain(__VA_ARGS__), false)

/* device.c. Those that return false have said why. */

/* Opens the device as -u and --service ask, and with -x only one of that kind. */
bool device_open(struct tool *, const char *path, enum prs_dev_kind kind);
void device_close(struct tool *);
/* Fills in the tool's pin. */
bool device_ask_pin(struct tool *);
/* The PIN, or NULL if none has been asked for. */
const char *device_pin(const struct tool *);
/* Whether a call that gave this code should be made again, now that it has asked for the PIN. */
bool device_retry(struct tool *, int status);
/* Whether libfido2's code is FIDO_OK, and whether the library's is PRS_PLATFORM_OK. */
bool device_ok(struct tool *, int status);
bool device_succeeded(struct tool *, enum prs_platform_result);
bool device_read_info(struct tool *);
/* An option of getInfo, which must have been read. */
fido_opt_t device_option(const struct tool *, const char *name);
/* If the flag was given, warns unless the device has the extension that it asks for. */
bool device_expect(struct tool *, unsigned char flag, const char *extension);

#endif
