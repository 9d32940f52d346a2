/* Converts public keys between libfido2's types, OpenSSL's and PEM. */
#include <fido/eddsa.h>
#include <fido/es256.h>
#include <fido/es384.h>
#include <fido/rs256.h>
#include <openssl/pem.h>
#include <string.h>

#include "platform/tools/input.h"
#include "platform/tools/output.h"
#include "platform/tools/pubkey.h"
#include "platform/tools/tool.h"

#define MAX_FILE  65536
#define MAX_GROUP 32

/* libfido2 has a C type for each type of key, with the same functions. */
#define KEY_FUNCTIONS(name)                                                                  \
	static EVP_PKEY *name##_convert(struct prs_bytes raw)                                \
	{                                                                                    \
		name##_pk_t *pk = name##_pk_new();                                           \
		EVP_PKEY *key = NULL;                                                        \
                                                                                             \
		if (pk != NULL && name##_pk_from_ptr(pk, raw.ptr, raw.len) == FIDO_OK)       \
			key = name##_pk_to_EVP_PKEY(pk);                                     \
		name##_pk_free(&pk);                                                         \
		return key;                                                                  \
	}                                                                                    \
                                                                                             \
	static int name##_verify(const fido_assert_t *assert, const EVP_PKEY *key, int type) \
	{                                                                                    \
		name##_pk_t *pk = name##_pk_new();                                           \
		int r = pk == NULL ? FIDO_ERR_INTERNAL : name##_pk_from_EVP_PKEY(pk, key);   \
                                                                                             \
		if (r == FIDO_OK)                                                            \
			r = fido_assert_verify(assert, 0, type, pk);                         \
		name##_pk_free(&pk);                                                         \
		return r;                                                                    \
	}

KEY_FUNCTIONS(es256)
KEY_FUNCTIONS(es384)
KEY_FUNCTIONS(rs256)
KEY_FUNCTIONS(eddsa)

static const struct key_type {
	const char *name;
	const char *family, *group; /* OpenSSL's names */
	EVP_PKEY *(*convert)(struct prs_bytes);
	int (*verify)(const fido_assert_t *, const EVP_PKEY *, int);
	int type;
	int bits; /* 0 if the names settle it */
} types[] = {
	{ "es256", "EC", "prime256v1", es256_convert, es256_verify, COSE_ES256, 0 },
	{ "es384", "EC", "secp384r1", es384_convert, es384_verify, COSE_ES384, 0 },
	{ "rs256", "RSA", "", rs256_convert, rs256_verify, COSE_RS256, 2048 },
	{ "eddsa", "ED25519", "", eddsa_convert, eddsa_verify, COSE_EDDSA, 0 },
};

static const struct key_type *
find(int64_t type)
{
	for (size_t i = 0; i < PRS_COUNT(types); i++)
		if (types[i].type == type)
			return &types[i];
	return NULL;
}

int
type_named(const char *name)
{
	for (size_t i = 0; i < PRS_COUNT(types); i++)
		if (strcmp(name, types[i].name) == 0)
			return types[i].type;
	return 0;
}

const char *
type_name(int64_t type)
{
	const struct key_type *found = find(type);

	return found != NULL ? found->name : "unknown";
}

static bool
check_type(const EVP_PKEY *key, const char *path, int type)
{
	char group[MAX_GROUP];

	if (EVP_PKEY_get_group_name(key, group, sizeof(group), NULL) != 1)
		group[0] = '\0';
	for (size_t i = 0; i < PRS_COUNT(types); i++)
		if (EVP_PKEY_is_a(key, types[i].family) && strcmp(group, types[i].group) == 0 &&
		    (types[i].bits == 0 || EVP_PKEY_get_bits(key) == types[i].bits))
			return types[i].type == type ||
			    FAIL("The key in %s is %s, not %s. Give its type as the last argument.",
				path, types[i].name, type_name(type));
	return FAIL("The key in %s is not P-256, P-384, RSA of 2,048 bits or Ed25519.", path);
}

static EVP_PKEY *
parse(struct prs_bytes pem)
{
	BIO *source = BIO_new_mem_buf(pem.ptr, (int)pem.len);
	char no_passphrase[] = ""; /* keeps OpenSSL from asking for a private key's passphrase */
	EVP_PKEY *key =
	    source == NULL ? NULL : PEM_read_bio_PUBKEY(source, NULL, NULL, no_passphrase);

	BIO_free(source);
	return key;
}

EVP_PKEY *
pubkey_read(const char *path, int type)
{
	uint8_t buffer[MAX_FILE];
	struct prs_writer pem = PRS_WRITER(buffer);
	EVP_PKEY *key = NULL;
	struct input in;

	if (input_open(&in, path) && input_lines(&pem, &in, "public key") &&
	    (key = parse(prs_written(&pem))) == NULL)
		complain("%s has no public key in PEM. \"prs-cred -V\" writes one.", path);
	input_close(&in);
	if (key == NULL || check_type(key, path, type))
		return key;
	EVP_PKEY_free(key);
	return NULL;
}

int
pubkey_verify(const fido_assert_t *assert, const EVP_PKEY *key, int type)
{
	const struct key_type *found = find(type);

	return found != NULL ? found->verify(assert, key, type) : FIDO_ERR_INVALID_ARGUMENT;
}

bool
pubkey_print(FILE *stream, struct prs_bytes id, struct prs_bytes raw, int type)
{
	const struct key_type *found = find(type);
	EVP_PKEY *key = found != NULL ? found->convert(raw) : NULL;
	BIO *pem = BIO_new(BIO_s_mem());
	bool ok = key != NULL && pem != NULL && PEM_write_bio_PUBKEY(pem, key) == 1;
	char *text;

	if (ok) {
		int len = (int)BIO_get_mem_data(pem, &text);

		print_base64(stream, id);
		fprintf(stream, "\n%.*s", len, text);
	}
	BIO_free(pem);
	EVP_PKEY_free(key);
	return ok || FAIL("The credential's public key is not usable.");
}
