/* Makes labels from a record's details. */
#include <stdio.h>
#include <string.h>

#include "platform/lib/base/format.h"
#include "platform/lib/records/label.h"
#include "platform/lib/records/record.h"
#include "util/text.h"

#define HASH_SHOWN 8

const char *
pf_site_name(char out[PF_LABEL_SIZE], struct prs_bytes rp_id, const uint8_t rp_hash[PRS_HASH_LEN])
{
	char hash[2 * HASH_SHOWN + 1];

	if (rp_id.len > 0)
		return prs_text_escape(out, PF_LABEL_SIZE, rp_id);
	snprintf(out, PF_LABEL_SIZE, "U2F site %s", pf_hex(hash, PRS_BYTES(rp_hash, HASH_SHOWN)));
	return out;
}

const char *
pf_label(char out[PF_LABEL_SIZE], const struct prs_credential *details)
{
	char user[PRS_ESCAPED_SIZE(PRS_MAX_USER_NAME)];
	size_t len = strlen(pf_site_name(out, details->rp_id, details->rp_hash));

	if (details->user_name.len > 0)
		snprintf(out + len, PF_LABEL_SIZE - len, " (%s)",
		    prs_text_escape(user, sizeof(user), details->user_name));
	return out;
}

const char *
pf_record_site(char out[PF_LABEL_SIZE], const struct pf_record *record)
{
	return pf_site_name(out, pf_record_details(record).rp_id, record->core.rp_hash);
}

const char *
pf_record_label(char out[PF_LABEL_SIZE], const struct pf_record *record)
{
	const struct prs_credential details = pf_record_details(record);
	char name[PF_NAME_SIZE];
	struct prs_note note;

	if (record->core.number == PRS_IDENTITY) {
		snprintf(out, PF_LABEL_SIZE, "the key's identity");
		return out;
	}
	if ((record->core.traits & PRS_TRAIT_NOTE) == 0 ||
	    !prs_note_parse(&note, pf_record_part(record, 1)))
		return pf_label(out, &details);
	snprintf(out, PF_LABEL_SIZE, "The backup \"%s\"",
	    prs_text_escape(name, sizeof(name), note.descriptor.backup_name));
	prs_wipe(&note, sizeof(note));
	return out;
}
