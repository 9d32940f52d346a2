/* What the adapter's files share. */
#ifndef PRS_SOLO_ADAPTER_H
#define PRS_SOLO_ADAPTER_H

#include <string.h>

#include "firmware.h"

#define CTAP_GET_NEXT_ASSERTION 0x08

/*
 * A CTAP status code (CTAP 2.1, section 8.2): an enum prs_result, a code that Solo returned, or one
 * of those below.
 */
typedef unsigned int solo_result;

enum {
	CTAP_ERR_INVALID_COMMAND = 0x01,
	CTAP_ERR_INVALID_CBOR = 0x12,
	CTAP_ERR_NOT_ALLOWED = 0x30,
	CTAP_ERR_PIN_AUTH = 0x33,
};

/* Wraps a call into the extension, and commits or aborts its transaction by its result. */
#define FINISH(solo, call) prs_flash_finish(&(solo)->flash, call)

/* crypto.c */

void prs_solo_set_crypto(struct prs_host *);

/* credential.c */

void prs_solo_set_credentials(struct prs_host *);
/* Whether Solo made this id for this site. */
bool prs_solo_owns(const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);
/* Whether a resident key has this site and user id. */
bool prs_solo_has_user(const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes user_id);
/*
 * Tells the extension of one of Solo's credentials. The caller fills in its rp_hash, its id and
 * whatever else the request shows, and this adds the rest. It skips a credential that is not ES256,
 * or is for a site of prs_is_dummy_site().
 */
enum prs_result prs_solo_register(
    struct prs_writer *output, struct prs_solo *, struct prs_credential, struct prs_bytes input);

/* host.c */

/* Waits for Solo's button. */
enum prs_result prs_solo_touch(void);

/* message.c */

/* A CTAP2 request, and the reply that is being written to Solo's buffer. */
struct solo_exchange {
	uint8_t *request;
	int len;
	struct prs_bytes parameters;
	struct solo_response *response;
	struct prs_writer reply;
};

/* Passes the request to Solo, whose reply is then in the exchange's writer. */
solo_result prs_solo_pass(struct solo_exchange *);
/* These return the encoded value under a key of an encoded map, or nothing if it is absent. */
struct prs_bytes prs_solo_field(struct prs_bytes map, int key);
struct prs_bytes prs_solo_named(struct prs_bytes map, const char *key);
/* These return the content of an encoded string, or nothing if the value has another type. */
struct prs_bytes prs_solo_bytes(struct prs_bytes);
struct prs_bytes prs_solo_text(struct prs_bytes);
/* Says whether an encoded value is this boolean. */
bool prs_solo_is(struct prs_bytes, bool);
/* Adds "change" to the number of pairs in the map at the start of the writer. */
void prs_solo_recount(struct prs_writer *, int change);

/* login.c */

/* For a login with an allow list: says whether a pending chain answers it. If not, Solo does. */
bool prs_solo_chain_answers(struct prs_match *, struct prs_solo *, const struct prs_login *);
/*
 * Call after Solo has made an assertion. If its credential is the end of a pending chain, this
 * settles the chain. If the extension does not know the credential, this registers it.
 */
void prs_solo_logged_in(struct prs_solo *, const struct prs_match *, const struct prs_login *,
    const struct prs_credential *);
/* Appends the signature field of a pending chain's assertion. */
enum prs_result prs_solo_sign(struct prs_writer *, struct prs_solo *, const struct prs_answer *,
    const struct prs_login *, struct prs_bytes auth_data, const uint8_t hash[PRS_HASH_LEN]);
/* Writes a pending chain's whole assertion. A count above 1 goes in as numberOfCredentials. */
enum prs_result prs_solo_assert(struct prs_writer *, struct prs_solo *, const struct prs_match *,
    const struct prs_login *, const uint8_t hash[PRS_HASH_LEN], uint32_t count);

/* listing.c */

/*
 * The first answers the getAssertion that the caller has put in solo->listing, the second answers a
 * getNextAssertion, and the third forgets the login.
 */
solo_result prs_solo_listing_open(struct solo_exchange *, struct prs_solo *);
solo_result prs_solo_listing_next(struct solo_exchange *, struct prs_solo *);
void prs_solo_listing_close(struct prs_solo *);

#endif
