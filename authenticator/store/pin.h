/* What is kept of the PIN. */
#ifndef KEY_PIN_H
#define KEY_PIN_H

#include "authenticator/store/store.h"

#define PIN_HASH_LEN	16
#define PIN_MAX_LENGTH	63 /* in bytes */
#define PIN_MAX_RETRIES 8

struct pin {
	bool set;
	uint8_t hash[PIN_HASH_LEN];
	uint8_t retries;
	/*
	 * In code points. It is stored so that it can be compared with a minimum that is raised
	 * later.
	 */
	uint8_t length;
};

/* Succeeds also if none is set. The caller wipes it. */
enum prs_result pin_load(struct pin *, struct store *);
enum prs_result pin_is_set(bool *, struct store *);
/* Saves and commits. */
enum prs_result pin_commit(struct store *, const struct pin *);

#endif
