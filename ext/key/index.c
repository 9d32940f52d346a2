/* Keeps the indexes of entries. */
#include "index.h"
#include "../common/crypto.h"
#include "../common/storage.h"
#include "fingerprint.h"
#include "part.h"

#define SITE_PREFIX_LEN 16

void
prs_id_hash(uint8_t id_hash[PRS_HASH_LEN], struct prs_call *c, const uint8_t rp_hash[PRS_HASH_LEN],
    struct prs_bytes id)
{
	prs_hash_joined(id_hash, c, PRS_BYTES(rp_hash, PRS_HASH_LEN), id);
}

static struct prs_storage_name
id_name(enum prs_storage_kind kind, const uint8_t id_hash[PRS_HASH_LEN])
{
	return prs_name_with(kind, id_hash, PRS_MAX_STORAGE_NAME - 1);
}

static struct prs_storage_name
own_id_name(struct prs_call *c, const struct prs_entry *entry)
{
	uint8_t id_hash[PRS_HASH_LEN];

	prs_id_hash(id_hash, c, entry->rp_hash, prs_entry_id(entry));
	return id_name(STORED_OWN_ID, id_hash);
}

/*
 * The number is inverted, so that the newest comes first. Number 0 gives the name before them all.
 */
static struct prs_storage_name
pending_name(const uint8_t rp_hash[PRS_HASH_LEN], uint32_t number)
{
	uint8_t buffer[SITE_PREFIX_LEN + sizeof(number)];
	struct prs_writer suffix = PRS_WRITER(buffer);

	prs_write_copy(&suffix, rp_hash, SITE_PREFIX_LEN);
	if (number != 0)
		prs_write_be(&suffix, ~number, sizeof(number));
	return prs_name_with(STORED_PENDING, buffer, suffix.len);
}

static bool
place_load(struct prs_place *place, struct prs_call *c, const struct prs_storage_name *name)
{
	struct prs_reader value;

	*place = (struct prs_place){ 0 };
	if (!prs_load(&value, c, name))
		return false;
	place->number = prs_read_u32(&value);
	place->position = prs_read_u8(&value, PRS_MAX_HOPS);
	return prs_load_end(c, &value);
}

static void
place_save(
    struct prs_call *c, const struct prs_storage_name *name, uint32_t number, uint8_t position)
{
	struct prs_writer value = prs_value_begin(c);

	prs_write_u32(&value, number);
	prs_write_u32(&value, position);
	prs_save(c, name, &value);
}

/* Erases a name unless it has come to lead to another entry. */
static void
place_erase(struct prs_call *c, const struct prs_storage_name *name, uint32_t number)
{
	struct prs_place place;

	if (place_load(&place, c, name) && place.number == number)
		prs_erase(c, name);
}

bool
prs_index_find_own(struct prs_place *place, struct prs_call *c, const uint8_t id_hash[PRS_HASH_LEN])
{
	const struct prs_storage_name name = id_name(STORED_OWN_ID, id_hash);

	return place_load(place, c, &name);
}

bool
prs_index_find_old(struct prs_place *place, struct prs_call *c, const uint8_t id_hash[PRS_HASH_LEN])
{
	const struct prs_storage_name name = id_name(STORED_OLD_ID, id_hash);

	return place_load(place, c, &name);
}

bool
prs_index_next_pending(
    uint32_t *number, struct prs_call *c, const uint8_t rp_hash[PRS_HASH_LEN], bool other_sites)
{
	struct prs_storage_name name = pending_name(rp_hash, *number);
	struct prs_reader suffix;

	if (!prs_name_next(&name, c, other_sites ? 0 : SITE_PREFIX_LEN))
		return false;
	suffix = prs_name_suffix(&name);
	prs_read_raw(&suffix, SITE_PREFIX_LEN);
	*number = ~prs_read_be(&suffix, sizeof(*number));
	return prs_require_end(c, &suffix, PRS_ERR_CORRUPT);
}

static void
old_id_hash(uint8_t id_hash[PRS_HASH_LEN], struct prs_call *c, const struct prs_entry *entry,
    uint8_t position)
{
	struct prs_hop hop;

	prs_hop_load(&hop, c, entry, position);
	prs_id_hash(id_hash, c, entry->rp_hash, hop.from_id);
}

/*
 * Two recoveries of one credential can meet on a key. The old id then leads to the shorter pending
 * chain, which is the one that is sure to fit in a login.
 */
static void
add_old_id(struct prs_call *c, const struct prs_entry *entry, uint8_t position)
{
	uint8_t id_hash[PRS_HASH_LEN];
	struct prs_storage_name name;
	struct prs_entry other;
	struct prs_place place;

	old_id_hash(id_hash, c, entry, position);
	name = id_name(STORED_OLD_ID, id_hash);
	if (place_load(&place, c, &name) && prs_entry_find(&other, c, place.number) &&
	    other.hops > 0 && other.hops - place.position <= entry->hops - position)
		return;
	place_save(c, &name, entry->number, position);
}

/* What the entry adds to the journal's pending count. */
static uint32_t
pending_weight(const struct prs_entry *entry)
{
	return SMALL_KEY ? entry->hops : entry->hops > 0;
}

void
prs_index_add(struct prs_call *c, struct prs_journal *journal, const struct prs_entry *entry)
{
	struct prs_storage_name name;

	prs_entry_save(c, entry);
	/* The old ids of a replacement go on leading to the entry that it replaces. */
	if (entry->replaced == 0)
		for (uint8_t position = 0; position < entry->hops; position++)
			add_old_id(c, entry, position);
	name = own_id_name(c, entry);
	place_save(c, &name, entry->number, entry->hops);
	if (entry->hops > 0 && prs_entry_has(entry, PRS_TRAIT_DISCOVERABLE)) {
		name = pending_name(entry->rp_hash, entry->number);
		place_save(c, &name, entry->number, entry->hops);
	}
	journal->count++;
	journal->pending += pending_weight(entry);
}

static void
remove_old_id(struct prs_call *c, const struct prs_entry *entry, uint8_t position, bool taken)
{
	uint8_t id_hash[PRS_HASH_LEN];
	struct prs_storage_name name;

	old_id_hash(id_hash, c, entry, position);
	name = id_name(STORED_OLD_ID, id_hash);
	place_erase(c, &name, entry->number);
	if (taken)
		prs_fingerprint_set(c, id_hash, FINGERPRINT_INHERITED);
}

void
prs_index_end_chain(
    struct prs_call *c, struct prs_journal *journal, struct prs_entry *entry, bool taken)
{
	const struct prs_storage_name name = pending_name(entry->rp_hash, entry->number);

	if (entry->hops == 0)
		return;
	if (SMALL_KEY)
		for (uint8_t position = 0; position < entry->hops; position++)
			remove_old_id(c, entry, position, taken);
	journal->pending -= pending_weight(entry);
	prs_parts_erase(c, entry, PART_HOP(0));
	prs_erase(c, &name);
}

/* A stateless id that logs in after its deletion has a later entry, which then keeps the index. */
void
prs_index_remove(struct prs_call *c, const struct prs_entry *entry)
{
	const struct prs_storage_name name = own_id_name(c, entry);

	place_erase(c, &name, entry->number);
}
