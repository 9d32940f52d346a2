/* Loads and saves the keys of the roster. */
#include "roster.h"
#include "../common/storage.h"

struct prs_bytes
prs_roster_name(const struct prs_roster_key *key)
{
	return PRS_BYTES(key->name, key->name_len);
}

void
prs_roster_set_name(struct prs_roster_key *key, struct prs_bytes name)
{
	key->name_len = prs_copy(key->name, name);
}

bool
prs_roster_find(struct prs_roster_key *key, struct prs_call *c, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	const struct prs_storage_name name = prs_name_with(STORED_ROSTER, id, PRS_DEVICE_ID_LEN);
	struct prs_reader value;

	memset(key, 0, sizeof(*key));
	prs_copy(key->id, prs_name_suffix(&name).rest);
	if (!prs_load(&value, c, &name))
		return false;
	prs_read_card(&key->card, &value);
	prs_read_fixed(key->pair_secret, &value, PRS_SECRET_LEN);
	prs_roster_set_name(key, prs_read_text(&value, PRS_MAX_NAME));
	key->standing = (enum prs_standing)prs_read_u8(&value, PRS_KEY_REVOKED);
	prs_read_device_id(key->successor, &value);
	if (prs_load_has_more(&value)) {
		prs_read_device_id(key->former, &value);
		key->renewed = prs_read_bool(&value);
		key->adopted = prs_read_bool(&value);
	}
	return prs_load_end(c, &value);
}

void
prs_roster_need(struct prs_roster_key *key, struct prs_call *c, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	prs_require(c, prs_roster_find(key, c, id), PRS_ERR_NOT_PAIRED);
}

bool
prs_roster_next(struct prs_roster_key *key, struct prs_call *c, struct prs_bytes after)
{
	struct prs_storage_name name = prs_name_with(STORED_ROSTER, after.ptr, after.len);
	struct prs_bytes id;

	if (!prs_name_next(&name, c, 0))
		return false;
	id = prs_name_suffix(&name).rest;
	return prs_require(c, id.len == PRS_DEVICE_ID_LEN, PRS_ERR_CORRUPT) &&
	    prs_roster_find(key, c, id.ptr);
}

void
prs_roster_save(struct prs_call *c, const struct prs_roster_key *key)
{
	const struct prs_storage_name name =
	    prs_name_with(STORED_ROSTER, key->id, PRS_DEVICE_ID_LEN);
	struct prs_writer value = prs_value_begin(c);

	prs_write_card(&value, &key->card);
	prs_write_fixed(&value, key->pair_secret, PRS_SECRET_LEN);
	prs_write_text(&value, prs_roster_name(key));
	prs_write_u32(&value, key->standing);
	prs_write_device_id(&value, key->successor);
	prs_write_device_id(&value, key->former);
	prs_write_bool(&value, key->renewed);
	prs_write_bool(&value, key->adopted);
	prs_save(c, &name, &value);
}

/* A renewed identity has passed its name on, so it does not count as having it. */
void
prs_roster_require_can_add(struct prs_call *c, const struct prs_roster_key *key, size_t max)
{
	struct prs_roster_key other;
	size_t others = 0;

	for (struct prs_bytes after = PRS_NOTHING; prs_roster_next(&other, c, after);
	     after = PRS_ARRAY(other.id)) {
		if (prs_same_id(other.id, key->id))
			continue;
		prs_require(c,
		    other.renewed || !prs_equal(prs_roster_name(&other), prs_roster_name(key)),
		    PRS_ERR_NAME_TAKEN);
		others++;
	}
	prs_require(c, others < max, PRS_ERR_LIMIT);
	WIPE(other);
}
