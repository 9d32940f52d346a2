/* Stores the draft, and checks the grant that completes it. */
#include "draft.h"
#include "../common/seal.h"
#include "../common/signed.h"
#include "../common/storage.h"
#include "credential.h"
#include "offer.h"
#include "part.h"

/* A step up to its signature: the heads, its kind, an id and a key. */
#define MAX_STEP_HEAD (6 + PRS_MAX_KEY_ID + PRS_COSE_ES256_LEN)

void
prs_draft_load(struct prs_draft *draft, struct prs_core *core, struct prs_call *c)
{
	const struct prs_storage_name name = prs_name(STORED_DRAFT);
	struct prs_signed object;
	struct prs_reader value;

	prs_require(c, prs_load(&value, c, &name), PRS_ERR_ORDER);
	draft->signed_core = prs_read_bytes(&value, PRS_MAX_PART);
	draft->parts = prs_read_u8(&value, PRS_MAX_PARTS);
	prs_read_fixed(draft->rest, &value, PRS_HASH_LEN);
	prs_read_require(&value,
	    prs_signed_core_parse(core, &object, draft->signed_core) &&
		!prs_is_deletion(core->traits));
	prs_load_end(c, &value);
}

void
prs_draft_save(struct prs_call *c, const struct prs_draft *draft)
{
	const struct prs_storage_name name = prs_name(STORED_DRAFT);
	struct prs_writer value = prs_value_begin(c);

	prs_write_bytes(&value, draft->signed_core);
	prs_write_u32(&value, draft->parts);
	prs_write_fixed(&value, draft->rest, PRS_HASH_LEN);
	prs_save(c, &name, &value);
}

static void
draft_erase(struct prs_call *c)
{
	const struct prs_storage_name name = prs_name(STORED_DRAFT);

	prs_erase(c, &name);
}

uint32_t
prs_reserve_number(struct prs_call *c, const struct prs_journal *journal)
{
	struct prs_entry unaccepted;

	prs_require(c, journal->count < UINT32_MAX, PRS_ERR_LIMIT);
	if (prs_entry_find(&unaccepted, c, journal->count)) {
		if (!prs_entry_has(&unaccepted, PRS_TRAIT_NOTE))
			prs_credential_drop(c, &unaccepted);
		prs_parts_erase(c, &unaccepted, PART_ABOUT);
		draft_erase(c);
		prs_entry_erase(c, unaccepted.number);
	}
	return journal->count;
}

/*
 * Checks that a step leads to what the draft's entry claimed: its fresh credential or, for a note,
 * this key's identity. A grant for an earlier claim of the record leads to a credential that is
 * gone.
 */
static void
require_step_to(struct prs_call *c, const struct prs_device *device, const struct prs_entry *entry,
    enum prs_kind kind, struct prs_bytes step)
{
	uint8_t buffer[MAX_STEP_HEAD];
	struct prs_writer head = PRS_WRITER(buffer);
	struct prs_target claimed;

	if (prs_entry_has(entry, PRS_TRAIT_NOTE))
		prs_identity_target(&claimed, device->id, &device->card);
	else
		prs_entry_target(&claimed, entry);
	prs_write_step_to(&head, kind, &claimed);
	prs_require(c, !head.failed && head.len < step.len && prs_same(buffer, step.ptr, head.len),
	    PRS_ERR_FORGED);
}

/*
 * In a transfer, the old key seals the grant under the transfer secret. In a recovery, the backup
 * seals it under its pair secret. Either seal opens only for the draft's core.
 */
void
prs_draft_accept(struct prs_entry *entry, struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, const struct prs_journal *journal,
    struct prs_bytes sealed_grant, bool note)
{
	const bool transfer = ceremony->purpose == PRS_PURPOSE_TAKE;
	uint8_t core_hash[PRS_HASH_LEN], buffer[MAX_UNSEALED];
	struct prs_seal seal = { .kind = SEALED_GRANT, .context = PRS_ARRAY(core_hash) };
	struct prs_writer content = PRS_WRITER(buffer);
	struct prs_paired_backup backup;
	struct prs_draft draft;
	struct prs_bytes grant;
	struct prs_core core;
	struct prs_hop hop;
	bool paired;

	if (transfer) {
		paired = ceremony->has_secret;
		seal.secret = ceremony->secret;
	} else {
		paired = prs_paired_find(&backup, c, ceremony->peer) && !backup.retired;
		seal.secret = backup.pair_secret;
	}
	prs_draft_load(&draft, &core, c);
	prs_require(c,
	    draft.parts == PART_COUNT(core.hops) && ((core.traits & PRS_TRAIT_NOTE) != 0) == note,
	    PRS_ERR_ORDER);
	prs_require(c, prs_same(draft.rest, core.rest, PRS_HASH_LEN), PRS_ERR_FORGED);
	prs_require(c, paired, PRS_ERR_NOT_PAIRED);

	prs_hash(core_hash, c, draft.signed_core);
	grant = prs_unseal(&content, c, &seal, sealed_grant);
	prs_require(c, prs_hop_parse(&hop, grant) && grant.len <= PRS_MAX_PART, PRS_ERR_FORGED);
	prs_require(c, note || prs_equal(hop.from_id, core.id), PRS_ERR_FORGED);
	prs_entry_need(entry, c, journal->count);
	require_step_to(
	    c, device, entry, transfer ? PRS_KIND_TRANSFER : PRS_KIND_RECOVER, hop.step);

	/* The new credential delegates to the same recovery key as the lost one. */
	if (!transfer && core.offer.serial != 0)
		prs_offer_keep(c, &backup, entry->number, &core.offer);
	prs_part_save(c, entry->number, PART_HOP(entry->hops - 1), grant);
	draft_erase(c);
	WIPE(backup);
	WIPE(buffer);
}
