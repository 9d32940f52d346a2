/* X.509 certificates with the fields that WebAuthn, section 8.2.1, asks for. */
#include <openssl/core_names.h>
#include <openssl/x509v3.h>

#include "authenticator/attestation/certificate.h"
#include "prs/crypto.h"

#define NOT_BEFORE "20200101000000Z"
#define NOT_AFTER  "99991231235959Z" /* RFC 5280, section 4.1.2.5: it does not expire */

bool
certificate_append(struct attester *attester, const X509 *certificate)
{
	struct prs_writer path = PRS_WRITER(attester->path);
	const int len = i2d_X509(certificate, NULL);
	uint8_t *space;

	for (size_t i = 0; i < attester->count; i++)
		prs_write_space(&path, attester->lengths[i]);
	if (len <= 0 || attester->count == ATTESTATION_MAX_CERTIFICATES ||
	    (space = prs_write_space(&path, (size_t)len)) == NULL ||
	    i2d_X509(certificate, &space) != len)
		return false;
	attester->lengths[attester->count++] = (size_t)len;
	return true;
}

bool
certificate_set_key(struct attester *attester, const EVP_PKEY *key)
{
	BIGNUM *secret = NULL;
	const bool ok = EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_PRIV_KEY, &secret) == 1 &&
	    BN_bn2binpad(secret, attester->secret, PRS_SECRET_LEN) == PRS_SECRET_LEN;

	BN_clear_free(secret);
	return ok;
}

/* An extension's value is in DER, so the AAGUID is an OCTET STRING inside another. */
ASN1_OCTET_STRING *
certificate_new_aaguid(void)
{
	uint8_t der[2 + PRS_AAGUID_LEN] = { V_ASN1_OCTET_STRING, PRS_AAGUID_LEN };
	ASN1_OCTET_STRING *value = ASN1_OCTET_STRING_new();

	prs_copy(&der[2], PRS_ARRAY(attestation_aaguid));
	if (value != NULL && ASN1_OCTET_STRING_set(value, der, sizeof(der)) == 1)
		return value;
	ASN1_OCTET_STRING_free(value);
	return NULL;
}

static bool
set_serial(X509 *certificate)
{
	uint64_t serial;

	/* The top bit keeps it above zero, and always of one length. */
	return prs_crypto_random((uint8_t *)&serial, sizeof(serial)) == PRS_OK &&
	    ASN1_INTEGER_set_uint64(
		X509_get_serialNumber(certificate), serial | UINT64_C(1) << 63) == 1;
}

static bool
add_field(X509_NAME *name, int field, const char *value)
{
	return X509_NAME_add_entry_by_NID(
		   name, field, MBSTRING_UTF8, (const uint8_t *)value, -1, -1, 0) == 1;
}

static bool
set_names(X509 *certificate)
{
	X509_NAME *name = X509_NAME_new();
	/* ISO 3166 leaves ZZ to its users. */
	const bool ok = name != NULL && add_field(name, NID_countryName, "ZZ") &&
	    add_field(name, NID_organizationName, "prsRecovery") &&
	    add_field(name, NID_organizationalUnitName, CERTIFICATE_UNIT) &&
	    add_field(name, NID_commonName, "prs-key") &&
	    X509_set_subject_name(certificate, name) == 1 &&
	    X509_set_issuer_name(certificate, name) == 1;

	X509_NAME_free(name);
	return ok;
}

static bool
add_extensions(X509 *certificate)
{
	BASIC_CONSTRAINTS not_a_ca = { 0 };
	ASN1_OBJECT *oid = OBJ_txt2obj(CERTIFICATE_OID_AAGUID, 1);
	ASN1_OCTET_STRING *aaguid = certificate_new_aaguid();
	X509_EXTENSION *model = NULL;
	const bool ok = oid != NULL && aaguid != NULL &&
	    X509_add1_ext_i2d(
		certificate, NID_basic_constraints, &not_a_ca, 0, X509V3_ADD_APPEND) == 1 &&
	    (model = X509_EXTENSION_create_by_OBJ(NULL, oid, 0, aaguid)) != NULL &&
	    X509_add_ext(certificate, model, -1) == 1;

	X509_EXTENSION_free(model);
	ASN1_OCTET_STRING_free(aaguid);
	ASN1_OBJECT_free(oid);
	return ok;
}

bool
certificate_make(struct attester *attester)
{
	EVP_PKEY *key = EVP_PKEY_Q_keygen(NULL, NULL, "EC", SN_X9_62_prime256v1);
	X509 *certificate = X509_new();
	const bool ok = key != NULL && certificate != NULL &&
	    X509_set_version(certificate, X509_VERSION_3) == 1 && set_serial(certificate) &&
	    set_names(certificate) &&
	    ASN1_TIME_set_string_X509(X509_getm_notBefore(certificate), NOT_BEFORE) == 1 &&
	    ASN1_TIME_set_string_X509(X509_getm_notAfter(certificate), NOT_AFTER) == 1 &&
	    X509_set_pubkey(certificate, key) == 1 && add_extensions(certificate) &&
	    X509_sign(certificate, key, EVP_sha256()) > 0 &&
	    certificate_append(attester, certificate) && certificate_set_key(attester, key);

	X509_free(certificate);
	EVP_PKEY_free(key);
	return ok;
}
