/*
 * The new key's side of a recovery or a transfer. For each record, CLAIM makes a fresh credential,
 * INHERIT takes the other parts, and ACCEPT takes the step that the backup or the old key grants.
 */
#include "../common/signed.h"
#include "credential.h"
#include "draft.h"
#include "fingerprint.h"
#include "index.h"
#include "operations.h"
#include "paired.h"
#include "part.h"
#include "room.h"

/* Says whether the key has, or has retired, the backup that a note is about. */
static bool
has_backup(struct prs_call *c, const struct prs_core *note)
{
	struct prs_paired_backup backup;
	bool found;

	if (!prs_require(c, prs_is_reserved(c, note->rp_hash) && note->id.len == PRS_DEVICE_ID_LEN,
		PRS_ERR_MALFORMED))
		return false;
	found = prs_paired_find(&backup, c, note->id.ptr);
	WIPE(backup);
	return found;
}

/* Says whether one of the key's chains, settled or not, has ever led from the core's credential. */
static bool
has_credential(struct prs_call *c, const struct prs_core *core)
{
	uint8_t id_hash[PRS_HASH_LEN];
	struct prs_place place;

	prs_require(c, !prs_is_reserved(c, core->rp_hash), PRS_ERR_FORGED);
	prs_id_hash(id_hash, c, core->rp_hash, core->id);
	return prs_index_find_old(&place, c, id_hash) ||
	    prs_fingerprint_find(c, id_hash) == FINGERPRINT_INHERITED;
}

/* Stores the draft of a record. The entry counts the hop that the grant will add. */
static void
start_draft(struct prs_entry *entry, struct prs_call *c, const struct prs_journal *journal,
    const struct prs_core *core, struct prs_bytes signed_core)
{
	prs_entry_from_core(entry, core);
	entry->number = prs_reserve_number(c, journal);
	entry->traits &= (uint8_t)~PRS_TRAIT_SECRETS;
	if (entry->hops < PRS_MAX_HOPS)
		entry->hops++;
	if (!prs_entry_has(entry, PRS_TRAIT_NOTE))
		prs_credential_make(entry, c);
	prs_entry_save(c, entry);
	prs_draft_save(c, &(struct prs_draft){ .signed_core = signed_core, .parts = 1 });
}

/*
 * A note needs no credential, so its claim is null. It is taken even when a small key is full,
 * because a key frees entries only by syncing to its backups.
 */
static void
claim_note(struct prs_call *c, const struct prs_journal *journal, const struct prs_core *core,
    struct prs_bytes signed_core)
{
	struct prs_entry entry;

	if (has_backup(c, core))
		return;
	start_draft(&entry, c, journal, core, signed_core);
	prs_write_array(&c->reply, 1);
	prs_write_null(&c->reply);
}

static void
claim_credential(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal,
    const struct prs_core *core, struct prs_bytes signed_core)
{
	uint8_t core_hash[PRS_HASH_LEN];
	struct prs_target credential;
	struct prs_entry entry;

	if (has_credential(c, core))
		return;
	if (SMALL_KEY)
		prs_require(c,
		    journal->pending + core->hops < c->host->room.steps &&
			prs_room_make(c, journal),
		    PRS_ERR_FULL);
	start_draft(&entry, c, journal, core, signed_core);

	prs_hash(core_hash, c, signed_core);
	prs_entry_target(&credential, &entry);
	prs_write_array(&c->reply, 1);
	prs_write_claim(&c->reply, c, device, core_hash, &credential);
}

/*
 * CLAIM: makes a credential like the one in the core. The key's identity then signs its id and
 * point with the core's hash. The result is empty if the key has inherited this record before.
 *
 * The new key cannot check who signed the core. The backup or the old key does, before it grants.
 */
void
prs_op_claim(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal,
    const struct prs_claim_args *args)
{
	struct prs_signed object;
	struct prs_core core;

	prs_require(c,
	    prs_signed_core_parse(&core, &object, args->signed_core) &&
		!prs_is_deletion(core.traits),
	    PRS_ERR_MALFORMED);
	if (core.traits & PRS_TRAIT_NOTE)
		claim_note(c, journal, &core, args->signed_core);
	else
		claim_credential(c, device, journal, &core, args->signed_core);
}

/* A record with the most hops that there can be gives up its oldest, to make room for the grant. */
static void
inherit_hop(struct prs_call *c, uint32_t number, const struct prs_core *core, uint8_t index,
    struct prs_bytes part)
{
	struct prs_hop hop;

	prs_require(c, prs_hop_parse(&hop, part), PRS_ERR_MALFORMED);
	if (core->hops < PRS_MAX_HOPS)
		prs_part_save(c, number, index, part);
	else if (index > PART_HOP(0))
		prs_part_save(c, number, (uint8_t)(index - 1), part);
}

/* INHERIT: stores the draft's next part, and takes it into the hash that ACCEPT will check. */
void
prs_op_inherit(
    struct prs_call *c, const struct prs_journal *journal, const struct prs_inherit_args *args)
{
	struct prs_credential details;
	struct prs_draft draft;
	struct prs_core core;

	prs_draft_load(&draft, &core, c);
	prs_require(c, draft.parts < PART_COUNT(core.hops), PRS_ERR_ORDER);
	if (draft.parts == PART_ABOUT) {
		prs_require(c, prs_about_parse(&details, args->part), PRS_ERR_MALFORMED);
		prs_part_save(c, journal->count, PART_ABOUT, args->part);
	} else {
		inherit_hop(c, journal->count, &core, draft.parts, args->part);
	}
	prs_rest_add(draft.rest, c, args->part);
	draft.parts++;
	prs_draft_save(c, &draft);
}

/*
 * ACCEPT: completes the draft with its grant, and adds the credential to the journal as pending. It
 * answers no login until its own record is stored. The result counts the oldest hops that a login
 * has no room for.
 */
void
prs_op_accept(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, struct prs_journal *journal,
    const struct prs_accept_args *args)
{
	struct prs_entry entry;

	prs_draft_accept(&entry, c, device, ceremony, journal, args->grant, false);
	prs_index_add(c, journal, &entry);
	prs_write_array(&c->reply, 1);
	prs_write_u32(&c->reply, prs_hops_reach(c, &entry));
}
