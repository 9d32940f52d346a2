/*
 * RETIRE and ROTATE end the power of a backup that may have been stolen. A small key has neither:
 * it could not read its records under a new identity, nor hold a rotation for each site that never
 * takes one.
 */
#include "credential.h"
#include "draft.h"
#include "index.h"
#include "note.h"
#include "offer.h"
#include "operations.h"
#include "part.h"
#include "renew.h"

static void
confirm_retirement(struct prs_call *c, uint8_t slot)
{
	struct prs_note description;

	prs_description_load(&description, c, slot);
	prs_confirm(c,
	    &(struct prs_prompt){
		.action = PRS_ACTION_RETIRE, .subject = description.descriptor.backup_name });
	WIPE(description);
}

/*
 * RETIRE: after a touch, stops making records for a backup, and renews the identity that it could
 * recover. Its offers stay with their entries, and show ROTATE which credentials to replace.
 */
void
prs_op_retire(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal,
    const struct prs_retire_args *args)
{
	struct prs_paired_backup backup;

	prs_paired_need(&backup, c, args->backup);
	confirm_retirement(c, backup.slot);
	backup.retired = true;
	prs_note_issue(c, journal, &backup, PRS_NOTHING);
	WIPE(backup);
	prs_renew(c, device, journal);
}

/* Says whether a retired backup has a delegation from the entry, and nothing replaces it yet. */
static bool
needs_replacement(struct prs_call *c, const struct prs_entry *entry)
{
	struct prs_paired_backup backup;
	bool exposed = false;

	for (uint8_t slot = 0; !exposed && prs_paired_load(&backup, c, slot); slot++)
		exposed = backup.retired && prs_offer_exists(c, entry->number, slot);
	WIPE(backup);
	return exposed && entry->number != PRS_IDENTITY && entry->replacement == 0 &&
	    !prs_entry_has(entry, PRS_TRAIT_DELETED);
}

/* The offers of the backups in use serve the replacement too, so it needs none from their pools. */
static void
copy_offers(struct prs_call *c, uint32_t to, uint32_t from)
{
	struct prs_paired_backup backup;
	struct prs_offer offer;

	for (uint8_t slot = 0; prs_paired_load(&backup, c, slot); slot++)
		if (!backup.retired && prs_offer_find(&offer, c, from, slot))
			prs_offer_keep(c, &backup, to, &offer);
	WIPE(backup);
}

static void
copy_secrets(struct prs_call *c, const struct prs_entry *to, const struct prs_entry *from)
{
	if (prs_ok(c) && c->host->credential_bequeath != NULL)
		c->status = c->host->credential_bequeath(
		    c->arg, from->rp_hash, prs_entry_id(from), prs_entry_id(to));
}

/*
 * ROTATE: makes a fresh credential to replace an entry's, and has the old one sign a transfer step
 * to it. The old one stays until the site is seen to have the new. The result is the replacement's
 * number, or empty if the entry needs none.
 */
void
prs_op_rotate(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal,
    const struct prs_rotate_args *args)
{
	uint8_t buffer[TRANSFER_HOP_LEN(PRS_MAX_KEY_ID)];
	struct prs_writer hop = PRS_WRITER(buffer);
	struct prs_entry old, replacement;
	struct prs_target to;

	prs_entry_as_recorded(&old, c, device, journal, args->number);
	if (!needs_replacement(c, &old))
		return;
	prs_require(c,
	    c->host->credential_bequeath != NULL || !prs_entry_has(&old, PRS_TRAIT_SECRETS),
	    PRS_ERR_UNSUPPORTED);

	replacement = old;
	replacement.number = prs_reserve_number(c, journal);
	replacement.replaced = old.number;
	replacement.marks &= MARK_SETTLED | MARK_UNSUPPORTED;
	prs_credential_make(&replacement, c);
	copy_secrets(c, &replacement, &old);
	copy_offers(c, replacement.number, old.number);
	prs_part_save(c, replacement.number, PART_ABOUT, prs_part_load(c, old.number, PART_ABOUT));

	prs_entry_target(&to, &replacement);
	prs_write_transfer_hop(&hop, c, device, &old, &to);
	replacement.hops = prs_hops_extend(c, replacement.number, &old, prs_written(&hop));
	old.replacement = replacement.number;
	prs_entry_save(c, &old);
	prs_index_add(c, journal, &replacement);

	prs_write_array(&c->reply, 1);
	prs_write_u32(&c->reply, replacement.number);
}
