/* Public keys and signatures. Each algorithm is a row of the table in key.c, each family a file. */
#ifndef PRS_RP_KEY_H
#define PRS_RP_KEY_H

#include <openssl/evp.h>

#include "../types.h"

#define PRS_RP_ALG_RS1 (-65535) /* RSA with SHA-1, which TPMs attest with; for nothing else */

struct prs_rp_algorithm {
	int cose;
	const struct prs_rp_family *family;
	const EVP_MD *(*digest)(void); /* NULL for EdDSA */
	int curve, nid;		       /* COSE's number and OpenSSL's; 0 for RSA */
	size_t size;		       /* of a coordinate */
};

/* A key that is all zeros may be freed. */
struct prs_rp_key {
	const struct prs_rp_algorithm *algorithm;
	struct prs_bytes x, y;	  /* views into a COSE_Key; for RSA, the modulus and the exponent */
	struct ec_key_st *ec;	  /* for ECDSA */
	EVP_PKEY *pkey;		  /* for the others */
	struct ec_key_st **spare; /* only for ES256 from a COSE_Key */
};

/* The first two functions check that the key is usable, and give PRS_RP_ERR_BAD_KEY if not. */
struct prs_rp_family {
	int type, x_label, y_label; /* in a COSE_Key; a label of 0 is none */
	/* Builds the key from its x and y. */
	enum prs_rp_result (*build)(struct prs_rp_key *, const prs_rp_t *);
	/* Builds it from a certificate's key. */
	enum prs_rp_result (*adopt)(struct prs_rp_key *, EVP_PKEY *);
	bool (*equal)(const struct prs_rp_key *, const struct prs_rp_key *);
	/* Gives PRS_RP_ERR_BAD_SIGNATURE for a wrong one. policy is of enum prs_rp_policy. */
	enum prs_rp_result (*verify)(const struct prs_rp_key *, struct prs_bytes message,
	    struct prs_bytes sig, unsigned int policy);
};

extern const struct prs_rp_family prs_rp_ecdsa, prs_rp_eddsa, prs_rp_rsa;
/* In the order in which a site prefers them by default. */
extern const struct prs_rp_algorithm prs_rp_algorithms[PRS_RP_ALGORITHMS];
extern const struct prs_rp_algorithm prs_rp_rs1;

/* NULL if it is not one of prs_rp_algorithms. */
const struct prs_rp_algorithm *prs_rp_algorithm_find(int64_t cose);
/* Whether the site takes it for a new credential. */
bool prs_rp_algorithm_allowed(const prs_rp_t *, int cose);

/*
 * The key must be freed whatever the result. One that loads has at most PRS_RP_MAX_KEY bytes.
 * An ES256 key takes OpenSSL's object from *spare, if one is there, and leaves it there when it is
 * freed: a new one would need its own copy of the curve.
 */
enum prs_rp_result prs_rp_key_load(
    struct prs_rp_key *, const prs_rp_t *, struct prs_bytes cose, struct ec_key_st **spare);
enum prs_rp_result prs_rp_key_from_certificate(
    struct prs_rp_key *, const struct prs_rp_algorithm *, const X509 *);
void prs_rp_key_free(struct prs_rp_key *);
/* For a signature that does not verify, it returns the result that is passed as wrong. */
enum prs_rp_result prs_rp_key_verify(const struct prs_rp_key *, struct prs_bytes message,
    struct prs_bytes sig, unsigned int policy, enum prs_rp_result wrong);

/* For key.c and the families. */
void prs_rp_ec_free(struct ec_key_st *);
bool prs_rp_pkey_equal(const struct prs_rp_key *, const struct prs_rp_key *);

/* Gives a view of the digest in the buffer, or nothing if OpenSSL failed. */
struct prs_bytes prs_rp_digest(uint8_t buffer[EVP_MAX_MD_SIZE], const EVP_MD *, struct prs_bytes);
bool prs_rp_sha256(uint8_t out[PRS_HASH_LEN], struct prs_bytes);

#endif
