/*
 * A credential is a row with what lookups need, and a body among the secrets with all else. The
 * body is a map, so that it can gain entries.
 */
#include <string.h>

#include "authenticator/store/credential.h"
#include "authenticator/store/secret.h"
#include "prs/crypto.h"

enum body_key {
	BODY_SECRET = 1,
	BODY_POINT = 2,
	BODY_RP_ID = 3,
	BODY_USER_ID = 4,
	BODY_USER_NAME = 5,
	BODY_DISPLAY_NAME = 6,
	BODY_REQUIRED = BODY_DISPLAY_NAME,
	BODY_BLOB = 7,
	BODY_HMAC_SECRETS = 8,
	BODY_LARGE_BLOB_KEY = 9,
};

enum prs_result
credential_generate(struct credential *c, const struct prs_credential *info)
{
	enum prs_result r;

	*c = (struct credential){ .info = *info };
	c->info.id = PRS_ARRAY(c->id);
	if ((r = prs_crypto_random(c->id, sizeof(c->id))) != PRS_OK)
		return r;
	return prs_crypto_generate(c->secret, c->info.point);
}

void
credential_describe(struct credential *c, const struct prs_credential *info)
{
	if (c->info.rp_id.len > 0)
		return;
	c->info.rp_id = info->rp_id;
	c->info.user_id = info->user_id;
	c->info.user_name = info->user_name;
	c->info.display_name = info->display_name;
}

static void
write_entry(struct prs_writer *body, enum body_key key, struct prs_bytes value)
{
	prs_write_uint(body, key);
	prs_write_bytes(body, value);
}

static enum prs_result
save_body(struct store *store, const struct credential *c)
{
	uint8_t buffer[CREDENTIAL_MAX_BODY];
	struct prs_writer body = PRS_WRITER(buffer);
	enum prs_result r = PRS_ERR_LIMIT;

	prs_write_map(&body,
	    0U + BODY_REQUIRED + (c->blob.len > 0) + c->has_hmac_secrets + c->has_large_blob_key);
	write_entry(&body, BODY_SECRET, PRS_ARRAY(c->secret));
	write_entry(&body, BODY_POINT, PRS_ARRAY(c->info.point));
	write_entry(&body, BODY_RP_ID, c->info.rp_id);
	write_entry(&body, BODY_USER_ID, c->info.user_id);
	write_entry(&body, BODY_USER_NAME, c->info.user_name);
	write_entry(&body, BODY_DISPLAY_NAME, c->info.display_name);
	if (c->blob.len > 0)
		write_entry(&body, BODY_BLOB, c->blob);
	if (c->has_hmac_secrets)
		write_entry(&body, BODY_HMAC_SECRETS, PRS_ARRAY(c->hmac_secrets));
	if (c->has_large_blob_key)
		write_entry(&body, BODY_LARGE_BLOB_KEY, PRS_ARRAY(c->large_blob_key));
	if (!body.failed)
		r = secret_save(store, SECRET_CREDENTIAL, c->info.id, prs_written(&body));
	prs_wipe(buffer, sizeof(buffer));
	return r;
}

enum prs_result
credential_save(struct store *store, const struct credential *c)
{
	uint8_t user_hash[PRS_HASH_LEN];
	enum prs_result r;

	if ((r = prs_crypto_sha256(user_hash, &c->info.user_id, 1)) != PRS_OK ||
	    (r = save_body(store, c)) != PRS_OK)
		return r;
	return store_run(store,
	    "INSERT INTO credential (id, rp_hash, user_hash, discoverable, protect) "
	    "VALUES (?1, ?2, ?3, ?4, ?5) "
	    "ON CONFLICT (id) DO UPDATE SET user_hash = ?3, discoverable = ?4",
	    PRS_ARGS(PRS_BLOB(c->info.id), STORE_HASH(c->info.rp_hash),
		PRS_BLOB(PRS_ARRAY(user_hash)), PRS_INT(c->info.discoverable),
		PRS_INT(c->info.protect)));
}

