/* Brings the service level with a key's journal, for one backup. */
#ifndef PF_SYNC_UPLOAD_H
#define PF_SYNC_UPLOAD_H

#include "platform/lib/client/session.h"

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
	size_t unrecalled;  /* those that this one still lacks, and not for want of an offer */
	size_t written_off; /* those that no service had */
	bool out_of_reach;  /* a service that may have some of them could not be asked */
};

/*
 * The session is the key's, and logged in. If the service wants the key's PIN, this asks for it.
 * It takes only offers with serials above after.
 */
enum prs_platform_result pf_upload(struct pf_upload *, struct pf_session *,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t after);

#endif
