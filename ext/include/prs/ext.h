/*
 * The prsRecovery extension, as a FIDO authenticator calls it. It has no heap, no OS calls and no
 * globals: the caller owns struct prs_ext, and all else comes from struct prs_host. Calls must not
 * overlap, and each is one storage transaction.
 *
 * getInfo lists PRS_EXTENSION, and gives a maxCredentialIdLength of at least PRS_MAX_KEY_ID. A host
 * in the backup role makes no credentials, and calls prs_ext_operate() alone. To leave a role out,
 * define PRS_NO_KEY_ROLE or PRS_NO_BACKUP_ROLE, and do not compile its directory.
 */
#ifndef PRS_EXT_H
#define PRS_EXT_H

#include "prs/card.h"
#include "prs/chain.h"
#include "prs/ctap.h"
#include "prs/host.h"

#define PRS_MAX_REQUEST 1024 /* the extension never needs a longer CTAP request */
#define PRS_MAX_REPLY	2048 /* and no reply may be longer */

/* The most bytes of chain in a login, which leaves room for the rest of a reply. */
#define PRS_MAX_LOGIN_CHAIN 1344

/* The extension's state in RAM, which is lost with power. A host only allocates it. */
struct prs_ext {
	const struct prs_host *host;
	void *arg;
	enum prs_role role;

	/* What one PIN and one touch have allowed. */
	struct prs_ceremony {
		uint8_t purpose;	     /* enum prs_purpose, or 0 while none is open */
		uint8_t key[PRS_SECRET_LEN]; /* for the MACs of requests and replies */
		uint32_t counter;	     /* of requests */
		uint64_t opened_ms, used_ms;

		/* The terms that the user confirmed. A pairing in a setup, or MEET, sets peer. */
		uint8_t lost[PRS_DEVICE_ID_LEN], peer[PRS_DEVICE_ID_LEN];
		bool even_if_last;

		struct prs_pairing {
			uint8_t stage;
			uint8_t nonce[PRS_HASH_LEN];
			uint8_t commitment[PRS_HASH_LEN], transcript[PRS_HASH_LEN];
		} pairing;
		struct prs_card peer_card; /* from the pairing, or from MEET */

		/*
		 * Shared with a peer that is not stored: the other key of a transfer, or of MEET.
		 */
		bool has_secret;
		uint8_t secret[PRS_SECRET_LEN];

		/* The steps that TRACE has verified, from a key in the roster to an identity. */
		struct prs_lineage {
			uint8_t ancestor[PRS_DEVICE_ID_LEN];
			uint8_t id[PRS_DEVICE_ID_LEN], point[PRS_POINT_LEN];
			uint32_t steps;
			bool starts_with_recovery, transfers_only;
		} lineage;
	} ceremony;

	/* The site whose last probe had the marker in its allow list. */
	struct prs_marker {
		bool seen;
		uint8_t rp_hash[PRS_HASH_LEN];
		uint64_t seen_ms;
	} marker;

	/* The value that was last loaded, and the next to be saved. Each call wipes both. */
	uint8_t loaded[PRS_MAX_STORAGE_VALUE], scratch[PRS_MAX_STORAGE_VALUE];
};

/* Call at power-up and after a reset. It calls nothing in the host. */
void prs_ext_init(struct prs_ext *, const struct prs_host *, void *arg, enum prs_role);

/*
 * For a backup whose root is kept elsewhere, as in shares: stores this root, as one value, in place
 * of the one that the first operation would draw. PRS_ERR_FORGED asks for another root.
 */
enum prs_result prs_ext_set_root(struct prs_ext *, const uint8_t root[PRS_SECRET_LEN]);

/*
 * makeCredential and U2F registration, once credential_sign() can use the new credential, and in
 * the transaction that stores it. Not for a site of prs_is_dummy_site(). The host refuses to
 * register at PRS_RESERVED_RP_ID.
 *
 * input is the encoded value of the extension's input, or empty. The hook then may write one item
 * to output, as far as there is room, which goes under PRS_EXTENSION in the reply's
 * unsignedExtensionOutputs. Bad input is never an error.
 */
