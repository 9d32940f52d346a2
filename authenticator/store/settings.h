/* What authenticatorConfig sets. */
#ifndef KEY_SETTINGS_H
#define KEY_SETTINGS_H

#include "authenticator/store/store.h"
#include "prs/webauthn.h"

#define SETTINGS_MAX_SITES 8

struct key_settings {
	bool always_uv;
	bool must_change_pin;
	uint8_t min_pin_length; /* in code points */
	/* The sites that may learn that minimum. */
	uint8_t sites[SETTINGS_MAX_SITES][PRS_HASH_LEN];
	size_t site_count;
};

/* Gives the defaults if none were saved. */
enum prs_result settings_load(struct key_settings *, struct store *);
enum prs_result settings_save(struct store *, const struct key_settings *);

#endif
