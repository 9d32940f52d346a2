/* Stores the records that a service lacks, for one key and one backup. */
#ifndef PF_SYNC_UPLOAD_H
#define PF_SYNC_UPLOAD_H

#include "platform/lib/client/session.h"

/* What an upload may ask of the user. */
enum pf_asking {
	PF_ASK_NOTHING,
	PF_ASK_FOR_QUOTA, /* the key's PIN, if the service takes no more without it */
	PF_ASK_ANYTHING,  /* also the PIN to recall shed entries, and consent to write them off */
};

/* The tally of an upload. */
struct pf_upload {
	size_t sites;	  /* credentials on the key */
	size_t uncovered; /* those that still have no record */
	size_t lacking;	  /* offers that it would take to finish */
	size_t refused;	  /* offers from the service that the key would not take */
	size_t stored;	  /* records that were sent */
	size_t restored;  /* those that the service had acknowledged before */
	size_t offers;	  /* left in the pool */

	/* On a small key. */
	bool small;
	size_t shed;	    /* entries that only its records list; sites leaves them out */
	size_t recalled;    /* those that were copied from another service */
	size_t unrecalled;  /* those that this one still lacks, although offers were there */
	size_t written_off; /* those that no service had */
	bool out_of_reach;  /* a service that may have some of them could not be asked */
};

/*
 * Stores each record that the service lacks, and tells the key. The session is the key's, and
 * logged in. It takes only offers with serials above after. Entries that it cannot cover, for want
 * of an offer or a recall, are in the tally and are no failure.
 */
enum prs_platform_result pf_upload(struct pf_upload *, struct pf_session *,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t after, enum pf_asking);

#endif
