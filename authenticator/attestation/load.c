/* The user's own attestation key and certificates. */
#include <err.h>
#include <mbedtls/oid.h>
#include <mbedtls/x509_crt.h>
#include <string.h>

#include "authenticator/attestation/attestation.h"
#include "authenticator/attestation/certificate.h"
#include "util/file.h"

#define MAX_FILE 16384

struct file {
	uint8_t bytes[MAX_FILE + 1];
	size_t len;
	bool pem;
};

static bool
contains(struct prs_bytes whole, struct prs_bytes part)
{
	return whole.len > 0 && memmem(whole.ptr, whole.len, part.ptr, part.len) != NULL;
}

static bool
read_file(struct file *file, const char *path)
{
	struct prs_writer content = prs_writer(file->bytes, MAX_FILE);

	if (!prs_file_read(&content, path)) {
		if (content.failed)
			warnx("%s has more than %d bytes", path, MAX_FILE);
		else
			warn("cannot read %s", path);
		return false;
	}
	file->len = content.len;
	if (contains(prs_written(&content), PRS_LITERAL("B\0E\0G\0I\0N"))) {
		warnx("%s is in UTF-16. Save it as ASCII or UTF-8.", path);
		return false;
	}
	file->pem = contains(prs_written(&content), PRS_LITERAL("-----BEGIN"));
	/* mbedTLS knows PEM by a NUL at its end. */
	if (file->pem)
		file->bytes[file->len++] = 0;
	return true;
}

/* The value of a subject's field, or nothing. */
static struct prs_bytes
subject_field(const mbedtls_x509_crt *leaf, struct prs_bytes oid)
{
	for (const mbedtls_x509_name *name = &leaf->subject; name != NULL; name = name->next)
		if (prs_equal(PRS_BYTES(name->oid.p, name->oid.len), oid))
			return PRS_BYTES(name->val.p, name->val.len);
	return PRS_NOTHING;
}

/* WebAuthn, section 8.2.1: sites would refuse each registration, and tell the user little. */
static const char *
find_fault(const mbedtls_x509_crt *leaf, const mbedtls_pk_context *key)
{
	struct prs_bytes extensions = PRS_BYTES(leaf->v3_ext.p, leaf->v3_ext.len);

	if (!mbedtls_pk_can_do(key, MBEDTLS_PK_ECDSA) ||
	    mbedtls_pk_ec(*key)->grp.id != MBEDTLS_ECP_DP_SECP256R1)
		return "the key is not on the curve P-256";
	if (mbedtls_pk_check_pair(&leaf->pk, key) != 0)
		return "the first certificate is for another key";
	if (!prs_equal(subject_field(leaf, PRS_LITERAL(MBEDTLS_OID_AT_ORG_UNIT)),
		PRS_LITERAL(CERTIFICATE_UNIT)))
		return "the subject needs OU=" CERTIFICATE_UNIT;
	if (subject_field(leaf, PRS_LITERAL(MBEDTLS_OID_AT_COUNTRY)).len == 0 ||
	    subject_field(leaf, PRS_LITERAL(MBEDTLS_OID_AT_ORGANIZATION)).len == 0 ||
	    subject_field(leaf, PRS_LITERAL(MBEDTLS_OID_AT_CN)).len == 0)
		return "the subject needs the fields C, O and CN";
	if ((leaf->ext_types & MBEDTLS_X509_EXT_BASIC_CONSTRAINTS) == 0 || leaf->ca_istrue)
		return "the certificate needs the basic constraint CA:FALSE";
	if (contains(extensions, PRS_LITERAL(CERTIFICATE_OID_AAGUID)) &&
	    !contains(extensions, PRS_ARRAY(attestation_aaguid)))
		return "the certificate names another model's AAGUID";
	return NULL;
}

static bool
take(struct attester *attester, const mbedtls_x509_crt *chain, const mbedtls_pk_context *key,
    const char *name)
{
	struct prs_writer path = PRS_WRITER(attester->path);
	const char *fault = find_fault(chain, key);

	if (fault != NULL) {
		warnx("cannot attest with %s: %s", name, fault);
		return false;
	}
	for (; chain != NULL && attester->count < ATTESTATION_MAX_CERTIFICATES;
	     chain = chain->next) {
		prs_write_raw(&path, PRS_BYTES(chain->raw.p, chain->raw.len));
		attester->lengths[attester->count++] = chain->raw.len;
	}
	if (chain != NULL || path.failed) {
		warnx("%s: a reply has room for %d certificates, of %d bytes in all. Leave out the "
		      "root.",
		    name, ATTESTATION_MAX_CERTIFICATES, ATTESTATION_MAX_PATH);
		return false;
	}
	return mbedtls_mpi_write_binary(
		   &mbedtls_pk_ec(*key)->d, attester->secret, PRS_SECRET_LEN) == 0;
}

bool
attester_load(struct attester *attester, const char *certificates, const char *key_path)
{
	mbedtls_x509_crt chain;
	mbedtls_pk_context key;
	struct file file;
	bool ok = false;

	attester->count = 0;
	mbedtls_x509_crt_init(&chain);
	mbedtls_pk_init(&key);
	if (!read_file(&file, certificates))
		goto out;
	if (mbedtls_x509_crt_parse(&chain, file.bytes, file.len) != 0) {
		warnx("%s holds no certificate in PEM or DER, or a damaged one", certificates);
		goto out;
	}
	if (!file.pem && chain.raw.len != file.len) {
		warnx("%s goes on after its first certificate. Give several in PEM.", certificates);
		goto out;
	}
	if (!read_file(&file, key_path))
		goto out;
	if (mbedtls_pk_parse_key(&key, file.bytes, file.len, NULL, 0) != 0)
		warnx("%s holds no unencrypted private key in PEM or DER", key_path);
	else
		ok = take(attester, &chain, &key, certificates);
out:
	mbedtls_x509_crt_free(&chain);
	mbedtls_pk_free(&key);
	prs_wipe(&file, sizeof(file));
	return ok;
}
