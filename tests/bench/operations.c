/*
 * Bare operations, and a registration with no process to start. Each line of the input is a name
 * and a count, and is answered once that is done. Groups, keys and statements stay loaded.
 */
#define OPENSSL_SUPPRESS_DEPRECATED /* EC_KEY is OpenSSL's fastest way */

#include <err.h>
#include <openssl/ec.h>
#include <openssl/obj_mac.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>

#include "platform/ui/ui.h"

#define SCHEMA \
	"PRAGMA synchronous = EXTRA; PRAGMA journal_mode = TRUNCATE; CREATE TABLE bare (value)"

static const uint8_t digest[32] = "a digest, for every signature";

static EC_KEY *ec;
static ECDSA_SIG *signature;

static sqlite3 *db;
static sqlite3_stmt *insert;

static const char *key_path;

static bool
generate(void)
{
	return EC_KEY_generate_key(ec) == 1;
}

static bool
sign(void)
{
	ECDSA_SIG_free(signature);
	return (signature = ECDSA_do_sign(digest, sizeof(digest), ec)) != NULL;
}

/* Checks the last signature under the last key pair, so it must follow sign(). */
static bool
verify(void)
{
	return ECDSA_do_verify(digest, sizeof(digest), signature, ec) == 1;
}

static bool
commit(void)
{
	return sqlite3_step(insert) == SQLITE_DONE && sqlite3_reset(insert) == SQLITE_OK;
}

/* What "prs-cred -M -x" does, from opening the key to closing it. */
static bool
register_covered(void)
{
	struct ui ui = { .program = "bench-operations", .reports = stderr };
	struct prs_platform *platform = ui_platform_new(&ui);
	fido_cred_t *cred = fido_cred_new();
	struct prs_dev *key = NULL;
	bool ok = platform != NULL && cred != NULL && key_path != NULL &&
	    fido_cred_set_type(cred, COSE_ES256) == FIDO_OK &&
	    fido_cred_set_clientdata_hash(cred, digest, sizeof(digest)) == FIDO_OK &&
	    fido_cred_set_rp(cred, "example.org", NULL) == FIDO_OK &&
	    fido_cred_set_user(cred, digest, sizeof(digest), "user", NULL, NULL) == FIDO_OK &&
	    prs_dev_open(&key, platform, key_path, PRS_DEV_KEY) == PRS_PLATFORM_OK &&
	    prs_dev_make_cred(key, cred, NULL) == FIDO_OK;

	prs_dev_free(&key);
	prs_platform_free(&platform);
	fido_cred_free(&cred);
	return ok;
}

static const struct operation {
	const char *name;
	bool (*run)(void);
} operations[] = {
	{ "generate", generate },
	{ "sign", sign },
	{ "verify", verify },
	{ "commit", commit },
	{ "register_covered", register_covered },
	{ NULL, NULL },
};

static bool
start(const char *path)
{
	return (ec = EC_KEY_new_by_curve_name(NID_X9_62_prime256v1)) != NULL && generate() &&
	    sign() && sqlite3_open(path, &db) == SQLITE_OK &&
	    sqlite3_exec(db, SCHEMA, NULL, NULL, NULL) == SQLITE_OK &&
	    sqlite3_prepare_v2(db, "INSERT INTO bare VALUES (1)", -1, &insert, NULL) == SQLITE_OK;
}

static void
repeat(const char *name, long count)
{
	const struct operation *operation = operations;

	while (operation->name != NULL && strcmp(operation->name, name) != 0)
		operation++;
	if (operation->name == NULL)
		errx(1, "there is no operation \"%s\"", name);
	while (count-- > 0)
		if (!operation->run())
			errx(1, "%s failed", name);
}

int
main(int argc, char **argv)
{
	char name[32], count[16];

	if (argc < 2 || argc > 3)
		errx(2, "usage: bench-operations NEW-DATABASE [KEY]");
	key_path = argv[2];
	if (!start(argv[1]))
		errx(1, "cannot load the keys, or make %s", argv[1]);
	while (scanf("%31s %15s", name, count) == 2) {
		repeat(name, strtol(count, NULL, 10));
		puts("done");
		fflush(stdout);
	}
	return 0;
}
