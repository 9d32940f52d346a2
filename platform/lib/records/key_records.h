#ifndef PF_RECORDS_KEY_RECORDS_H
#define PF_RECORDS_KEY_RECORDS_H

#include "platform/lib/client/session.h"
#include "platform/lib/records/list.h"

struct pf_key_records {
	const struct pf_roster_key *key;
	struct pf_records credentials; /* one record for each, by number */
	struct pf_records identities;
	struct pf_records notes; /* the newest for each backup */
	size_t live, deleted;	 /* of the credentials that are not superseded */
	size_t unreadable;	 /* forged, foreign or damaged */
	size_t repeated;
	uint32_t end; /* one more than the highest number seen */
	uint8_t seen[PRS_SERVICE_MAX_KEY_RECORDS / 8];
};

/*
 * Takes in the key's former identities too. With no roster, the key is the backup's stranger, and
 * only its notes are read. The session is the backup's, in a ceremony. Free the survey also after a
 * failure.
 */
enum prs_platform_result pf_key_records_read(struct pf_key_records **, struct pf_session *,
    const struct pf_roster *, const struct pf_roster_key *key);
void pf_key_records_free(struct pf_key_records **);
/* Adds the good ones of a small key's records for a backup. The session is the key's. */
enum prs_platform_result pf_own_records_read(
    struct pf_records *, struct pf_session *, const uint8_t backup[PRS_DEVICE_ID_LEN]);

#endif
