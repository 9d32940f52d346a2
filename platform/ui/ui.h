/* What the commands share: how they talk to their user, at a terminal or through PRS_ASKPASS. */
#ifndef UI_H
#define UI_H

#include <stdio.h>

#include "prs/platform.h"

enum ui_exit {
	UI_DONE = 0,
	UI_FAILED = 1,
	UI_USAGE = 2,
};

/* The state of a command's output. */
struct ui {
	const char *program;
	FILE *reports; /* warnings, requests and progress go to standard error */
	bool yes;      /* consent without asking */
	bool mid_line; /* progress has left a line unfinished */
	size_t tenth;  /* of the work, when progress was last told */
};

/*
 * Turns core files off, and makes sure that the standard streams are open. Call it before anything
 * is opened or asked for.
 */
void ui_start(void);

/* Makes a platform that talks through this ui, in the commands' wording. NULL if memory ran out. */
struct prs_platform *ui_platform_new(struct ui *);

/* Flushes standard output. It fails, and says so, if any output was lost. */
enum ui_exit ui_flush(const char *program);

/* Prints a failure of the library, and gives the exit status for any result. */
enum ui_exit ui_finish(struct ui *, const struct prs_platform *, enum prs_platform_result);

#endif
