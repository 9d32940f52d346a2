/* The steps that makeCredential and getAssertion share: CTAP 2.1, sections 6.1.2 and 6.2.2. */
#ifndef KEY_CONSENT_H
#define KEY_CONSENT_H

#include "authenticator/ctap/device.h"
#include "authenticator/store/settings.h"
#include "util/text.h"

#define CONSENT_SELECT	    "choose this device"
#define CONSENT_ACTION_SIZE (64 + PRS_ESCAPED_SIZE(PRS_MAX_RP_ID))

struct consent {
	/* From the request. */
	struct prs_bytes rp_id, client_data_hash;
	struct token_proof proof;
	struct field options;

	/* From consent_start(). */
	uint8_t rp_hash[PRS_HASH_LEN];
	struct key_settings settings;
	bool has_pin;
	struct field rk, up, uv;

	/* From consent_verify(). */
	bool verified;
};

/*
 * Returns the first fault in the parameters, if any, and then does steps 1 and 2. An empty
 * pinUvAuthParam waits for a touch and then fails, which is how clients let the user choose among
 * keys.
 */
ctap_status consent_start(struct consent *, struct device *);

/* Asks for a touch that only chooses this device. */
ctap_status consent_select(struct device *);

/* Whether the request has a pinUvAuthParam that can be checked, or asks for another method. */
bool consent_offers_verification(const struct consent *);

/* Checks the pinUvAuthParam, if there is one. */
ctap_status consent_verify(struct consent *, struct device *, enum token_permission);

/* Asks for a touch, which spends the PIN token. The site's name follows the verb. */
ctap_status consent_touch(const struct consent *, struct device *, const char *verb);

/* Puts a verb and a site into words that are safe to show. */
void consent_describe(char action[CONSENT_ACTION_SIZE], const char *verb, struct prs_bytes site);

#endif
