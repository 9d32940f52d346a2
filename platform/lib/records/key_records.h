/* All the records that a service holds for one key, opened and checked by the backup. */
#ifndef PF_RECORDS_KEY_RECORDS_H
#define PF_RECORDS_KEY_RECORDS_H

#include "platform/lib/client/session.h"
#include "platform/lib/records/list.h"

struct pf_key_records {
	const struct pf_roster_key *key;
	struct pf_records credentials; /* one record for each, sorted by number */
	struct pf_records identities;
	struct pf_records notes; /* the newest for each backup */
	size_t live, deleted;	 /* of the credentials that are not superseded */
	size_t unreadable;	 /* forged, foreign or damaged */
	size_t repeated;
	uint32_t end; /* one more than the highest number seen */
	uint8_t seen[PRS_SERVICE_MAX_KEY_RECORDS / 8];
};

/*
 * Reads the records of a key and of its former identities. The session is the backup's, in a
 * ceremony. With a NULL roster the key is unmet, and only its notes are read. Bad records are
 * counted, and are no failure. Free the result also after a failure.
 */
enum prs_platform_result pf_key_records_read(struct pf_key_records **, struct pf_session *,
    const struct pf_roster *, const struct pf_roster_key *key);

/* Takes NULL too. */
void pf_key_records_free(struct pf_key_records **);

/*
 * Appends the good ones among the records that a small key has stored for a backup. The session is
 * the key's, and the key opens them, in a ceremony.
 */
enum prs_platform_result pf_own_records_read(
    struct pf_records *, struct pf_session *, const uint8_t backup[PRS_DEVICE_ID_LEN]);

#endif
