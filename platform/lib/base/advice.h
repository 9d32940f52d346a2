/* Puts a piece of advice from prs/advice.h into words. */
#ifndef PF_BASE_ADVICE_H
#define PF_BASE_ADVICE_H

#include "prs/advice.h"

#define PF_ADVICE_SIZE 1024

/* A piece of advice, with its arguments. */
struct pf_advice_call {
	enum prs_advice advice;
	const char *name; /* of a key or a backup */
	size_t count;
};

/* The wording for a program that sets none. */
extern const char *const pf_library_wording[PRS_ADVICE_COUNT];

/* Words one piece of advice, and returns out. */
const char *pf_advice_text(
    char out[PF_ADVICE_SIZE], const struct prs_platform *, struct pf_advice_call);

/*
 * The same as an argument for "%s". The text lasts until the end of the enclosing block:
 * PF_ADVICE(platform, ADVICE_SYNC_THAT_KEY, .name = key->name)
 */
#define PF_ADVICE(platform, ...)                              \
	pf_advice_text((char[PF_ADVICE_SIZE]){ 0 }, platform, \
	    (struct pf_advice_call){ .advice = __VA_ARGS__ })

#endif
