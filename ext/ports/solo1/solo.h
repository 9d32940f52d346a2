/*
 * The extension in Solo 1: what the firmware's hooks call. The adapter stands in front of Solo's
 * CTAP2 and U2F handlers, and passes on every request that Solo can answer itself. Compile it with
 * ports/flash, and the extension with PRS_SMALL_KEY. docs/porting.md says where the hooks go.
 */
#ifndef PRS_SOLO_H
#define PRS_SOLO_H

#include "../flash/flash.h"
#include "prs/ext.h"

#define PRS_SOLO_PAGE_SIZE     2048
#define PRS_SOLO_ID_LEN	       70
#define PRS_SOLO_MAX_ASSERTION 704 /* Solo's longest, with hmac-secret and a user's icon */

struct prs_solo_config {
	enum prs_role role;
	struct prs_room room;
	uint8_t first_page, pages; /* flash pages that nothing else uses */
	const uint8_t *mapped;	   /* the address at which first_page can be read */
};

/* The caller allocates this, and leaves its members to the adapter. */
struct prs_solo {
	struct prs_flash flash;
	uint8_t first_page;
	struct prs_host host;
	struct prs_ext ext;
	uint64_t now_ms;
	/* The last getAssertion, kept for getNextAssertion. listing.c gives the order. */
	struct prs_solo_listing {
		struct prs_login login;
		uint8_t client_data_hash[PRS_HASH_LEN];
		uint8_t rp_id[PRS_MAX_RP_ID], rp_id_len;
		bool has_secrets;
		struct prs_match match;
		uint32_t leading; /* how many chains answer before Solo's assertions */
		uint32_t own;	  /* how many assertions Solo has */
		uint32_t total;	  /* both of those, and the chains that answer last */
		uint32_t next;	  /* the index of the next assertion */
		uint64_t answered_ms;
		/* Solo's first assertion, kept until the leading chains have answered. */
		size_t held_len;
		uint8_t held[PRS_SOLO_MAX_ASSERTION];
	} listing;
};

/*
 * Call at power-up, before Solo reads its state. If it fails, Solo's own credentials still log in.
 */
enum prs_result prs_solo_start(struct prs_solo *, const struct prs_solo_config *);
/*
 * Erases the extension's storage. Call it before Solo resets its state, or a power cut between the
 * two would leave the extension's secrets on a device with no PIN.
 */
enum prs_result prs_solo_reset(struct prs_solo *);

/* Call these in place of ctap_request() and u2f_request_ex(). The response is a CTAP_RESPONSE. */
uint8_t prs_solo_ctap(struct prs_solo *, uint8_t *request, int len, void *response);
void prs_solo_u2f(struct prs_solo *, void *header, uint8_t *data, uint32_t len, void *response);

/* Call after Solo has deleted or overwritten a resident key. The id is its CredentialId. */
enum prs_result prs_solo_forget(struct prs_solo *, const void *id);

#endif