enum prs_result prs_ext_register(struct prs_writer *output, struct prs_ext *,
    const struct prs_credential *, struct prs_bytes input);

/*
 * For a host with credentials that the extension has not seen, or has had no room for. Call it when
 * one of the host's own logs in with a touch. PRS_ERR_NOT_FOUND asks the host to pass that one to
 * prs_ext_register(), with no input. It stores nothing.
 */
enum prs_result prs_ext_recognise(
    struct prs_ext *, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);

/* A credential was deleted or overwritten, so recovery should not bring it back. */
enum prs_result prs_ext_forget(
    struct prs_ext *, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);

/*
 * getAssertion at PRS_RESERVED_RP_ID, in place of everything but the check of a pinUvAuthParam, if
 * there is one; verified says that there was. The hook tests presence itself, by confirm(), which
 * uses the PIN token up. Apart from that, the host leaves its PIN token and its getNextAssertion
 * state as they are.
 *
 * input is as above; without one the result is PRS_ERR_NOT_FOUND. The hook writes the reply's whole
 * CBOR map, and needs room for PRS_MAX_REPLY - 1 bytes.
 */
enum prs_result prs_ext_operate(struct prs_writer *reply, struct prs_ext *,
    const uint8_t client_data_hash[PRS_HASH_LEN], struct prs_bytes input, bool verified);

/* Any other getAssertion. */
struct prs_login {
	uint8_t rp_hash[PRS_HASH_LEN];
	struct prs_bytes allow_list; /* the encoded array, checked by the host; empty if none */
	bool input;		     /* the request has "prsRecovery": true */
	bool present;		     /* the "up" option: this is no probe */
	bool verified;
};

/* A credential whose chain has not settled, or the one that such a chain would replace. */
struct prs_match {
	uint32_t number; /* 0 for none */
	uint8_t position;
	/*
	 * If set, a credential of the host's own wins, and this one is left out: any that the allow
	 * list names or, with no list, one with this user id. If not, this one comes first.
	 */
	bool yields;
	uint8_t user_id[PRS_MAX_USER_ID];
	size_t user_id_len;
	bool follows; /* if it yields, it is not left out but comes last */
};

/*
 * Finds the next pending credential that may answer the login, or returns PRS_ERR_NOT_FOUND. Start
 * with a zeroed match. An allow list gives one at most; without a list they come newest first. Call
 * it for every login, since it also looks for the marker. It stores nothing.
 */
enum prs_result prs_ext_match(struct prs_match *, struct prs_ext *, const struct prs_login *);

/* How to answer for a match. The views point into the structure itself. */
struct prs_answer {
	struct prs_credential credential; /* the host's credential that signs, and its user */
	struct prs_bytes named_id;	  /* the id that the reply names */
	/*
	 * Unless it is empty, goes under PRS_EXTENSION in authData's extensions, as a byte string,
	 * if the login has the input; and if not, into prs_write_envelope() with the signature.
	 */
	struct prs_bytes chain;
	uint8_t buffer[2 * PRS_MAX_KEY_ID + PRS_MAX_STORAGE_VALUE + PRS_MAX_LOGIN_CHAIN];
};

/*
 * Call after the presence test, for each assertion that is made for a match. It may settle the
 * chain. For getNextAssertion, pass the first request's login again.
 */
enum prs_result prs_ext_answer(
    struct prs_answer *, struct prs_ext *, const struct prs_match *, const struct prs_login *);

/*
 * For a host with credential management: a discoverable credential whose chain is pending. The host
 * lists it beside its own, and deletes it as it would one of those. The views point into the
 * structure itself.
 */
struct prs_description {
	uint32_t number;
	struct prs_credential credential;
	uint8_t buffer[PRS_MAX_KEY_ID + PRS_MAX_STORAGE_VALUE];
};

/* Both return PRS_ERR_NOT_FOUND if there is none, and store nothing. */
enum prs_result prs_ext_describe(struct prs_description *, struct prs_ext *,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);
/* Walks those of one site or, with NULL, of all. Start with a zeroed description. */
enum prs_result prs_ext_next_pending(
    struct prs_description *, struct prs_ext *, const uint8_t *rp_hash);

#endif
