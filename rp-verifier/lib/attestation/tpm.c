/* TPM attestation, WebAuthn section 8.3. The structures are those of TPM 2.0, part 2. */
#include <openssl/x509v3.h>

#include "attestation.h"

#define TPM_GENERATED_VALUE   0xff544347
#define TPM_ST_ATTEST_CERTIFY 0x8017
#define CLOCK_INFO_LEN	      17
#define FIRMWARE_VERSION_LEN  8
#define DEFAULT_EXPONENT      PRS_LITERAL("\x01\x00\x01")

enum tpm_algorithm {
	TPM_ALG_RSA = 0x01,
	TPM_ALG_SHA1 = 0x04,
	TPM_ALG_SHA256 = 0x0b,
	TPM_ALG_SHA384 = 0x0c,
	TPM_ALG_SHA512 = 0x0d,
	TPM_ALG_NULL = 0x10,
	TPM_ALG_ECC = 0x23,
};

enum tpm_curve {
	TPM_ECC_NIST_P256 = 3,
	TPM_ECC_NIST_P384 = 4,
	TPM_ECC_NIST_P521 = 5,
};

/* Under 2.23.133: tcg-kp-AIKCertificate, and the attributes that describe a TPM. */
#define AIK_OID		 PRS_LITERAL("\x67\x81\x05\x08\x03")
#define MANUFACTURER_OID PRS_LITERAL("\x67\x81\x05\x02\x01")
#define MODEL_OID	 PRS_LITERAL("\x67\x81\x05\x02\x02")
#define VERSION_OID	 PRS_LITERAL("\x67\x81\x05\x02\x03")

/* A TPM2B. */
static struct prs_bytes
read_sized(struct prs_reader *r)
{
	return prs_read_raw(r, prs_read_be(r, 2));
}

/* A scheme that is not null names a hash. */
static void
skip_scheme(struct prs_reader *r)
{
	if (prs_read_be(r, 2) != TPM_ALG_NULL)
		prs_read_be(r, 2);
}

static struct prs_bytes
without_zeros(struct prs_bytes number)
{
	struct prs_reader r = prs_reader(number), ahead = r;

	while (r.rest.len > 0 && prs_read_be(&ahead, 1) == 0)
		r = ahead;
	return r.rest;
}

static bool
same_number(struct prs_bytes a, struct prs_bytes b)
{
	return prs_equal(without_zeros(a), without_zeros(b));
}

static bool
read_same_rsa(struct prs_reader *r, const struct prs_rp_key *key)
{
	size_t bits = prs_read_be(r, 2);
	struct prs_bytes exponent = without_zeros(prs_read_raw(r, 4));

	return key->algorithm->family == &prs_rp_rsa && bits == 8 * without_zeros(key->x).len &&
	    same_number(exponent.len > 0 ? exponent : DEFAULT_EXPONENT, key->y) &&
	    same_number(read_sized(r), key->x);
}

static bool
read_same_ecc(struct prs_reader *r, const struct prs_rp_key *key)
{
	uint32_t curve = prs_read_be(r, 2);
	int cose = key->algorithm->cose;

	skip_scheme(r); /* kdf */
	return ((curve == TPM_ECC_NIST_P256 && cose == PRS_RP_ALG_ES256) ||
		   (curve == TPM_ECC_NIST_P384 && cose == PRS_RP_ALG_ES384) ||
		   (curve == TPM_ECC_NIST_P521 && cose == PRS_RP_ALG_ES512)) &&
	    same_number(read_sized(r), key->x) && same_number(read_sized(r), key->y);
}

/* Whether a TPMT_PUBLIC is well formed and holds this key. */
static bool
holds_key(uint32_t *name_algorithm, struct prs_bytes area, const struct prs_rp_key *key)
{
	struct prs_reader r = prs_reader(area);
	uint32_t type = prs_read_be(&r, 2);

	*name_algorithm = prs_read_be(&r, 2);
	prs_read_be(&r, 4); /* objectAttributes */
	read_sized(&r);	    /* authPolicy */
	/* Only a key that decrypts has a symmetric algorithm. */
	prs_read_require(&r, prs_read_be(&r, 2) == TPM_ALG_NULL);
	skip_scheme(&r);
	return ((type == TPM_ALG_RSA && read_same_rsa(&r, key)) ||
		   (type == TPM_ALG_ECC && read_same_ecc(&r, key))) &&
	    prs_read_end(&r);
}

static const EVP_MD *
name_digest(uint32_t algorithm)
{
	switch (algorithm) {
	case TPM_ALG_SHA1:
		return EVP_sha1();
	case TPM_ALG_SHA256:
		return EVP_sha256();
	case TPM_ALG_SHA384:
		return EVP_sha384();
	case TPM_ALG_SHA512:
		return EVP_sha512();
	default:
		return NULL;
	}
}

static bool
is_digest(struct prs_bytes claimed, const EVP_MD *type, struct prs_bytes in)
{
	uint8_t buffer[EVP_MAX_MD_SIZE];

	return type != NULL && claimed.len > 0 &&
	    prs_equal(claimed, prs_rp_digest(buffer, type, in));
}

