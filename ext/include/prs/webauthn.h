/* WebAuthn's binary formats: authenticator data, ES256 keys and ES256 signatures. */
#ifndef PRS_WEBAUTHN_H
#define PRS_WEBAUTHN_H

#include "prs/cbor.h"

#define PRS_HASH_LEN	   32 /* SHA-256 */
#define PRS_SECRET_LEN	   32 /* a P-256 private key, or a symmetric key */
#define PRS_POINT_LEN	   64 /* a P-256 public key: x || y */
#define PRS_SIG_LEN	   64 /* an ECDSA signature: r || s */
#define PRS_MAX_DER_SIG	   72
#define PRS_COSE_ES256_LEN 77
#define PRS_AAGUID_LEN	   16
#define PRS_MAX_ID	   1023 /* a credential id, WebAuthn section 6.5.1 */
#define PRS_MAX_USER_ID	   64
#define PRS_MAX_RP_ID	   255

enum prs_auth_flag {
	PRS_FLAG_UP = 0x01,
	PRS_FLAG_UV = 0x04,
	PRS_FLAG_BE = 0x08,
	PRS_FLAG_BS = 0x10,
	PRS_FLAG_AT = 0x40,
	PRS_FLAG_ED = 0x80,
};

/* RFC 9052 section 7 and RFC 9053. */
enum prs_cose {
	PRS_COSE_KTY = 1,
	PRS_COSE_ALG = 3,
	PRS_COSE_CRV = -1,
	PRS_COSE_X = -2,
	PRS_COSE_Y = -3,
	PRS_COSE_KTY_EC2 = 2,
	PRS_COSE_CRV_P256 = 1,
	PRS_COSE_ES256 = -7,
	PRS_COSE_ECDH_ES_HKDF_256 = -25,
};

/* Views into the parsed bytes. Absent fields are empty. */
struct prs_auth_data {
	struct prs_bytes rp_hash;
	uint8_t flags;
	uint32_t counter;
	struct prs_bytes aaguid, id, key; /* with PRS_FLAG_AT; key is a COSE_Key */
	struct prs_bytes extensions;	  /* with PRS_FLAG_ED; a map */
};

/* With loose set, the maps of the key and the extensions may be in any order. */
bool prs_auth_data_parse(struct prs_auth_data *, struct prs_bytes, bool loose);
/* Writes the 37 bytes that all authenticator data starts with. */
void prs_write_auth_data(
    struct prs_writer *, const uint8_t rp_hash[PRS_HASH_LEN], uint8_t flags, uint32_t counter);

/* Whether a client registers under this hash only to learn which key the user touches. */
bool prs_is_dummy_site(const uint8_t rp_hash[PRS_HASH_LEN]);

/* Reads a P-256 COSE_Key for the given algorithm. Does not check that it is on the curve. */
void prs_read_cose_p256(uint8_t point[PRS_POINT_LEN], struct prs_reader *, enum prs_cose algorithm);
void prs_write_cose_p256(
    struct prs_writer *, const uint8_t point[PRS_POINT_LEN], enum prs_cose algorithm);

/* Writes an ASN.1 Ecdsa-Sig-Value, with no CBOR head. */
void prs_write_der_signature(struct prs_writer *, const uint8_t sig[PRS_SIG_LEN]);
/* The reverse; accepts DER alone. */
bool prs_der_signature_parse(uint8_t sig[PRS_SIG_LEN], struct prs_bytes der);

/* Writes a PublicKeyCredentialDescriptor. */
void prs_write_descriptor(struct prs_writer *, struct prs_bytes id);
/* Reads one and returns its id, or nothing if its type is not "public-key". */
struct prs_bytes prs_read_descriptor(struct prs_reader *);

#endif
