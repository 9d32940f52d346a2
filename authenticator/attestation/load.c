/* The user's own attestation key and certificates. */
#include <err.h>
#include <errno.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <string.h>

#include "authenticator/attestation/certificate.h"
#include "util/file.h"

#define MAX_FILE 16384

struct input_file {
	const char *path;
	uint8_t bytes[MAX_FILE];
	size_t len;
	BIO *pem; /* reads the text from its first block on; NULL for DER */
};

static const uint8_t *
find(const struct input_file *file, struct prs_bytes part)
{
	return memmem(file->bytes, file->len, part.ptr, part.len);
}

static bool
file_open(struct input_file *file, const char *path)
{
	struct prs_writer content = PRS_WRITER(file->bytes);
	const uint8_t *block;

	file->path = path;
	file->pem = NULL;
	if (!prs_file_read(&content, path)) {
		if (content.failed)
			warnx("%s has more than %d bytes", path, MAX_FILE);
		else
			warnx("cannot read %s: %s", path, prs_file_strerror(errno));
		return false;
	}
	file->len = content.len;
	if (find(file, PRS_LITERAL("B\0E\0G\0I\0N")) != NULL) {
		warnx("%s is in UTF-16. Save it as ASCII or UTF-8.", path);
		return false;
	}
	if ((block = find(file, PRS_LITERAL("-----BEGIN"))) != NULL &&
	    (file->pem = BIO_new_mem_buf(block, (int)(&file->bytes[file->len] - block))) == NULL) {
		warnx("there is no memory to read %s", path);
		return false;
	}
	return true;
}

static void
file_close(struct input_file *file)
{
	BIO_free(file->pem);
	prs_wipe(file, sizeof(*file));
}

/* Without this, OpenSSL would ask at the terminal for the passphrase of an encrypted block. */
static int
no_passphrase(char *out, int size, int writing, void *arg)
{
	(void)writing;
	(void)arg;
	prs_wipe(out, (size_t)size);
	return -1;
}

static bool
append(struct attester *attester, const X509 *certificate, const struct input_file *file)
{
	if (certificate_append(attester, certificate))
		return true;
	warnx("%s: a reply has room for %d certificates, of %d bytes in all. Leave out the root.",
	    file->path, ATTESTATION_MAX_CERTIFICATES, ATTESTATION_MAX_PATH);
	return false;
}

static bool
unreadable(const struct input_file *file)
{
	warnx("%s holds no certificate in PEM or DER, or a damaged one", file->path);
	return false;
}

static bool
read_der(X509 **leaf, struct attester *attester, const struct input_file *file)
{
	const uint8_t *next = file->bytes;

	if ((*leaf = d2i_X509(NULL, &next, (long)file->len)) == NULL)
		return unreadable(file);
	if (next == &file->bytes[file->len])
		return append(attester, *leaf, file);
	warnx("%s goes on after its first certificate. Give several in PEM.", file->path);
	return false;
}

static bool
read_pem(X509 **leaf, struct attester *attester, const struct input_file *file)
{
	X509 *next;

	while ((next = PEM_read_bio_X509(file->pem, NULL, no_passphrase, NULL)) != NULL) {
		const bool fits = append(attester, next, file);

		if (*leaf == NULL)
			*leaf = next;
		else
			X509_free(next);
		if (!fits)
			return false;
	}
	/* This is how OpenSSL reports the end of the text. */
	if (*leaf != NULL && ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE)
		return true;
	return unreadable(file);
}

/* Appends the file's certificates. The caller frees the first, also after a failure. */
static bool
read_certificates(X509 **leaf, struct attester *attester, const char *path)
{
	struct input_file file;
	const bool ok = file_open(&file, path) &&
	    (file.pem != NULL ? read_pem : read_der)(leaf, attester, &file);

	file_close(&file);
	return ok;
}

static EVP_PKEY *
read_key(const char *path)
{
	EVP_PKEY *key = NULL;
	struct input_file file;

	if (file_open(&file, path)) {
		const uint8_t *der = file.bytes;

		key = file.pem != NULL ?
		    PEM_read_bio_PrivateKey(file.pem, NULL, no_passphrase, NULL) :
		    d2i_AutoPrivateKey(NULL, &der, (long)file.len);
		if (key == NULL)
			warnx("%s holds no unencrypted private key in PEM or DER", path);
	}
	file_close(&file);
	return key;
}

