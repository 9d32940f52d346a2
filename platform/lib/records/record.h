#ifndef PF_RECORDS_RECORD_H
#define PF_RECORDS_RECORD_H

#include "platform/lib/device/roster.h"
#include "prs/record.h"

#define PF_MAX_RECORD  (PRS_MAX_PARTS * (PRS_MAX_PART + 3))
#define PF_WRITTEN_OFF "gone" /* the id in such a record */

struct pf_record {
	struct prs_core core;
	const struct pf_roster_key *author; /* which of the key's identities made it */
	size_t age;			    /* of that identity; 0 is the newest */
	bool deleted;			    /* a deletion names this credential */
	bool given;			    /* only a later identity's does, as after a transfer */
	bool superseded;		    /* another record of this key goes on from it */
	const struct pf_record *in_bucket;  /* the next, while a survey is being read */
	size_t len;
	uint8_t parts[]; /* in the clear, each as a CBOR byte string */
};

/* Those that make text for the user return out. */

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
struct prs_credential pf_record_details(const struct pf_record *);

#endif
