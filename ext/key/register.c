/* The host's hooks for a new credential, and for one that a login shows to be unknown. */
#include "../common/crypto.h"
#include "../common/storage.h"
#include "draft.h"
#include "fingerprint.h"
#include "index.h"
#include "offer.h"
#include "part.h"
#include "record.h"
#include "room.h"

#define ARRAY_HEAD_ROOM 1   /* for an array of at most PRS_MAX_BACKUPS records */
#define MIN_RECORD_ROOM 256 /* with less room in the output, an offer is left unspent */

/* A small key that is full counts the credential as missed, once. Each later login tries again. */
static bool
find_room(struct prs_call *c, struct prs_journal *journal, const struct prs_credential *credential)
{
	uint8_t id_hash[PRS_HASH_LEN];
	bool fits, missed;

	if (!SMALL_KEY)
		return true;
	fits = prs_room_make(c, journal);
	prs_id_hash(id_hash, c, credential->rp_hash, credential->id);
	missed = prs_fingerprint_find(c, id_hash) == FINGERPRINT_MISSED;
	if (!fits && !missed)
		prs_missed_begin(c, journal, id_hash);
	else if (fits && missed)
		prs_missed_end(c, journal, id_hash);
	return fits;
}

/* Adds the credential to the journal. Returns false after an error, and if there is no room. */
static bool
add_entry(struct prs_entry *entry, struct prs_call *c, struct prs_journal *journal,
    const struct prs_credential *credential)
{
	struct prs_writer details;

	if (!prs_require(c,
		credential->id.len > 0 && credential->id.len <= PRS_MAX_KEY_ID &&
		    credential->user_id.len <= PRS_MAX_USER_ID &&
		    credential->protect <= PRS_PROTECT_VERIFIED,
		PRS_ERR_LIMIT))
		return false;
	prs_require(c, !prs_is_reserved(c, credential->rp_hash), PRS_ERR_FORGED);
	if (!find_room(c, journal, credential))
		return false;

	prs_entry_init(entry, prs_reserve_number(c, journal));
	memcpy(entry->rp_hash, credential->rp_hash, PRS_HASH_LEN);
	prs_entry_set_id(entry, credential->id);
	memcpy(entry->point, credential->point, PRS_POINT_LEN);
	if (credential->discoverable)
		entry->traits |= PRS_TRAIT_DISCOVERABLE;
	if (credential->has_secrets)
		entry->traits |= PRS_TRAIT_SECRETS;
	if (credential->protect != 0)
		entry->protect = credential->protect;

	details = prs_value_begin(c);
	prs_write_about(&details, credential);
	prs_details_save(c, entry->number, &details);
	prs_index_add(c, journal, entry);
	return prs_ok(c);
}

/* Takes one backup's offer for the entry, and writes [backup, number, record]. */
static void
write_cover(struct prs_writer *w, struct prs_call *c, const struct prs_entry *entry,
    const uint8_t backup_id[PRS_DEVICE_ID_LEN], struct prs_bytes sealed_offer)
{
	struct prs_paired_backup backup;
	struct prs_device device;
	struct prs_offer offer;

	prs_paired_need(&backup, c, backup_id);
	prs_require(c, !prs_offer_exists(c, entry->number, backup.slot), PRS_ERR_STALE_OFFER);
	prs_require(c, w->size - w->len >= MIN_RECORD_ROOM, PRS_ERR_LIMIT);
	prs_offer_take(&offer, c, &backup, entry->number, sealed_offer);
	prs_device_load(&device, c, PRS_ROLE_KEY);

	prs_write_array(w, 3);
	prs_write_device_id(w, backup.id);
	prs_write_u32(w, entry->number);
	prs_write_record(w, c, &device, &backup, entry, &offer, PART_CORE);
	WIPE(backup);
	WIPE(device);
}

/* No input may fail a registration. These errors only leave the credential for the next sync. */
static void
forgive_bad_offer(struct prs_call *c)
{
	if (c->status == PRS_ERR_NOT_PAIRED || c->status == PRS_ERR_FORGED ||
	    c->status == PRS_ERR_STALE_OFFER || c->status == PRS_ERR_LIMIT)
		c->status = PRS_OK;
}

/*
 * The input is [[backup, sealed offer] ...]. Writes an array of the records that it gives, if any.
 */
static void
write_covers(
    struct prs_writer *w, struct prs_call *c, const struct prs_entry *entry, struct prs_bytes input)
{
	struct prs_reader r = prs_reader(input);
	const size_t start = w->len;
	size_t count = 0;

	for (size_t left = prs_read_array(&r, PRS_MAX_BACKUPS); left > 0; left--) {
		uint8_t backup_id[PRS_DEVICE_ID_LEN];
		struct prs_bytes sealed_offer;
		const size_t mark = w->len;

		prs_read_tuple(&r, 2);
		prs_read_device_id(backup_id, &r);
		sealed_offer = prs_read_bytes(&r, PRS_MAX_SEALED);
		if (r.failed)
			break;
		write_cover(w, c, entry, backup_id, sealed_offer);
		if (!prs_ok(c))
			prs_write_rewind(w, mark);
		else if (prs_keep_if_fits(w, mark, ARRAY_HEAD_ROOM))
			count++;
		forgive_bad_offer(c);
	}
	if (count > 0)
		prs_wrap_array(w, start, count);
}

enum prs_result
prs_ext_register(struct prs_writer *output, struct prs_ext *ext,
    const struct prs_credential *credential, struct prs_bytes input)
{
	const bool wants_records = input.len > 0 && !output->failed;
	const size_t start = output->len;
	struct prs_journal journal, as_loaded;
	struct prs_call call, *c = &call;
	struct prs_entry entry;

	prs_call_start(c, ext);
	prs_journal_load(&journal, c);
	as_loaded = journal;
	if (add_entry(&entry, c, &journal, credential) && wants_records)
		write_covers(output, c, &entry, input);
	prs_journal_save(c, &journal, &as_loaded);
	if (wants_records) {
		if (!prs_ok(c))
			prs_write_rewind(output, start);
		prs_wipe_room(output);
	}
	return prs_call_finish(c);
}

enum prs_result
prs_ext_recognise(struct prs_ext *ext, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	uint8_t id_hash[PRS_HASH_LEN];
	struct prs_call call, *c = &call;
	struct prs_journal journal;
	struct prs_place place;

	prs_call_start(c, ext);
	prs_journal_load(&journal, c);
	prs_id_hash(id_hash, c, rp_hash, id);
	prs_require(c,
	    prs_index_find_own(&place, c, id_hash) ||
		prs_fingerprint_find(c, id_hash) == prs_fingerprint_covered(&journal),
	    PRS_ERR_NOT_FOUND);
	return prs_call_finish(c);
}
