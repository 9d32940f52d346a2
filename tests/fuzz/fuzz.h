/*
 * What the libFuzzer targets share. An input is a CBOR sequence, so that one mutator serves them
 * all. A target gives the same run for the same input, whatever ran before it. libcbor must
 * agree with our reader about every input.
 */
#ifndef FUZZ_H
#define FUZZ_H

#include "prs/cbor.h"

#define FUZZ_MAX_INPUT 16384
#define FUZZ_BYTE      0x5a

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

/* Defines the function that the linker's --wrap=name puts in the place of name. */
#define WRAP(type, name, ...)                                      \
	type REAL(name)(__VA_ARGS__) __asm__("__real_" #name);     \
	type wrapped_##name(__VA_ARGS__) __asm__("__wrap_" #name); \
	type wrapped_##name(__VA_ARGS__)
#define REAL(name) real_##name

/* Each target defines these. fuzz_setup() runs once, and gives its seeds to fuzz_seed(). */
void fuzz_setup(void);
void fuzz_run(struct prs_reader *);

_Noreturn void fuzz_fail(const char *file, int line, const char *condition);
/* Takes the items of an input. They are kept if PRS_FUZZ_SEEDS names a directory. */
void fuzz_seed(const struct prs_writer *items);
/* Bytes that follow from fuzz_dice alone. */
extern uint64_t fuzz_dice;
void fuzz_random(uint8_t *out, size_t len);
/* Require libcbor_agrees(), and libcbor_reads_reply() for a reply to this run's input. */
void fuzz_check_input(struct prs_bytes);
void fuzz_check_reply(struct prs_bytes);
bool fuzz_more(const struct prs_reader *);
/* A copy on the heap, where ASan sees a read past its end. It lasts until the run ends. */
struct prs_bytes fuzz_copy(struct prs_bytes);

/*
 * notation.c. Writes CBOR from text: -7, T, F, 'text', [array], {map}, <the bytes of what is
 * inside>, and #32 for a string of 32 times FUZZ_BYTE. These have no head: `characters`, _16 for 16
 * zeros, and $0 for the first of the values. Commas and colons are spaces.
 */
void fuzz_write(struct prs_writer *, const char *text, const struct prs_bytes *values);
void fuzz_seed_text(const char *text, const struct prs_bytes *values);

/*
 * sandbox.c. Once it has begun, what is written to the databases that are open lasts only until it
 * begins again. It counts the transactions that were committed with a change.
 */
void sandbox_begin(void);
extern size_t sandbox_changes;

/* openssl.c. Makes OpenSSL and Jansson draw from fuzz_random(). */
void openssl_load_dice(void);
/* While it is set, a signature of over one byte counts as right, once it has been checked. */
extern bool openssl_forges;

#endif