/* The value of a subject's field, or nothing. */
static struct prs_bytes
subject_field(const X509 *leaf, int field)
{
	const X509_NAME *name = X509_get_subject_name(leaf);
	const int index = X509_NAME_get_index_by_NID(name, field, -1);
	const ASN1_STRING *value;

	if (index < 0)
		return PRS_NOTHING;
	value = X509_NAME_ENTRY_get_data(X509_NAME_get_entry(name, index));
	return PRS_BYTES(ASN1_STRING_get0_data(value), (size_t)ASN1_STRING_length(value));
}

static bool
is_p256(const EVP_PKEY *key)
{
	char curve[sizeof(SN_X9_62_prime256v1)];

	return EVP_PKEY_get_group_name(key, curve, sizeof(curve), NULL) == 1 &&
	    strcmp(curve, SN_X9_62_prime256v1) == 0;
}

/*
 * A key's file holds the public half too, and OpenSSL does not check that the halves match unless
 * asked.
 */
static bool
is_key_of(const X509 *leaf, EVP_PKEY *key)
{
	EVP_PKEY_CTX *checker = EVP_PKEY_CTX_new(key, NULL);
	const bool ok = checker != NULL && EVP_PKEY_pairwise_check(checker) == 1 &&
	    X509_check_private_key(leaf, key) == 1;

	EVP_PKEY_CTX_free(checker);
	return ok;
}

/* A certificate need not name a model. */
static bool
suits_this_model(const X509 *leaf)
{
	ASN1_OBJECT *oid = OBJ_txt2obj(CERTIFICATE_OID_AAGUID, 1);
	ASN1_OCTET_STRING *ours = certificate_new_aaguid();
	bool ok = oid != NULL && ours != NULL;
	int index;

	if (ok && (index = X509_get_ext_by_OBJ(leaf, oid, -1)) >= 0)
		ok = ASN1_OCTET_STRING_cmp(
			 X509_EXTENSION_get_data(X509_get_ext(leaf, index)), ours) == 0;
	ASN1_OCTET_STRING_free(ours);
	ASN1_OBJECT_free(oid);
	return ok;
}

/*
 * Checks what WebAuthn, section 8.2.1, requires. With a faulty certificate, sites would refuse each
 * registration and tell the user little about why.
 */
static const char *
find_fault(X509 *leaf, EVP_PKEY *key)
{
	if (!is_p256(key))
		return "the key is not on the curve P-256";
	if (!is_key_of(leaf, key))
		return "the first certificate is for another key";
	if (!prs_equal(
		subject_field(leaf, NID_organizationalUnitName), PRS_LITERAL(CERTIFICATE_UNIT)))
		return "the subject needs OU=" CERTIFICATE_UNIT;
	if (subject_field(leaf, NID_countryName).len == 0 ||
	    subject_field(leaf, NID_organizationName).len == 0 ||
	    subject_field(leaf, NID_commonName).len == 0)
		return "the subject needs the fields C, O and CN";
	if ((X509_get_extension_flags(leaf) & (EXFLAG_BCONS | EXFLAG_CA)) != EXFLAG_BCONS)
		return "the certificate needs the basic constraint CA:FALSE";
	if (!suits_this_model(leaf))
		return "the certificate names another model's AAGUID";
	return NULL;
}

bool
attester_load(struct attester *attester, const char *certificates, const char *key_path)
{
	EVP_PKEY *key = NULL;
	X509 *leaf = NULL;
	const char *fault;
	bool ok = false;

	attester->count = 0;
	if (!read_certificates(&leaf, attester, certificates) || (key = read_key(key_path)) == NULL)
		goto out;
	if ((fault = find_fault(leaf, key)) != NULL)
		warnx("cannot attest with %s and %s: %s", certificates, key_path, fault);
	else if (!(ok = certificate_set_key(attester, key)))
		warnx("there is no memory to read %s", key_path);
out:
	EVP_PKEY_free(key);
	X509_free(leaf);
	return ok;
}
