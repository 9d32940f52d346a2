/* Offers and records, as a platform carries them and a service keeps them. */
#include "conform.h"

struct prs_bytes
offer(struct party *backup)
{
	struct prs_bytes sealed;
	struct prs_reader r;

	if (backup->ceremony.purpose != PRS_PURPOSE_RECOVER)
		enter(backup, PRS_PURPOSE_SET_UP, NULL, NULL);
	ASK(backup, OP(OFFERS), NUMBER(1), NUMBER(0));
	r = prs_reader(item_at(backup, 0));
	prs_read_tuple(&r, 2);
	prs_read_u32(&r);
	sealed = prs_read_bytes(&r, PRS_MAX_SEALED);
	expect_read(backup, &r);
	return sealed;
}

/* Passes the key's own id as the backup, since JOURNAL accepts one that is not paired. */
uint32_t
entries(struct party *key)
{
	uint32_t count;

	ASK(key, OP(JOURNAL), ID(key), NUMBER(UINT32_MAX));
	count = number_at(key, 0);
	return expect(count > 0, "The journal lacks the identity.") ? count : 1;
}

uint8_t
traits(struct party *key, const struct party *backup, uint32_t number)
{
	struct prs_reader r;
	uint8_t first;

	ASK(key, OP(JOURNAL), ID(backup), NUMBER(number));
	r = prs_reader(bytes_at(key, 1));
	first = (uint8_t)prs_read_be(&r, 1);
	expect(!r.failed && r.rest.len + 1 + number == number_at(key, 0),
	    "JOURNAL does not have a byte for each entry from %u on.", number);
	return first;
}

void
find_backup(struct party *key, const struct party *backup)
{
	for (uint32_t index = 0; index < PRS_MAX_BACKUPS; index++)
		if (!ASK(key, OP(BACKUP), NUMBER(index)) ||
		    prs_equal(bytes_at(key, 0), PRS_ARRAY(backup->id)))
			return;
	expect(false, "BACKUP does not list a backup that is paired.");
}

void
complete(struct record *record, struct party *key, const struct party *backup, uint32_t number)
{
	uint32_t total = number_at(key, 2);

	keep(&record->tag, bytes_at(key, 0));
	record->serial = number_at(key, 1);
	record->count = 0;
	expect(record->tag.len == PRS_TAG_LEN && total >= PRS_FIXED_PARTS && total <= MAX_PARTS,
	    "Record %u has a tag of %zu bytes, and %u parts.", number, record->tag.len, total);
	for (bool asked = false; ok(); asked = true) {
		struct prs_reader parts = prs_reader(item_at(key, 3));
		size_t given = prs_read_array(&parts, total - record->count);

		expect(given > 0 || !asked, "RECORD gives no part of record %u.", number);
		while (given-- > 0)
			keep(
			    &record->part[record->count++], prs_read_bytes(&parts, PRS_MAX_SEALED));
		if (!expect_read(key, &parts) || record->count == total)
			return;
		ASK(key, OP(RECORD), ID(backup), NUMBER(number), NUMBER((uint32_t)record->count),
		    BYTES(PRS_NOTHING));
	}
}

void
fetch(struct record *record, struct party *key, const struct party *backup, uint32_t number,
    struct prs_bytes offer)
{
	ASK(key, OP(RECORD), ID(backup), NUMBER(number), NUMBER(0), BYTES(offer));
	complete(record, key, backup, number);
}

void
sync_key(struct party *key, struct party *backup)
{
	uint32_t count = entries(key);
	struct record discarded;

	if (key->backup == NULL)
		key->backup = backup;
	expect(count <= MAX_ENTRIES, "The journal has %u entries, more than were made.", count);
	find_backup(key, backup);
	for (uint32_t number = number_at(key, 6); number < count && ok(); number++) {
		uint8_t has = traits(key, backup, number);

		if (has != PRS_TRAIT_SHED)
			fetch(key->backup == backup ? &key->records[number] : &discarded, key,
			    backup, number,
			    has & (PRS_TRAIT_HAS_OFFER | PRS_TRAIT_DELETED) ? PRS_NOTHING :
									      offer(backup));
	}
	ASK(key, OP(STORED), ID(backup), NUMBER(count));
}

struct prs_core
core_of(const struct record *record)
{
	struct prs_signed object;
	struct prs_core core;

	if (ok() && prs_signed_parse(&object, VIEW(record->part[0])) &&
	    prs_core_parse(&core, object.body))
		return core;
	expect(false, "A record's core is malformed.");
	return (struct prs_core){ 0 };
}

/* Leaves the backup in a ceremony in which it reads this key's records. */
static void
start_reading(struct party *key, struct party *backup)
{
	const struct ceremony *ceremony = &backup->ceremony;

	if (ceremony->purpose == PRS_PURPOSE_REVOKE ||
	    (ceremony->purpose == PRS_PURPOSE_RECOVER && ceremony->lost == key))
		return;
	enter(backup, PRS_PURPOSE_LIST, NULL, NULL);
	if (TRY(backup, OP(KIN), ID(key)) == PRS_ERR_NOT_PAIRED && ASK(key, OP(INFO)))
		ASK(backup, OP(MEET), ITEM(item_at(key, 1)));
}

void
unseal(struct record *record, struct party *key, struct party *backup)
{
	uint8_t rest[PRS_HASH_LEN] = { 0 };
	struct prs_core core;

	start_reading(key, backup);
	for (size_t i = 0; i < record->count; i++) {
		ASK(backup, OP(OPEN), ID(key), BLOB(record->part[i]));
		keep(&record->part[i], bytes_at(backup, 0));
		if (i > 0)
			hash(rest, PRS_ARRAY(rest), VIEW(record->part[i]));
	}
	ASK(backup, OP(CHECK), ID(key), BLOB(record->part[0]));
	core = core_of(record);
	expect(prs_same(core.rest, rest, sizeof(rest)) &&
		core.hops + (size_t)PRS_FIXED_PARTS == record->count,
	    "The core of record %u does not bind its other parts.", core.number);
	expect(core.offer.serial == record->serial,
	    "Record %u has another serial than RECORD says.", core.number);
}

void
read_record(struct record *record, struct party *key, struct party *backup, uint32_t number)
{
	*record = key->records[number < MAX_ENTRIES ? number : PRS_IDENTITY];
	unseal(record, key, backup);
	expect(core_of(record).number == number, "Record %u has another number.", number);
}

void
expect_core(const struct record *record, const struct account *account, uint8_t traits)
{
	struct prs_core core = core_of(record);

	expect(prs_same(core.rp_hash, account->rp_hash, PRS_HASH_LEN) &&
		prs_equal(core.id, VIEW(account->newest)),
	    "Record %u names another site or credential.", core.number);
	/* Some keys give every credential an hmac-secret. */
	expect((core.traits & ~PRS_TRAIT_SECRETS) == traits,
	    "Record %u has the traits 0x%02x, not 0x%02x.", core.number, core.traits, traits);
}

void
fetch_hops(struct record *record, struct party *key, enum prs_op op, struct argument subject)
{
	int status;

	record->count = PRS_FIXED_PARTS;
	for (uint32_t back = 0; back < MAX_PARTS - PRS_FIXED_PARTS; back++) {
		struct blob *oldest = &record->part[PRS_FIXED_PARTS];

		if ((status = TRY(key, NUMBER(op), subject, NUMBER(back))) != PRS_OK)
			break;
		memmove(&oldest[1], oldest, back * sizeof(*oldest));
		keep(oldest, bytes_at(key, 0));
		record->count++;
	}
	expect_status(key, status, PRS_ERR_NOT_FOUND);
}
