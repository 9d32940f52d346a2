#ifndef PF_PAPER_INPUT_H
#define PF_PAPER_INPUT_H

#include "platform/lib/base/context.h"
#include "platform/lib/paper/code.h"

/* Each appends the symbols that a text stands for, and skips all else in it. */

struct pf_symbols {
	struct prs_writer w;
	uint8_t buffer[PF_CODE_MAX_TEXT];
};

enum prs_platform_result pf_code_read(struct pf_symbols *, struct prs_platform *, const char *path);
/* Asks for a block of len symbols: at once, or a line of its sheet at a time. */
enum prs_platform_result pf_code_ask(
    struct pf_symbols *, struct prs_platform *, const char *what, size_t len);
/* Asks for one line as it is. */
enum prs_platform_result pf_ask_secret(
    char *out, size_t size, struct prs_platform *, const char *prompt);

#endif
