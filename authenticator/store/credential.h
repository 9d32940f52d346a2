/* The key's credentials. A lookup that finds none returns PRS_ERR_NOT_FOUND. */
#ifndef KEY_CREDENTIAL_H
#define KEY_CREDENTIAL_H

#include "authenticator/store/store.h"
#include "prs/ext.h"

#define CREDENTIAL_ID_LEN   32
#define CREDENTIAL_MAX_BLOB 32
#define CREDENTIAL_MAX_BODY 768

/* After a load, its views point into the structure itself. The caller wipes it after use. */
struct credential {
	struct prs_credential info;
	uint8_t secret[PRS_SECRET_LEN];
	uint32_t counter;
	uint8_t id[CREDENTIAL_ID_LEN];
	struct prs_bytes blob;
	bool has_hmac_secrets, has_large_blob_key;
	uint8_t hmac_secrets[2][PRS_SECRET_LEN]; /* for a login without the PIN, and one with it */
	uint8_t large_blob_key[PRS_SECRET_LEN];
	uint8_t body[CREDENTIAL_MAX_BODY];
};

struct credential_name {
	uint8_t rp_hash[PRS_HASH_LEN];
	uint8_t id[CREDENTIAL_ID_LEN];
};

/* Makes an id and a key pair, takes the rest from info, and stores nothing. */
enum prs_result credential_generate(struct credential *, const struct prs_credential *info);
/*
 * Gives an inherited credential its site and user. It does nothing if the credential has them
 * already, as when it was renamed while pending.
 */
void credential_describe(struct credential *, const struct prs_credential *info);

enum prs_result credential_save(struct store *, const struct credential *);
enum prs_result credential_load(
    struct credential *, struct store *, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);
/* Deleting nothing succeeds. */
enum prs_result credential_delete(
    struct store *, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);
/* Raises the signature counter. */
enum prs_result credential_count_use(struct store *, struct credential *);

/* Finds the first credential that an array of descriptors names, up to a credProtect level. */
enum prs_result credential_find_listed(uint8_t id[CREDENTIAL_ID_LEN], struct store *,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes list, enum prs_protect highest);
/* Finds one of a user's discoverable credentials. */
enum prs_result credential_find_user(uint8_t id[CREDENTIAL_ID_LEN], struct store *,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes user_id);
/* Walks a site's discoverable credentials, newest first. The cursor starts at INT64_MAX. */
enum prs_result credential_find_next(uint8_t id[CREDENTIAL_ID_LEN], int64_t *cursor, struct store *,
    const uint8_t rp_hash[PRS_HASH_LEN], enum prs_protect highest);
/* Finds a credential by its id alone. */
enum prs_result credential_find_id(struct credential_name *, struct store *, struct prs_bytes id);
/* Visits the discoverable credentials of one site or, with NULL, of all, until a visit fails. */
enum prs_result credential_each(struct store *, const uint8_t *rp_hash,
    enum prs_result (*visit)(void *, const struct credential_name *), void *arg);

#endif
