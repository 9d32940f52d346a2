/* The lookups of credentials, each by an index. */
#include "authenticator/store/credential.h"
#include "prs/crypto.h"

/* Runs a query whose first column is an id. */
static enum prs_result
find(uint8_t id[CREDENTIAL_ID_LEN], struct store *store, const char *sql,
    const struct prs_db_value *args)
{
	enum prs_result r = store_query(store, sql, args);

	if (r != PRS_OK)
		return r;
	if (prs_db_blob(store->db, 0).len != CREDENTIAL_ID_LEN)
		return store_damaged(store);
	prs_copy(id, prs_db_blob(store->db, 0));
	return PRS_OK;
}

enum prs_result
credential_find_listed(uint8_t id[CREDENTIAL_ID_LEN], struct store *store,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes list, enum prs_protect highest)
{
	struct prs_reader descriptors = prs_reader(list);
	size_t left = prs_read_array(&descriptors, SIZE_MAX);
	enum prs_result r = PRS_ERR_NOT_FOUND;

	for (; left > 0 && r == PRS_ERR_NOT_FOUND; left--)
		r = find(id, store,
		    "SELECT id FROM credential WHERE id = ? AND rp_hash = ? AND protect <= ?",
		    PRS_ARGS(PRS_BLOB(prs_read_descriptor(&descriptors)), STORE_HASH(rp_hash),
			PRS_INT(highest)));
	return r;
}

enum prs_result
credential_find_user(uint8_t id[CREDENTIAL_ID_LEN], struct store *store,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes user_id)
{
	uint8_t user_hash[PRS_HASH_LEN];
	enum prs_result r = prs_crypto_sha256(user_hash, &user_id, 1);

	if (r != PRS_OK)
		return r;
	return find(id, store,
	    "SELECT id FROM credential INDEXED BY credential_of_user "
	    "WHERE discoverable AND rp_hash = ? AND user_hash = ?",
	    PRS_ARGS(STORE_HASH(rp_hash), PRS_BLOB(PRS_ARRAY(user_hash))));
}

enum prs_result
credential_find_next(uint8_t id[CREDENTIAL_ID_LEN], int64_t *cursor, struct store *store,
    const uint8_t rp_hash[PRS_HASH_LEN], enum prs_protect highest)
{
	enum prs_result r = find(id, store,
	    "SELECT id, serial FROM credential INDEXED BY credential_of_site "
	    "WHERE discoverable AND rp_hash = ? AND serial < ? AND protect <= ? "
	    "ORDER BY serial DESC LIMIT 1",
	    PRS_ARGS(STORE_HASH(rp_hash), PRS_INT(*cursor), PRS_INT(highest)));

	if (r == PRS_OK)
		*cursor = prs_db_int(store->db, 1);
	return r;
}

/* Reads the row of a query for rp_hash and id. */
static enum prs_result
read_name(struct credential_name *name, struct store *store)
{
	if (prs_db_blob(store->db, 0).len != sizeof(name->rp_hash) ||
	    prs_db_blob(store->db, 1).len != sizeof(name->id))
		return store_damaged(store);
	prs_copy(name->rp_hash, prs_db_blob(store->db, 0));
	prs_copy(name->id, prs_db_blob(store->db, 1));
	return PRS_OK;
}

enum prs_result
credential_find_id(struct credential_name *name, struct store *store, struct prs_bytes id)
{
	enum prs_result r = store_query(
	    store, "SELECT rp_hash, id FROM credential WHERE id = ?", PRS_ARGS(PRS_BLOB(id)));

	return r == PRS_OK ? read_name(name, store) : r;
}

enum prs_result
credential_each(struct store *store, const uint8_t *rp_hash,
    enum prs_result (*visit)(void *, const struct credential_name *), void *arg)
{
	struct credential_name name;
	enum prs_result r;

	if (rp_hash == NULL)
		r = store_query(
		    store, "SELECT rp_hash, id FROM credential WHERE discoverable", NULL);
	else
		r = store_query(store,
		    "SELECT rp_hash, id FROM credential INDEXED BY credential_of_site "
		    "WHERE discoverable AND rp_hash = ?",
		    PRS_ARGS(STORE_HASH(rp_hash)));
	while (r == PRS_OK && (r = read_name(&name, store)) == PRS_OK &&
	    (r = visit(arg, &name)) == PRS_OK)
		r = store_next(store);
	return r == PRS_ERR_NOT_FOUND ? PRS_OK : r;
}
