/* Renews the key's identity. */
#include "renew.h"
#include "credential.h"
#include "note.h"

static void
renew_backup(struct prs_call *c, const struct prs_device *next, struct prs_journal *journal,
    struct prs_paired_backup *backup, struct prs_bytes hop)
{
	struct prs_note description;

	prs_description_load(&description, c, backup->slot);
	prs_pair_secret(backup->pair_secret, c, next, &description.card, true);
	WIPE(description);
	backup->stored = 0;
	prs_note_issue(c, journal, backup, hop);
}

void
prs_renew(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal)
{
	uint8_t buffer[TRANSFER_HOP_LEN(PRS_DEVICE_ID_LEN)];
	struct prs_writer hop = PRS_WRITER(buffer);
	struct prs_paired_backup backup;
	struct prs_entry identity;
	struct prs_device next;
	struct prs_target to;

	prs_device_create(&next, c, PRS_ROLE_KEY);
	prs_identity_target(&to, next.id, &next.card);
	prs_entry_as_recorded(&identity, c, device, journal, PRS_IDENTITY);
	prs_write_transfer_hop(&hop, c, device, &identity, &to);

	for (uint8_t slot = 0; prs_paired_load(&backup, c, slot); slot++)
		if (!backup.retired)
			renew_backup(c, &next, journal, &backup, prs_written(&hop));
	WIPE(backup);
	WIPE(next);
}
