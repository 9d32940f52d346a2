/* One record in the clear. */
#ifndef PF_RECORDS_RECORD_H
#define PF_RECORDS_RECORD_H

#include "platform/lib/device/roster.h"
#include "prs/record.h"

#define PF_MAX_RECORD  (PRS_MAX_PARTS * (PRS_MAX_PART + 3))
#define PF_WRITTEN_OFF "gone" /* the id in the record of an entry that was written off */

struct pf_record {
	struct prs_core core;
	const struct pf_roster_key *author; /* which of the key's identities made it */
	size_t age;			    /* of that identity; 0 is the newest */
	bool deleted;			    /* a deletion names this credential */
	bool given;			    /* the key deleted it only by transferring it */
	bool superseded;		    /* another record of this key goes on from it */
	const struct pf_record *in_bucket;  /* the next in a hash chain, while records are read */
	size_t len;
	uint8_t parts[]; /* in the clear, each as a CBOR byte string */
};

/*
 * Copies and parses count parts. If they are not one whole record, it gives NULL and PF_OK. It does
 * not check the signature.
 */
enum prs_platform_result pf_record_new(
    struct pf_record **, struct prs_platform *, struct prs_bytes parts, size_t count);

/* Takes NULL too. */
void pf_record_free(struct pf_record **);

/*
 * PRS_ERR_FORGED unless this identity signed the header. PRS_ERR_HOST if that could not be
 * computed.
 */
enum prs_result pf_record_verify(const struct pf_record *, const uint8_t identity[PRS_POINT_LEN]);

/*
 * Whether it is a deletion that names no site: that of a shed entry which was transferred or
 * written off.
 */
bool pf_record_is_nameless(const struct pf_record *);

/* Whether it is the second of those. */
bool pf_record_is_written_off(const struct pf_record *);

/* Part 0 is the signed header, part 1 the details, and the rest are hops. Empty past the last. */
struct prs_bytes pf_record_part(const struct pf_record *, size_t index);

/*
 * The id from which the hop at this position starts. Past the last hop, it is the record's own id.
 */
struct prs_bytes pf_record_id(const struct pf_record *, size_t position);

/* The site and user of a credential's record. The result points into the record. */
struct prs_credential pf_record_details(const struct pf_record *);

#endif
