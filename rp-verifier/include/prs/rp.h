/*
 * libprs-rp verifies WebAuthn registrations and logins, and prsRecovery chains. See prs_rp(3).
 *
 * The library stores nothing. It asks the site about credentials through a lookup, and says in an
 * outcome what to change. It has no global state: once set up, one prs_rp_t may serve any number of
 * threads, each with its own response and outcome. Setters copy what they are given. Each _new
 * returns NULL when memory runs out; each _free takes the address of a pointer, which may be NULL,
 * and clears it.
 */
#ifndef PRS_RP_H
#define PRS_RP_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Limits, in bytes. */
#define PRS_RP_MAX_CHALLENGE  1024
#define PRS_RP_MAX_KEY	      2048   /* a COSE_Key */
#define PRS_RP_MAX_FIELD      65536  /* a field of a response, or a trust anchor */
#define PRS_RP_MAX_JSON	      262144 /* a whole response */
#define PRS_RP_MAX_NAME	      1024   /* of a site or a user */
#define PRS_RP_MAX_TRANSPORTS 255    /* a credential's, with the commas between them */
/* The most credentials in an allow list or an exclude list. */
#define PRS_RP_MAX_LISTED 1024

#define PRS_RP_AAGUID_LEN 16

/* Values keep their numbers. Later releases add more, and all but PRS_RP_OK are refusals. */
enum prs_rp_result {
	PRS_RP_OK = 0,

	/* The fault is the site's. */
	PRS_RP_ERR_INTERNAL = 1,
	PRS_RP_ERR_BAD_REQUEST = 2,
	PRS_RP_ERR_LOOKUP_FAILED = 3,
	PRS_RP_ERR_BAD_STORED_KEY = 4,

	/* WebAuthn's checks. */
	PRS_RP_ERR_TOO_LARGE = 5,
	PRS_RP_ERR_BAD_RESPONSE = 6,
	PRS_RP_ERR_BAD_CLIENT_DATA = 7,
	PRS_RP_ERR_WRONG_TYPE = 8,
	PRS_RP_ERR_WRONG_CHALLENGE = 9,
	PRS_RP_ERR_WRONG_ORIGIN = 10,
	PRS_RP_ERR_CROSS_ORIGIN = 11,
	PRS_RP_ERR_BAD_AUTH_DATA = 12,
	PRS_RP_ERR_WRONG_RP_ID = 13,
	PRS_RP_ERR_USER_NOT_PRESENT = 14,
	PRS_RP_ERR_USER_NOT_VERIFIED = 15,
	PRS_RP_ERR_UNKNOWN_CREDENTIAL = 16,
	PRS_RP_ERR_WRONG_USER = 17,
	PRS_RP_ERR_BAD_SIGNATURE = 18,
	PRS_RP_ERR_STALE_COUNTER = 19,
	PRS_RP_ERR_ID_MISMATCH = 20,
	PRS_RP_ERR_ID_TAKEN = 21,
	PRS_RP_ERR_BAD_KEY = 22,
	PRS_RP_ERR_UNSUPPORTED_ALGORITHM = 23,
	PRS_RP_ERR_BAD_ATTESTATION = 24,
	PRS_RP_ERR_UNSUPPORTED_ATTESTATION = 25,
	PRS_RP_ERR_UNTRUSTED_ATTESTATION = 26,

	/* Chains. */
	PRS_RP_ERR_BAD_CHAIN = 27,
	PRS_RP_ERR_BAD_DELEGATION = 28,
	PRS_RP_ERR_BAD_STEP = 29,
	PRS_RP_ERR_REVOCATION_IN_LOGIN = 30,
	PRS_RP_ERR_UNRECOVERABLE = 31,
	PRS_RP_ERR_LAST_CREDENTIAL = 32,
	PRS_RP_ERR_ALREADY_APPLIED = 33,

	/* One more of WebAuthn's. */
	PRS_RP_ERR_BACKUP_ELIGIBLE_CHANGED = 34
};

/* A sentence, and a short name that never changes, such as "wrong_origin". */
const char *prs_rp_strerror(enum prs_rp_result);
const char *prs_rp_result_name(enum prs_rp_result);

/* A site: its names and its policy. */
typedef struct prs_rp prs_rp_t;

