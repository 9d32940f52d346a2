/*
 * The state directory. All that is done between two calls of store_commit() or store_rollback() is
 * one transaction. A failure of storage sticks until then: later calls do nothing and repeat it.
 */
#ifndef KEY_STORE_H
#define KEY_STORE_H

#include "authenticator/store/vfs.h"
#include "prs/card.h"
#include "prs/result.h"
#include "util/db.h"

#define STORE_FILE    "state.db"
#define STORE_DRAFT   "state.db.new"
#define STORE_JOURNAL "state.db-journal"

struct store {
	const char *directory;
	int lock;
	bool existed, encrypted;     /* when it was locked */
	uint8_t header[CIPHER_PAGE]; /* if it is encrypted */
	struct vfs vfs;
	struct prs_db *db;
	enum prs_role role;
	bool in_transaction;
	enum prs_result failure;
};

const char *store_role_name(enum prs_role);

/* The three steps of opening. Each prints why, if it fails; the store must be closed either way. */
bool store_lock(struct store *, const char *directory, bool create);
/* Only for encrypted state. For a wrong passphrase it returns PRS_ERR_DENIED and prints nothing. */
enum prs_result store_unlock(struct store *, const char *passphrase);
/* With a role of 0, existing state keeps its role and new state is a key's. */
bool store_open(struct store *, enum prs_role);
void store_close(struct store *);

/* Encrypts the state anew or, with NULL, decrypts it. After that it can only be closed. */
bool store_rewrite(struct store *, const char *passphrase);

/* The changes are on the disk if this returns PRS_OK, and undone if not. */
enum prs_result store_commit(struct store *);
void store_rollback(struct store *);

/* Erases all but the role. */
enum prs_result store_erase(struct store *);

/* For the files of this folder: the calls of util/db.h, with PRS_ERR_NOT_FOUND for no row. */
#define STORE_HASH(hash) PRS_BLOB(PRS_BYTES(hash, PRS_HASH_LEN))
enum prs_result store_run(struct store *, const char *sql, const struct prs_db_value *args);
enum prs_result store_query(struct store *, const char *sql, const struct prs_db_value *args);
enum prs_result store_next(struct store *);
/* Fails the transaction, and says why and what to do. */
enum prs_result store_fail(struct store *, enum prs_db_result, const char *cause);
/* Fails the transaction if this is a failure. */
enum prs_result store_check(struct store *, enum prs_db_result);
/* Removes a file of the directory, if it is there, and overwrites what it held. */
void store_shred(const struct store *, const char *name);
/* Fails the transaction because a stored value is malformed. */
enum prs_result store_damaged(struct store *);

#endif