/* certInfo is a TPMS_ATTEST. It binds the registration to pubArea, and that holds the key. */
static const char *
binding_fault(struct prs_bytes info, struct prs_bytes area, const struct prs_rp_key *key,
    const EVP_MD *digest, struct prs_bytes signed_data)
{
	struct prs_reader r = prs_reader(info), name;
	struct prs_bytes extra_data;
	uint32_t name_algorithm;

	prs_read_require(&r, prs_read_be(&r, 4) == TPM_GENERATED_VALUE);
	prs_read_require(&r, prs_read_be(&r, 2) == TPM_ST_ATTEST_CERTIFY);
	read_sized(&r); /* qualifiedSigner */
	extra_data = read_sized(&r);
	prs_read_raw(&r, CLOCK_INFO_LEN + FIRMWARE_VERSION_LEN);
	name = prs_reader(read_sized(&r));
	read_sized(&r); /* qualifiedName */
	if (!prs_read_end(&r))
		return "The attestation's certInfo is not a TPM's certification of a key.";
	if (!is_digest(extra_data, digest, signed_data))
		return "The attestation's certInfo is for another registration.";
	if (!holds_key(&name_algorithm, area, key))
		return "The attestation's pubArea does not hold the credential's key.";
	if (prs_read_be(&name, 2) != name_algorithm ||
	    !is_digest(name.rest, name_digest(name_algorithm), area))
		return "The attestation's certInfo names another pubArea.";
	return NULL;
}

static bool
has_attribute(const X509_NAME *name, struct prs_bytes oid)
{
	for (int i = 0; i < X509_NAME_entry_count(name); i++)
		if (prs_equal(
			prs_rp_oid_bytes(X509_NAME_ENTRY_get_object(X509_NAME_get_entry(name, i))),
			oid))
			return true;
	return false;
}

static bool
describes_tpm(const X509 *certificate)
{
	GENERAL_NAMES *names = X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
	bool found = false;

	for (int i = 0; i < sk_GENERAL_NAME_num(names); i++) {
		const GENERAL_NAME *name = sk_GENERAL_NAME_value(names, i);

		found |= name->type == GEN_DIRNAME &&
		    has_attribute(name->d.directoryName, MANUFACTURER_OID) &&
		    has_attribute(name->d.directoryName, MODEL_OID) &&
		    has_attribute(name->d.directoryName, VERSION_OID);
	}
	GENERAL_NAMES_free(names);
	return found;
}

static bool
is_for_attesting(const X509 *certificate)
{
	EXTENDED_KEY_USAGE *usages = X509_get_ext_d2i(certificate, NID_ext_key_usage, NULL, NULL);
	bool found = false;

	for (int i = 0; i < sk_ASN1_OBJECT_num(usages); i++)
		found |= prs_equal(prs_rp_oid_bytes(sk_ASN1_OBJECT_value(usages, i)), AIK_OID);
	EXTENDED_KEY_USAGE_free(usages);
	return found;
}

/* Section 8.3.1. */
static const char *
certificate_fault(X509 *certificate, struct prs_bytes aaguid)
{
	if (X509_NAME_entry_count(X509_get_subject_name(certificate)) != 0)
		return "A TPM's certificate has a subject.";
	if (!describes_tpm(certificate))
		return "A TPM's certificate does not name its manufacturer, model and version.";
	if (!is_for_attesting(certificate))
		return "A TPM's certificate lacks the key usage for attestation.";
	return prs_rp_certificate_fault(certificate, aaguid);
}

enum prs_rp_result
prs_rp_tpm_verify(struct prs_rp_attestation *att, struct prs_rp_check *check)
{
	int64_t cose = prs_rp_statement_algorithm(att);
	const struct prs_rp_algorithm *algorithm =
	    cose == PRS_RP_ALG_RS1 ? &prs_rp_rs1 : prs_rp_algorithm_find(cose);
	struct prs_bytes info = prs_rp_statement_bytes(att, "certInfo");
	struct prs_bytes area = prs_rp_statement_bytes(att, "pubArea");
	struct prs_reader version;
	enum prs_rp_result r;
	const char *fault;

	if (att->statement.failed)
		return PRS_RP_ERR_BAD_ATTESTATION;
	prs_map_text(&version, &att->statement, "ver");
	if (!prs_equal(prs_read_text(&version, SIZE_MAX), PRS_LITERAL("2.0")))
		return prs_rp_statement_fault(check, "A TPM's attestation is not of version 2.0.");
	if (algorithm == NULL || algorithm->digest == NULL)
		return PRS_RP_ERR_UNSUPPORTED_ALGORITHM;
	/*
	 * The standard asks for a TPMT_SIGNATURE, but its test vector and Windows send a bare
	 * signature.
	 */
	if ((r = prs_rp_statement_verify(att, check, algorithm, info)) != PRS_RP_OK)
		return r;
	if ((fault = certificate_fault(att->certificate, att->auth.aaguid)) == NULL)
		fault = binding_fault(
		    info, area, &att->key, algorithm->digest(), prs_written(&check->signed_data));
	return prs_rp_statement_fault(check, fault);
}
