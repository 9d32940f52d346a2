/* Attestation (WebAuthn section 8). Each format is a file, and a row of attestation.c's table. */
#ifndef PRS_RP_ATTESTATION_H
#define PRS_RP_ATTESTATION_H

#include <openssl/x509.h>

#include "../check.h"

#define PRS_RP_MAX_CERTIFICATES 8

struct prs_rp_attestation {
	struct prs_bytes format, auth_data;
	struct prs_reader statement; /* a map; it fails when a member cannot be read */
	struct prs_auth_data auth;
	struct prs_rp_key key; /* the credential's */
	STACK_OF(X509) * path; /* the statement's "x5c", if any */
	X509 *certificate;     /* the first of the path */
};

/* The attestation must be freed whatever the result. */
enum prs_rp_result prs_rp_attestation_parse(struct prs_rp_attestation *, struct prs_rp_check *);
/* Checks the statement and then, if the site has trust anchors, its path. */
enum prs_rp_result prs_rp_attestation_verify(struct prs_rp_attestation *, struct prs_rp_check *);
void prs_rp_attestation_free(struct prs_rp_attestation *);

/* The formats. All but packed are called only with a path. */
enum prs_rp_result prs_rp_android_key_verify(struct prs_rp_attestation *, struct prs_rp_check *);
enum prs_rp_result prs_rp_apple_verify(struct prs_rp_attestation *, struct prs_rp_check *);
enum prs_rp_result prs_rp_fido_u2f_verify(struct prs_rp_attestation *, struct prs_rp_check *);
enum prs_rp_result prs_rp_packed_verify(struct prs_rp_attestation *, struct prs_rp_check *);
enum prs_rp_result prs_rp_tpm_verify(struct prs_rp_attestation *, struct prs_rp_check *);

/* What the formats share, in statement.c. */
int64_t prs_rp_statement_algorithm(struct prs_rp_attestation *);
struct prs_bytes prs_rp_statement_bytes(struct prs_rp_attestation *, const char *name);
/*
 * Verifies "sig" under the certificate's key or, if there is no certificate, the credential's.
 * algorithm may be NULL.
 */
enum prs_rp_result prs_rp_statement_verify(struct prs_rp_attestation *, struct prs_rp_check *,
    const struct prs_rp_algorithm *algorithm, struct prs_bytes message);
/* Requires that the certificate is for the credential's own key. */
enum prs_rp_result prs_rp_statement_names_key(
    const struct prs_rp_attestation *, struct prs_rp_check *);
/* Refuses for this fault, unless it is NULL. */
enum prs_rp_result prs_rp_statement_fault(struct prs_rp_check *, const char *fault);

/* certificate.c. An OID is the content of its DER element. */
X509 *prs_rp_certificate_parse(struct prs_bytes der); /* NULL unless it is one certificate */
struct prs_bytes prs_rp_oid_bytes(const ASN1_OBJECT *);
struct prs_bytes prs_rp_string_bytes(const ASN1_STRING *);
/* The value of an extension; a failed reader unless there is exactly one. */
struct prs_reader prs_rp_certificate_extension(const X509 *, struct prs_bytes oid);
/* What sections 8.2.1 and 8.3.1 both ask. Returns NULL, or what is wrong. */
const char *prs_rp_certificate_fault(X509 *, struct prs_bytes aaguid);

/* Reads the value of "x5c" into the path, which then has at least one certificate. */
enum prs_rp_result prs_rp_path_read(struct prs_rp_attestation *, struct prs_reader *x5c);
enum prs_rp_result prs_rp_path_trust(const struct prs_rp_attestation *, struct prs_rp_check *);

#endif
