/*
 * Public keys of the types that libfido2 has. A function that returns false or NULL has said why.
 */
#ifndef PUBKEY_H
#define PUBKEY_H

#include <fido.h>
#include <openssl/evp.h>
#include <stdio.h>

#include "prs/bytes.h"

#define TYPE_NAMES "es256, es384, rs256 or eddsa"

/* A type is a COSE algorithm. These two say nothing, and give 0 and "unknown" for any other. */
int type_named(const char *name);
const char *type_name(int64_t type);

/* Reads PEM, which other text may come before. */
EVP_PKEY *pubkey_read(const char *path, int type);
/* fido_assert_verify() for the first assertion, with a key from pubkey_read(). Says nothing. */
int pubkey_verify(const fido_assert_t *, const EVP_PKEY *, int type);
/* Prints a line with a credential's id, and PEM. The key is as fido_cred_pubkey_ptr() gives it. */
bool pubkey_print(FILE *, struct prs_bytes id, struct prs_bytes key, int type);

#endif
