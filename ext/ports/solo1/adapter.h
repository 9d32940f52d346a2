/* What the adapter's files share. */
#ifndef PRS_SOLO_ADAPTER_H
#define PRS_SOLO_ADAPTER_H

#include <string.h>

#include "firmware.h"

#define CTAP_GET_NEXT_ASSERTION 0x08

/* One of enum prs_result, one of Solo's, or one of those below: CTAP 2.1, section 8.2. */
typedef unsigned int solo_result;

enum {
	CTAP_ERR_INVALID_COMMAND = 0x01,
	CTAP_ERR_INVALID_CBOR = 0x12,
	CTAP_ERR_NOT_ALLOWED = 0x30,
	CTAP_ERR_PIN_AUTH = 0x33,
};

/* Ends the transaction of a call into the extension. */
#define FINISH(solo, call) prs_flash_finish(&(solo)->flash, call)

/* crypto.c */

void prs_solo_set_crypto(struct prs_host *);

/* credential.c */

void prs_solo_set_credentials(struct prs_host *);
bool prs_solo_owns(const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);
/* Whether a resident key has this site and user id. */
bool prs_solo_has_user(const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes user_id);
/*
 * Tells the extension of one of Solo's credentials, of which the caller gives the site, the id and
 * whatever else the request shows. One that is not ES256, or is a dummy, is left out.
 */
enum prs_result prs_solo_register(
    struct prs_writer *output, struct prs_solo *, struct prs_credential, struct prs_bytes input);

/* host.c */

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

/* Has Solo answer. */
solo_result prs_solo_pass(struct solo_exchange *);
/* These give the encoded value under a key of an encoded map, or nothing. */
struct prs_bytes prs_solo_field(struct prs_bytes map, int key);
struct prs_bytes prs_solo_named(struct prs_bytes map, const char *key);
/* And these the content of an encoded value, or nothing if it has another type. */
struct prs_bytes prs_solo_bytes(struct prs_bytes);
struct prs_bytes prs_solo_text(struct prs_bytes);
bool prs_solo_is(struct prs_bytes, bool);
/* Changes the number of pairs in the map that a writer starts with. */
void prs_solo_recount(struct prs_writer *, int change);

/* login.c */

/* Whether a pending chain answers a login with an allow list. If not, Solo does. */
bool prs_solo_chain_answers(struct prs_match *, struct prs_solo *, const struct prs_login *);
/* Call when Solo has answered. It may settle a chain, or note the credential. */
void prs_solo_logged_in(struct prs_solo *, const struct prs_match *, const struct prs_login *,
    const struct prs_credential *);
/* Appends the signature field of a pending chain's assertion. */
enum prs_result prs_solo_sign(struct prs_writer *, struct prs_solo *, const struct prs_answer *,
    const struct prs_login *, struct prs_bytes auth_data, const uint8_t hash[PRS_HASH_LEN]);
/* Writes such an assertion. A count above 1 is given as numberOfCredentials. */
enum prs_result prs_solo_assert(struct prs_writer *, struct prs_solo *, const struct prs_match *,
    const struct prs_login *, const uint8_t hash[PRS_HASH_LEN], uint32_t count);

/* listing.c */

/* Answers a getAssertion whose login is in the listing, and then each getNextAssertion. */
solo_result prs_solo_listing_open(struct solo_exchange *, struct prs_solo *);
solo_result prs_solo_listing_next(struct solo_exchange *, struct prs_solo *);
void prs_solo_listing_close(struct prs_solo *);

#endif
