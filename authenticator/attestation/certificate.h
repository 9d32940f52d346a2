/* Makes attestation certificates, and puts OpenSSL's objects into an attester. */
#ifndef KEY_CERTIFICATE_H
#define KEY_CERTIFICATE_H

#include <openssl/types.h>

#include "authenticator/attestation/attestation.h"

#define CERTIFICATE_UNIT       "Authenticator Attestation"
#define CERTIFICATE_OID_AAGUID "1.3.6.1.4.1.45724.1.1.4" /* id-fido-gen-ce-aaguid */

/*
 * Fills an empty attester with a new key and a self-signed certificate, which differs from all
 * others in nothing but random numbers.
 */
bool certificate_make(struct attester *);

/* Adds to the attester's path. Fails if that has no room. */
bool certificate_append(struct attester *, const X509 *);
/* Gives the attester the secret of a P-256 key. */
bool certificate_set_key(struct attester *, const EVP_PKEY *);
/* The value of the extension that names this model, or NULL. */
ASN1_OCTET_STRING *certificate_new_aaguid(void);

#endif