enum prs_rp_policy {
	PRS_RP_REQUIRE_UV = 0x01,	   /* user verification, always; implies the next */
	PRS_RP_REQUIRE_UV_FOR_SWAP = 0x02, /* so a push can revoke, but not swap */
	PRS_RP_OPTIONAL_PRESENCE = 0x04,   /* a login that swaps needs presence all the same */
	PRS_RP_ALLOW_PADDED_ECDSA = 0x08,  /* needless zeros in a signature; never in a chain */
	/*
	 * For clients that are not browsers. There is no client data, and so no origin: the
	 * challenge is the 32-byte clientDataHash itself, which the site has worked out.
	 */
	PRS_RP_CHALLENGE_IS_HASH = 0x10,
	/* A credential to store then has PRS_RP_CRED_BACKUP_ELIGIBLE or its opposite, if known. */
	PRS_RP_RECORD_BACKUP_ELIGIBLE = 0x20
};

/* COSE's numbers. */
enum prs_rp_alg {
	PRS_RP_ALG_ES256 = -7,
	PRS_RP_ALG_EDDSA = -8, /* Ed25519 */
	PRS_RP_ALG_ES384 = -35,
	PRS_RP_ALG_ES512 = -36,
	PRS_RP_ALG_PS256 = -37,
	PRS_RP_ALG_ED448 = -53,
	PRS_RP_ALG_RS256 = -257
};

/* Gives the seconds since 1970. It is called from any thread that verifies a registration. */
typedef int64_t prs_rp_clock_t(void *arg);

prs_rp_t *prs_rp_new(void);
void prs_rp_free(prs_rp_t **);
enum prs_rp_result prs_rp_set_id(prs_rp_t *, const char *rp_id);
/* What a browser may call the site, in UTF-8. The default is the RP id. */
enum prs_rp_result prs_rp_set_name(prs_rp_t *, const char *name);
/* Logins and pushes may then be for this U2F AppID as well. */
enum prs_rp_result prs_rp_set_appid(prs_rp_t *, const char *appid);
enum prs_rp_result prs_rp_add_origin(prs_rp_t *, const char *origin);
/* A page that may embed the site. With none, cross-origin use is refused. */
enum prs_rp_result prs_rp_add_top_origin(prs_rp_t *, const char *origin);
/*
 * One X.509 certificate in DER, or one or more in PEM. With any, a registration needs attestation
 * that leads to one of them.
 */
enum prs_rp_result prs_rp_add_trust_anchor(prs_rp_t *, const uint8_t *ptr, size_t len);
/* The time at which certificates must be valid. NULL, the default, is the system's clock. */
void prs_rp_set_clock(prs_rp_t *, prs_rp_clock_t *, void *arg);
/*
 * The algorithms of enum prs_rp_alg that a new credential may have, the most preferred first. The
 * default is all. A chain may always use ES256, and a stored key may always log in.
 */
enum prs_rp_result prs_rp_set_algorithms(prs_rp_t *, const int *algorithms, size_t count);
/* Any of enum prs_rp_policy, joined with |. The default is 0. An unknown bit is refused. */
enum prs_rp_result prs_rp_set_policy(prs_rp_t *, unsigned int policy);

/* The options for one create() or get(), and their challenge. See prs_rp_options_new(3). */
typedef struct prs_rp_options prs_rp_options_t;

enum prs_rp_option {
	PRS_RP_OPT_DISCOVERABLE = 0x01,	       /* for logins with no name; overrides the next */
	PRS_RP_OPT_PREFER_DISCOVERABLE = 0x02, /* the same, if the key can */
	PRS_RP_OPT_ATTESTATION = 0x04	       /* asks for it; trust anchors imply this */
};

prs_rp_options_t *prs_rp_options_new(void);
void prs_rp_options_free(prs_rp_options_t **);
/* For a registration. The handle has 1 to 64 bytes. A display name of NULL means the name. */
enum prs_rp_result prs_rp_options_set_user(prs_rp_options_t *, const uint8_t *handle, size_t len,
    const char *name, const char *display_name);
/*
 * One of the account's credentials, to exclude from a registration or allow in a login. flags are
 * those stored with it, and transports NULL or those that its registration gave, such as "nfc,usb".
 */
enum prs_rp_result prs_rp_options_add_cred(
    prs_rp_options_t *, const uint8_t *id, size_t len, unsigned int flags, const char *transports);
/* For a registration: any of enum prs_rp_option. The default is 0. An unknown bit is refused. */
enum prs_rp_result prs_rp_options_set_flags(prs_rp_options_t *, unsigned int flags);
/* How long the browser should wait; not 0. The default is five minutes. */
enum prs_rp_result prs_rp_options_set_timeout(prs_rp_options_t *, uint32_t milliseconds);
/*
 * Each makes a new random challenge, and the JSON. A login's allow list may end with the marker,
 * which tells a key that the site takes chains.
 */