static struct prs_bytes
read_entry(struct prs_reader *body, enum body_key key, size_t min, size_t max)
{
	struct prs_reader value;
	struct prs_bytes bytes;

	if (!prs_map_int(&value, body, key) && key > BODY_REQUIRED)
		return PRS_NOTHING;
	bytes = prs_read_bytes(&value, max);
	prs_read_require(body, !value.failed && bytes.len >= min);
	return bytes;
}

/* Returns whether the entry is there. */
static bool
read_fixed(void *out, struct prs_reader *body, enum body_key key, size_t len)
{
	return prs_copy(out, read_entry(body, key, len, len)) > 0;
}

static enum prs_result
load_body(struct credential *c, struct store *store)
{
	struct prs_writer stored = PRS_WRITER(c->body);
	struct prs_reader body;
	enum prs_result r = secret_load(&stored, store, SECRET_CREDENTIAL, c->info.id);

	if (r != PRS_OK && r != PRS_ERR_NOT_FOUND)
		return r;
	body = prs_read_document(prs_written(&stored));
	read_fixed(c->secret, &body, BODY_SECRET, sizeof(c->secret));
	read_fixed(c->info.point, &body, BODY_POINT, sizeof(c->info.point));
	c->info.rp_id = read_entry(&body, BODY_RP_ID, 0, PRS_MAX_RP_ID);
	c->info.user_id = read_entry(&body, BODY_USER_ID, 0, PRS_MAX_USER_ID);
	c->info.user_name = read_entry(&body, BODY_USER_NAME, 0, PRS_MAX_USER_NAME);
	c->info.display_name = read_entry(&body, BODY_DISPLAY_NAME, 0, PRS_MAX_USER_NAME);
	c->blob = read_entry(&body, BODY_BLOB, 0, CREDENTIAL_MAX_BLOB);
	c->has_hmac_secrets =
	    read_fixed(c->hmac_secrets, &body, BODY_HMAC_SECRETS, sizeof(c->hmac_secrets));
	c->has_large_blob_key =
	    read_fixed(c->large_blob_key, &body, BODY_LARGE_BLOB_KEY, sizeof(c->large_blob_key));
	return body.failed ? store_damaged(store) : PRS_OK;
}

enum prs_result
credential_load(struct credential *c, struct store *store, const uint8_t rp_hash[PRS_HASH_LEN],
    struct prs_bytes id)
{
	enum prs_result r;

	memset(c, 0, sizeof(*c));
	if (id.len != CREDENTIAL_ID_LEN)
		return PRS_ERR_NOT_FOUND;
	r = store_query(store,
	    "SELECT discoverable, protect, counter FROM credential WHERE id = ? AND rp_hash = ?",
	    PRS_ARGS(PRS_BLOB(id), STORE_HASH(rp_hash)));
	if (r != PRS_OK)
		return r;
	memcpy(c->info.rp_hash, rp_hash, PRS_HASH_LEN);
	c->info.id = PRS_BYTES(c->id, prs_copy(c->id, id));
	c->info.discoverable = prs_db_int(store->db, 0) != 0;
	c->info.protect = (uint8_t)prs_db_int(store->db, 1);
	c->counter = (uint32_t)prs_db_int(store->db, 2);
	return load_body(c, store);
}

enum prs_result
credential_delete(struct store *store, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	enum prs_result r = store_run(store, "DELETE FROM credential WHERE id = ? AND rp_hash = ?",
	    PRS_ARGS(PRS_BLOB(id), STORE_HASH(rp_hash)));

	if (r != PRS_OK || prs_db_changes(store->db) == 0)
		return r;
	return secret_erase(store, SECRET_CREDENTIAL, id);
}

enum prs_result
credential_count_use(struct store *store, struct credential *c)
{
	if (c->counter < UINT32_MAX)
		c->counter++;
	return store_run(store, "UPDATE credential SET counter = ? WHERE id = ?",
	    PRS_ARGS(PRS_INT(c->counter), PRS_BLOB(c->info.id)));
}
