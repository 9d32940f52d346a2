/* All that the service holds for one key, opened and checked by the backup. */
#ifndef PF_SURVEY_H
#define PF_SURVEY_H

#include "facts.h"
#include "prs/record.h"
#include "session.h"

#define PF_LABEL_SIZE  PRS_ESCAPED_SIZE(PRS_MAX_RP_ID + PRS_MAX_USER_NAME + 3)
#define PF_MAX_RECORD  (PRS_MAX_PARTS * (PRS_MAX_PART + 3))
#define PF_WRITTEN_OFF "gone" /* the id in such a record */

struct pf_record {
	struct prs_core core;
	const struct pf_member *author;	   /* which of the key's identities made it */
	size_t age;			   /* of that identity; 0 is the newest */
	bool deleted;			   /* a deletion names this credential */
	bool given;			   /* only a later identity's does, as after a transfer */
	bool superseded;		   /* another record of this key goes on from it */
	const struct pf_record *in_bucket; /* the next, while a survey is being read */
	size_t len;
	uint8_t parts[]; /* in the clear, each as a CBOR byte string */
};

struct pf_records {
	struct pf_record **record;
	size_t count, capacity;
};

struct pf_survey {
	const struct pf_member *key;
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
enum prs_platform_result pf_survey_take(struct pf_survey **, struct pf_session *,
    const struct pf_roster *, const struct pf_member *key);
void pf_survey_free(struct pf_survey **);
/* Adds the good ones of a small key's records for a backup. The session is the key's. */
enum prs_platform_result pf_own_records(
    struct pf_records *, struct pf_session *, const uint8_t backup[PRS_DEVICE_ID_LEN]);

/* reduce.c */

enum prs_platform_result pf_records_add(
    struct pf_records *, struct prs_platform *, struct pf_record *);
void pf_records_free(struct pf_records *);
/* Compares by site and id. */
int pf_core_order(const struct prs_core *, const struct prs_core *);
/* Compares by number, for qsort() on a list. */
int pf_record_order(const void *, const void *);
/* Sorts out the records as they came, which are all among the credentials. */
enum prs_platform_result pf_survey_reduce(struct pf_survey *, struct prs_platform *);

/* findings.c */

/*
 * Warns of all that is wrong, and returns whether an account may be missing. The key is known to
 * have made the records below expected.
 */
bool pf_survey_warn(struct prs_platform *, const struct pf_survey *, uint32_t expected);
/* Names the credentials whose secrets stay behind. */
void pf_survey_warn_of_secrets(struct prs_platform *, const struct pf_survey *);

/* record.c. Those that make text for the user return out. */

/* Gives NULL for parts that are not one whole record. */
enum prs_platform_result pf_record_new(
    struct pf_record **, struct prs_platform *, struct prs_bytes parts, size_t count);
void pf_record_free(struct pf_record **);
/* PRS_ERR_FORGED unless this identity signed it. */
enum prs_result pf_record_verify(const struct pf_record *, const uint8_t identity[PRS_POINT_LEN]);
/* A deletion at no site: of a shed entry that a transfer took, or that was written off. */
bool pf_record_is_nameless(const struct pf_record *);
bool pf_record_is_written_off(const struct pf_record *);
struct prs_bytes pf_record_part(const struct pf_record *, size_t index);
/* The id that a hop starts from; past the last hop, the record's own. */
struct prs_bytes pf_record_id(const struct pf_record *, size_t position);
/* The views point into the record. */
struct prs_credential pf_record_about(const struct pf_record *);
/* A site's name, or the hash of a U2F site, which has none. */
const char *pf_site_name(
    char out[PF_LABEL_SIZE], struct prs_bytes rp_id, const uint8_t rp_hash[PRS_HASH_LEN]);
const char *pf_record_site(char out[PF_LABEL_SIZE], const struct pf_record *);
/* The site and user. */
const char *pf_label(char out[PF_LABEL_SIZE], const struct prs_credential *);
const char *pf_record_label(char out[PF_LABEL_SIZE], const struct pf_record *);
void pf_record_warn_of_secrets(
    struct prs_platform *, const struct pf_record *, const char *key_name);

#endif