enum prs_rp_result prs_rp_register_options(prs_rp_options_t *, const prs_rp_t *);
enum prs_rp_result prs_rp_login_options(prs_rp_options_t *, const prs_rp_t *);
/* What the last of those two made; NULL and 0 before, and after a failure. */
const char *prs_rp_options_json(const prs_rp_options_t *);
const uint8_t *prs_rp_options_challenge_ptr(const prs_rp_options_t *);
size_t prs_rp_options_challenge_len(const prs_rp_options_t *);

/* What a client sent for a registration or a login. */
typedef struct prs_rp_response prs_rp_response_t;

enum prs_rp_field {
	PRS_RP_FIELD_ID = 0,	      /* the credential id */
	PRS_RP_FIELD_CLIENT_DATA = 1, /* clientDataJSON */
	PRS_RP_FIELD_ATTESTATION = 2, /* registration: attestationObject */
	PRS_RP_FIELD_AUTH_DATA = 3,   /* login: authenticatorData, with no CBOR head */
	PRS_RP_FIELD_SIGNATURE = 4,   /* login */
	PRS_RP_FIELD_USER_HANDLE = 5  /* login, optional */
};

prs_rp_response_t *prs_rp_response_new(void);
void prs_rp_response_free(prs_rp_response_t **);
/* An empty field is an absent one. */
enum prs_rp_result prs_rp_response_set(
    prs_rp_response_t *, enum prs_rp_field, const uint8_t *ptr, size_t len);
/* Replaces every field, from the text of PublicKeyCredential.toJSON(). A failure leaves none. */
enum prs_rp_result prs_rp_response_set_json(prs_rp_response_t *, const char *json, size_t len);
const uint8_t *prs_rp_response_ptr(const prs_rp_response_t *, enum prs_rp_field);
size_t prs_rp_response_len(const prs_rp_response_t *, enum prs_rp_field);

/*
 * These two visit the credential ids by which a site can find the account, newest first. The ids
 * are not yet verified.
 */
typedef void prs_rp_visit_t(void *arg, const uint8_t *id, size_t len);

enum prs_rp_result prs_rp_response_ids(const prs_rp_response_t *, prs_rp_visit_t *, void *arg);
enum prs_rp_result prs_rp_chain_ids(const uint8_t *chain, size_t len, prs_rp_visit_t *, void *arg);

/* A credential, as a lookup describes it or as an outcome asks to have it stored. */
typedef struct prs_rp_cred prs_rp_cred_t;

enum prs_rp_cred_flag {
	PRS_RP_CRED_UNRECOVERABLE = 0x01, /* refuses every step from it; stored with it */
	PRS_RP_CRED_NOT_LAST = 0x02,	  /* from a lookup only: the account has another */
	/* With one of these stored, a login must have PRS_RP_AUTH_BE, or must not. */
	PRS_RP_CRED_BACKUP_ELIGIBLE = 0x04,
	PRS_RP_CRED_NOT_BACKUP_ELIGIBLE = 0x08
};

enum prs_rp_result prs_rp_cred_set_key(prs_rp_cred_t *, const uint8_t *cose, size_t len);
/* The account's user handle. A login that names another is then refused. */
enum prs_rp_result prs_rp_cred_set_user_handle(prs_rp_cred_t *, const uint8_t *ptr, size_t len);
void prs_rp_cred_set_counter(prs_rp_cred_t *, uint32_t counter);
void prs_rp_cred_set_flags(prs_rp_cred_t *, unsigned int flags);
const uint8_t *prs_rp_cred_id_ptr(const prs_rp_cred_t *);
size_t prs_rp_cred_id_len(const prs_rp_cred_t *);
const uint8_t *prs_rp_cred_key_ptr(const prs_rp_cred_t *);
size_t prs_rp_cred_key_len(const prs_rp_cred_t *);
uint32_t prs_rp_cred_counter(const prs_rp_cred_t *);
unsigned int prs_rp_cred_flags(const prs_rp_cred_t *);

enum prs_rp_owner {
	PRS_RP_OWNER_ERROR = -1, /* the site could not find out */
	PRS_RP_OWNER_NONE = 0,
	PRS_RP_OWNER_THIS = 1, /* the account that is being verified */
	PRS_RP_OWNER_OTHER = 2
};

/*
 * Says whose credential has this id. With PRS_RP_OWNER_THIS it also sets the key of cred, and the
 * counter and flags unless they are 0. A setter that fails here fails the verification. It is
 * called at most nine times for one verification, with ids that are not yet verified.
 */
