/* What the -V modes have in common. A function that returns false has said why. */
#ifndef VERIFY_H
#define VERIFY_H

#include "platform/tools/input.h"
#include "platform/tools/output.h"
#include "platform/tools/tool.h"
#include "prs/webauthn.h"

/* What a key signed. The views are into wrapped. */
struct signed_data {
	struct preamble start;
	struct blob wrapped, sig;
	struct prs_bytes auth_data;
	struct prs_auth_data auth;
};

/* Takes the line that has authenticator data as a CBOR byte string. */
bool verify_read_auth_data(struct signed_data *, struct input *);
/* If the authenticator data has an output of this extension, gives a reader of it. */
bool verify_extension(struct prs_reader *value, const struct signed_data *, const char *name);
/*
 * Checks the site, the touch, and what -v and -h ask for. libfido2 does so too, but has one code
 * for all of them.
 */
bool verify_claims(const struct signed_data *, const struct tool *, bool needs_touch);
/* Fails if the extension, which no flag stands for, has an output. */
bool verify_absent(const struct signed_data *, const char *name);
/* Gives the type that this operand names, or es256 if there is none. Exits for a wrong one. */
int verify_type(const struct tool *, size_t operand);

/* assert/chain.c */

/* Whether the assertion has a chain, good or bad, in either place. */
bool chain_is_carried(const struct signed_data *);
/* Verifies both. If the old key has a successor, writes it to the output at this path. */
bool chain_verify(const struct signed_data *, const EVP_PKEY *old, const char *path);

#endif
