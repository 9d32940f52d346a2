/*
 * What the extension needs from the firmware that hosts it. Every callback gets the argument that
 * was given to prs_ext_init(), and returns PRS_ERR_HOST for a failure that has no other name.
 */
#ifndef PRS_HOST_H
#define PRS_HOST_H

#include "prs/result.h"
#include "prs/webauthn.h"

#define PRS_BLOCK_LEN	      16
#define PRS_MAX_KEY_ID	      128 /* the longest credential id that a key makes or inherits */
#define PRS_MAX_USER_NAME     64  /* longer names are cut, as CTAP allows */
#define PRS_MAX_STORAGE_NAME  24
#define PRS_MAX_STORAGE_VALUE 640

/* A credential of the host's, which must be ES256. Fields that are not known are empty. */
struct prs_credential {
	uint8_t rp_hash[PRS_HASH_LEN];
	struct prs_bytes id;
	uint8_t point[PRS_POINT_LEN];
	uint8_t protect; /* enum prs_protect */
	bool discoverable;
	bool has_secrets; /* hmac-secret, credBlob or a large blob, which recovery cannot move */
	struct prs_bytes rp_id, user_id, user_name, display_name;
};

enum prs_action {
	PRS_ACTION_SET_UP = 1,	/* set up recovery */
	PRS_ACTION_LIST,	/* list the sites of this key, or of this backup's keys */
	PRS_ACTION_RECOVER,	/* move the accounts of the key "subject" to the key "object" */
	PRS_ACTION_SYNC,	/* log in to the service with the PIN */
	PRS_ACTION_PAIR,	/* pair with "subject", if both devices show "code" */
	PRS_ACTION_TRANSFER,	/* hand every account of the key "subject" to the key "object" */
	PRS_ACTION_JOIN,	/* let the backup "subject" recover this key too */
	PRS_ACTION_PUSH,	/* send the pending chains to their sites */
	PRS_ACTION_ROTATE,	/* replace the credentials that a retired backup could recover */
	PRS_ACTION_RETIRE,	/* stop using the backup "subject" */
	PRS_ACTION_REVOKE,	/* remove the key "subject" from its sites */
	PRS_ACTION_REVOKE_LAST, /* the same, even where it is an account's last */
};

/* Names are the user's text: show them as text. */
struct prs_prompt {
	enum prs_action action;
	struct prs_bytes subject, object;
	uint32_t code; /* six decimal digits */
};

struct prs_host {
	/* Cryptography. A message comes in parts, to be joined. */
	enum prs_result (*random)(void *, uint8_t *out, size_t len);
	enum prs_result (*sha256)(
	    void *, uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count);
	enum prs_result (*hmac)(void *, uint8_t out[PRS_HASH_LEN],
	    const uint8_t key[PRS_SECRET_LEN], const struct prs_bytes *parts, size_t count);
	/* HKDF-SHA-256 with no salt. */
	enum prs_result (*hkdf)(void *, uint8_t out[PRS_SECRET_LEN],
	    const uint8_t secret[PRS_SECRET_LEN], struct prs_bytes info);
	/* AES-256-CBC, in place, on whole blocks. */
	enum prs_result (*encrypt)(void *, uint8_t *data, size_t len,
	    const uint8_t key[PRS_SECRET_LEN], const uint8_t iv[PRS_BLOCK_LEN]);
	enum prs_result (*decrypt)(void *, uint8_t *data, size_t len,
	    const uint8_t key[PRS_SECRET_LEN], const uint8_t iv[PRS_BLOCK_LEN]);
	/*
	 * P-256, big-endian. PRS_ERR_FORGED for a secret that is 0 or not below the group's order,
	 * a point that is not on the curve, or a wrong signature. ecdh() gives the x coordinate.
	 */
	enum prs_result (*public_key)(
	    void *, uint8_t point[PRS_POINT_LEN], const uint8_t secret[PRS_SECRET_LEN]);
	enum prs_result (*sign)(void *, uint8_t sig[PRS_SIG_LEN],
	    const uint8_t secret[PRS_SECRET_LEN], const uint8_t digest[PRS_HASH_LEN]);
	enum prs_result (*verify)(void *, const uint8_t sig[PRS_SIG_LEN],
	    const uint8_t point[PRS_POINT_LEN], const uint8_t digest[PRS_HASH_LEN]);
	enum prs_result (*ecdh)(void *, uint8_t out[PRS_SECRET_LEN],
	    const uint8_t secret[PRS_SECRET_LEN], const uint8_t point[PRS_POINT_LEN]);

	/*
	 * Secret storage of values by name. All that one call into the extension changes, here and
	 * in the credentials, is one transaction: the host commits it durably before it replies if
	 * the call returns PRS_OK, and undoes it otherwise. A reset erases everything.
	 *
	 * load() appends the value and next() the first name that is above "after" in memcmp()
	 * order, a prefix first; both may return PRS_ERR_NOT_FOUND. Erasing nothing succeeds.
	 */
	enum prs_result (*load)(void *, struct prs_writer *value, struct prs_bytes name);
	enum prs_result (*next)(void *, struct prs_writer *name, struct prs_bytes after);
	enum prs_result (*save)(void *, struct prs_bytes name, struct prs_bytes value);
	enum prs_result (*erase)(void *, struct prs_bytes name);

	/* The host's credentials; used in the key role only. */

	/* Makes a credential that is not discoverable, and appends its id. */
	enum prs_result (*credential_make)(void *, struct prs_writer *id,
	    uint8_t point[PRS_POINT_LEN], const uint8_t rp_hash[PRS_HASH_LEN], uint8_t protect);
	/*
	 * Signs with no presence test, and moves no counter. PRS_ERR_NOT_FOUND unless the id is the
	 * host's own at that site: on a small key, both may be what a client has sent.
	 */
	enum prs_result (*credential_sign)(void *, uint8_t sig[PRS_SIG_LEN],
	    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id,
	    const uint8_t digest[PRS_HASH_LEN]);
	/* Deletes a credential that no site will ever see, or that a rotation has replaced. */
	enum prs_result (*credential_drop)(
	    void *, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);
	/*
	 * Gives a credential of credential_make() its site and user, and makes it discoverable if
	 * it says so. It replaces nothing, not even another credential of the same user.
	 */
	enum prs_result (*credential_adopt)(void *, const struct prs_credential *);

	/* Waits for a touch: PRS_OK, PRS_ERR_DENIED, PRS_ERR_TIMEOUT or PRS_ERR_CANCELLED. */
	enum prs_result (*confirm)(void *, const struct prs_prompt *);
	/* Shows the pairing code and returns at once. NULL on a device that has no display. */
	void (*show_code)(void *, uint32_t code);
	/* A clock that never goes back. */
	uint64_t (*now_ms)(void *);

	/*
	 * For a rotation: gives a credential of credential_make() the secrets of another. If it is
	 * NULL, credentials that have secrets are not rotated.
	 */
	enum prs_result (*credential_bequeath)(void *, const uint8_t rp_hash[PRS_HASH_LEN],
	    struct prs_bytes from, struct prs_bytes to);

	/*
	 * Where the extension is compiled with PRS_SMALL_KEY, it sheds the entries whose records
	 * are stored, to keep within these. docs/porting.md says how much storage each takes.
	 */
	struct prs_room {
		uint16_t entries; /* credentials that are uncovered or pending, and backups */
		uint16_t steps;	  /* in all pending chains */
		uint8_t prints;	  /* values of 106 fingerprints each; 1 at least */
	} room;
};

#endif