typedef enum prs_rp_owner prs_rp_lookup_t(
    void *arg, const uint8_t *id, size_t len, prs_rp_cred_t *cred);

/* What a verification found, and what the site must change, in one transaction. */
typedef struct prs_rp_outcome prs_rp_outcome_t;

enum prs_rp_kind {
	PRS_RP_KIND_REFUSED = 0,     /* change nothing */
	PRS_RP_KIND_REGISTERED = 1,  /* add the credential */
	PRS_RP_KIND_LOGIN = 2,	     /* update its counter */
	PRS_RP_KIND_RECOVERED = 3,   /* remove an id and add the credential */
	PRS_RP_KIND_TRANSFERRED = 4, /* the same */
	PRS_RP_KIND_REVOKED = 5	     /* remove an id */
};

/* The flags of authenticator data (WebAuthn section 6.1). */
enum prs_rp_auth_flag {
	PRS_RP_AUTH_UP = 0x01, /* user present */
	PRS_RP_AUTH_UV = 0x04, /* user verified */
	PRS_RP_AUTH_BE = 0x08, /* backup eligible */
	PRS_RP_AUTH_BS = 0x10  /* backed up */
};

/* An outcome may be reused, which is a little faster than a new one. */
prs_rp_outcome_t *prs_rp_outcome_new(void);
void prs_rp_outcome_free(prs_rp_outcome_t **);
enum prs_rp_kind prs_rp_outcome_kind(const prs_rp_outcome_t *);
/* "registered", "login", "recovered", "transferred", "revoked" or "refused". */
const char *prs_rp_kind_name(enum prs_rp_kind);
/* The id to remove and the credential to store, or NULL. They last until the outcome is reused. */
const uint8_t *prs_rp_outcome_remove_ptr(const prs_rp_outcome_t *);
size_t prs_rp_outcome_remove_len(const prs_rp_outcome_t *);
const prs_rp_cred_t *prs_rp_outcome_cred(const prs_rp_outcome_t *);
/* 1 after a swap, else 0. Only a new registration can attest the key that a swap brought. */
int prs_rp_outcome_unattested(const prs_rp_outcome_t *);
/* 0 after a push or a refusal. */
unsigned int prs_rp_outcome_auth_flags(const prs_rp_outcome_t *);
/*
 * These describe a registration, and are NULL after anything else. The format is as WebAuthn names
 * it, and the type "none", "self", "basic", "attca" or "anonca". The AAGUID has
 * PRS_RP_AAGUID_LEN bytes. The transports are such as "nfc,usb", or "" if the JSON had none.
 */
const char *prs_rp_outcome_attestation_format(const prs_rp_outcome_t *);
const char *prs_rp_outcome_attestation_type(const prs_rp_outcome_t *);
const uint8_t *prs_rp_outcome_aaguid(const prs_rp_outcome_t *);
const char *prs_rp_outcome_transports(const prs_rp_outcome_t *);
/* What a login's counter was compared with: the stored one, or after a swap 0. */
uint32_t prs_rp_outcome_prior_counter(const prs_rp_outcome_t *);
/* The result in a sentence, often more exact than prs_rp_strerror(). It quotes no input. */
const char *prs_rp_outcome_message(const prs_rp_outcome_t *);

/* Each verifies for one account: the one that the lookup answers for. arg goes to the lookup. */
enum prs_rp_result prs_rp_register_verify(prs_rp_outcome_t *, const prs_rp_t *,
    const prs_rp_response_t *, const uint8_t *challenge, size_t len, prs_rp_lookup_t *, void *arg);
enum prs_rp_result prs_rp_login_verify(prs_rp_outcome_t *, const prs_rp_t *,
    const prs_rp_response_t *, const uint8_t *challenge, size_t len, prs_rp_lookup_t *, void *arg);
enum prs_rp_result prs_rp_push_verify(prs_rp_outcome_t *, const prs_rp_t *, const uint8_t *chain,
    size_t len, prs_rp_lookup_t *, void *arg);

/*
 * For a site that keeps another WebAuthn library. Checks what prs_rp_login_verify() does, but the
 * challenge only if len is not 0, and the origin only if the site has one. Then fills plain, which
 * may be the response itself, with what that library should see. Nobody has logged in until it has
 * verified plain under the outcome's credential and prior counter; only then apply the outcome.
 */
enum prs_rp_result prs_rp_login_unwrap(prs_rp_outcome_t *, prs_rp_response_t *plain,
    const prs_rp_t *, const prs_rp_response_t *, const uint8_t *challenge, size_t len,
    prs_rp_lookup_t *, void *arg);

#ifdef __cplusplus
}
#endif

#endif
