/*
 * The host's credential callbacks, on Solo's credentials. Solo derives each private key from the
 * credential's id, and stores only resident keys, which are its discoverable credentials.
 */
#include "adapter.h"

_Static_assert(sizeof(struct solo_id) == PRS_SOLO_ID_LEN, "ids have no padding");

bool
prs_solo_owns(const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	return id.len > 0 && id.len <= PRS_SOLO_ID_LEN &&
	    u2f_authenticate_credential(id.ptr, (uint8_t)id.len, rp_hash) == 1;
}

static enum prs_result
derive_point(uint8_t point[PRS_POINT_LEN], struct prs_solo *solo, struct prs_bytes id)
{
	uint8_t secret[PRS_SECRET_LEN];
	enum prs_result r;

	generate_private_key(id.ptr, (int)id.len, NULL, 0, secret);
	r = solo->host.public_key(solo, point, secret);
	prs_wipe(secret, sizeof(secret));
	return r;
}

static enum prs_result
make(void *solo, struct prs_writer *out, uint8_t point[PRS_POINT_LEN],
    const uint8_t rp_hash[PRS_HASH_LEN], uint8_t protect)
{
	struct solo_id id = { .count = ctap_atomic_count(0) };

	if (id.count == 0)
		id.count = ctap_atomic_count(0);
	if (ctap_generate_rng(id.nonce, sizeof(id.nonce)) != 1)
		return PRS_ERR_HOST;
	memcpy(id.rp_hash, rp_hash, PRS_HASH_LEN);
	add_masked_metadata_for_credential(&id, protect);
	make_auth_tag(rp_hash, id.nonce, id.count, id.tag);
	prs_write_copy(out, &id, sizeof(id));
	return derive_point(point, solo, PRS_BYTES(&id, sizeof(id)));
}

static enum prs_result
sign(void *arg, uint8_t sig[PRS_SIG_LEN], const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id,
    const uint8_t digest[PRS_HASH_LEN])
{
	struct prs_solo *solo = arg;
	uint8_t secret[PRS_SECRET_LEN];
	enum prs_result r;

	if (!prs_solo_owns(rp_hash, id))
		return PRS_ERR_NOT_FOUND;
	generate_private_key(id.ptr, (int)id.len, NULL, 0, secret);
	r = solo->host.sign(solo, sig, secret, digest);
	prs_wipe(secret, sizeof(secret));
	return r;
}

/*
 * There is nothing to delete. A small key drops only credentials that it never passed to
 * credential_adopt(), and Solo stores nothing before that.
 */
static enum prs_result
drop(void *solo, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	(void)solo;
	(void)rp_hash;
	(void)id;
	return PRS_OK;
}

/* Loads a resident key. Returns false if its slot is free. */
static bool
load_resident(struct solo_resident *key, uint32_t slot)
{
	ctap_load_rk((int)slot, key);
	return key->id.count != 0 && key->id.count != UINT32_MAX;
}

static bool
find_resident(struct solo_resident *key, struct prs_bytes id)
{
	for (uint32_t slot = 0; slot < ctap_rk_size(); slot++)
		if (load_resident(key, slot) && prs_equal(id, PRS_BYTES(&key->id, sizeof(key->id))))
			return true;
	return false;
}

static struct prs_bytes
user_id_of(const struct solo_resident *key)
{
	return PRS_BYTES(key->user_id, key->user_id_len <= PRS_MAX_USER_ID ? key->user_id_len : 0);
}

bool
prs_solo_has_user(const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes user_id)
{
	struct solo_resident key;

	for (uint32_t slot = 0; slot < ctap_rk_size(); slot++)
		if (load_resident(&key, slot) && prs_same(key.id.rp_hash, rp_hash, PRS_HASH_LEN) &&
		    prs_equal(user_id_of(&key), user_id))
			return true;
	return false;
}

/*
 * Stores a discoverable credential as a resident key. That write is outside the store's
 * transaction, so a power cut can leave the resident key stored and its chain still pending. This
 * is harmless: the site already has the credential's id, and the next login settles the chain.
 */
static enum prs_result
adopt(void *solo, const struct prs_credential *c)
{
	struct solo_resident key;
	uint32_t slot = 0;

	(void)solo;
	if (c->id.len != sizeof(key.id))
		return PRS_ERR_NOT_FOUND;
	if (!c->discoverable || find_resident(&key, c->id))
		return PRS_OK;
	while (slot < ctap_rk_size() && load_resident(&key, slot))
		slot++;
	if (slot == ctap_rk_size())
		return PRS_ERR_FULL;
	memset(&key, 0, sizeof(key));
	prs_copy(&key.id, c->id);
	key.user_id_len = (uint8_t)prs_copy(key.user_id, c->user_id);
	key.rp_id_len = (uint8_t)prs_copy(key.rp_id, prs_truncate(c->rp_id, sizeof(key.rp_id)));
	prs_copy(key.user_name, prs_truncate(c->user_name, sizeof(key.user_name) - 1));
	prs_copy(key.display_name, prs_truncate(c->display_name, sizeof(key.display_name) - 1));
	ctap_increment_rk_store();
	ctap_store_rk((int)slot, &key);
	return PRS_OK;
}

void
prs_solo_set_credentials(struct prs_host *host)
{
	host->credential_make = make;
	host->credential_sign = sign;
	host->credential_drop = drop;
	host->credential_adopt = adopt;
}

static struct prs_bytes
text_of(char *field, size_t size)
{
	field[size - 1] = '\0';
	return prs_string(field);
}

enum prs_result
prs_solo_register(struct prs_writer *output, struct prs_solo *solo, struct prs_credential c,
    struct prs_bytes input)
{
	struct solo_resident key;
	uint32_t metadata = 0;
	enum prs_result r;

	/* A U2F key handle is shorter, and has no metadata. */
	if (c.id.len == sizeof(key.id)) {
		prs_copy(&key.id, c.id);
		metadata = read_metadata_from_masked_credential(&key.id);
	}
	if ((metadata & SOLO_ALGORITHM_MASK) != 0 || prs_is_dummy_site(c.rp_hash))
		return PRS_OK;
	if ((metadata & SOLO_PROTECT_MASK) <= PRS_PROTECT_VERIFIED)
		c.protect = (uint8_t)metadata;
	c.discoverable = find_resident(&key, c.id);
	if (c.discoverable && c.user_id.len == 0) {
		c.user_id = user_id_of(&key);
		c.user_name = text_of(key.user_name, sizeof(key.user_name));
		c.display_name = text_of(key.display_name, sizeof(key.display_name));
	}
	if ((r = derive_point(c.point, solo, c.id)) != PRS_OK)
		return r;
	return FINISH(solo, prs_ext_register(output, &solo->ext, &c, input));
}

enum prs_result
prs_solo_forget(struct prs_solo *solo, const void *id)
{
	const struct solo_id *own = id;

	return FINISH(solo, prs_ext_forget(&solo->ext, own->rp_hash, PRS_BYTES(own, sizeof(*own))));
}
