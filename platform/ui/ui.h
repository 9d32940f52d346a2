/* What the commands share: their user, at a terminal or behind PRS_ASKPASS. */
#ifndef UI_H
#define UI_H

#include <stdio.h>

#include "prs/platform.h"

enum ui_exit {
	UI_DONE = 0,
	UI_FAILED = 1,
	UI_USAGE = 2,
};

/* The argument of ui_callbacks. */
struct ui {
	const char *program;
	FILE *reports; /* warnings, requests and progress go to standard error */
	bool yes;      /* consent without asking */
	bool mid_line; /* progress has left a line unfinished */
	size_t tenth;  /* of the work, when progress was last told */
};

extern const struct prs_platform_ui ui_callbacks;

/* Call before anything is opened or asked for. */
void ui_start(void);
/* Call last. It fails, and says so, if any output was lost. */
enum ui_exit ui_flush(const char *program);
/* Prints a failure of the library, and gives the exit status for any result. */
enum ui_exit ui_finish(struct ui *, const struct prs_platform *, enum prs_platform_result);

/* status.c. Prints the JSON of prs_platform_status() as text. */
void ui_print_status(const char *json);

/* ask.c. These return NULL, or a sentence that says why there is no answer. */

const char *ui_ask_pin(char pin[PRS_PLATFORM_PIN_SIZE], const char *prompt);
const char *ui_ask_secret(void *, char *line, size_t size, const char *prompt);
const char *ui_ask_consent(void);

#endif
