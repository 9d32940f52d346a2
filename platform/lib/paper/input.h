/* Gets the symbols of a sheet from a file or from the user. */
#ifndef PF_PAPER_INPUT_H
#define PF_PAPER_INPUT_H

#include "platform/lib/base/context.h"
#include "platform/lib/paper/code.h"

/*
 * The symbols that a text stands for, without anything else that it had. They are secret: wipe it.
 */
struct pf_symbols {
	struct prs_writer w;
	uint8_t buffer[PF_CODE_MAX_TEXT];
};

/* Replaces the symbols with those of a file, in UTF-8 or UTF-16. */
enum prs_platform_result pf_code_read(struct pf_symbols *, struct prs_platform *, const char *path);

/*
 * Replaces the symbols with a typed block of len symbols: in one line, or line by line as on its
 * sheet.
 */
enum prs_platform_result pf_code_ask(
    struct pf_symbols *, struct prs_platform *, const char *what, size_t len);

/*
 * Asks for one secret line, and leaves it as it was typed. PRS_PLATFORM_ERR_PIN if none is given.
 */
enum prs_platform_result pf_ask_secret(
    char *out, size_t size, struct prs_platform *, const char *prompt);

#endif
