/* Stores fingerprints in buckets. A bucket is one value, and has its newest fingerprint first. */
#include "fingerprint.h"
#include "../common/storage.h"

/* The first byte of the hash chooses the bucket, and the next five are the fingerprint. */
#define FINGERPRINT_LEN 5
#define ITEM_LEN	(FINGERPRINT_LEN + 1) /* with its state */

static struct prs_bytes
fingerprint_of(const uint8_t id_hash[PRS_HASH_LEN])
{
	return PRS_BYTES(&id_hash[1], FINGERPRINT_LEN);
}

static struct prs_storage_name
bucket_name(const struct prs_call *c, const uint8_t id_hash[PRS_HASH_LEN])
{
	return prs_name_numbered(STORED_FINGERPRINTS, id_hash[0] % c->host->room.prints, 0);
}

/* A bucket that is not stored is empty. */
static void
load_bucket(struct prs_reader *bucket, struct prs_call *c, const struct prs_storage_name *name)
{
	prs_load(bucket, c, name);
	prs_read_require(bucket, prs_require(c, bucket->rest.len % ITEM_LEN == 0, PRS_ERR_CORRUPT));
}

uint8_t
prs_fingerprint_find(struct prs_call *c, const uint8_t id_hash[PRS_HASH_LEN])
{
	struct prs_storage_name name;
	struct prs_reader bucket;

	if (!SMALL_KEY)
		return FINGERPRINT_NONE;
	name = bucket_name(c, id_hash);
	for (load_bucket(&bucket, c, &name); prs_load_has_more(&bucket);) {
		const struct prs_bytes fingerprint = prs_read_raw(&bucket, FINGERPRINT_LEN);
		const uint8_t state = (uint8_t)prs_read_be(&bucket, 1);

		if (prs_equal(fingerprint, fingerprint_of(id_hash)))
			return state;
	}
	return FINGERPRINT_NONE;
}

void
prs_fingerprint_set(struct prs_call *c, const uint8_t id_hash[PRS_HASH_LEN], uint8_t state)
{
	struct prs_storage_name name;
	struct prs_reader bucket;
	struct prs_writer value;

	if (!SMALL_KEY)
		return;
	name = bucket_name(c, id_hash);
	load_bucket(&bucket, c, &name);
	value = prs_value_begin(c);
	prs_write_raw(&value, fingerprint_of(id_hash));
	prs_write_be(&value, state, 1);
	while (prs_load_has_more(&bucket) && value.size - value.len >= ITEM_LEN) {
		const struct prs_bytes item = prs_read_raw(&bucket, ITEM_LEN);

		if (!prs_equal(PRS_BYTES(item.ptr, FINGERPRINT_LEN), fingerprint_of(id_hash)))
			prs_write_raw(&value, item);
	}
	prs_save(c, &name, &value);
}

uint8_t
prs_fingerprint_covered(const struct prs_journal *journal)
{
	return (uint8_t)(FINGERPRINT_COVERED | journal->era % FINGERPRINT_COVERED);
}
