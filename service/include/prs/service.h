/*
 * The recovery service: accounts, pools of sealed offers, and sealed records. docs/spec/service.md
 * specifies its messages, which are canonical CBOR:
 *
 *	request = [PRS_SERVICE_VERSION, session: bstr, args: array]
 *	reply   = [PRS_SERVICE_OK, results: array] / [status, message: tstr]
 */
#ifndef PRS_SERVICE_H
#define PRS_SERVICE_H

#include "prs/card.h"

#define PRS_SERVICE_VERSION 1

/* The origin of a service that runs inside a command. RFC 6761 keeps the name from resolving. */
#define PRS_SERVICE_LOCAL_ORIGIN "https://" PRS_RESERVED_RP_ID

#define PRS_ROUTE_CHALLENGE   "challenge"
#define PRS_ROUTE_LOGIN	      "login"
#define PRS_ROUTE_ENROL	      "enrol"
#define PRS_ROUTE_STANDING    "standing"
#define PRS_ROUTE_OFFERS      "offers"
#define PRS_ROUTE_TAKE	      "take"
#define PRS_ROUTE_APPEND      "append"
#define PRS_ROUTE_RECORDS     "records"
#define PRS_ROUTE_RETIRE      "retire"
#define PRS_ROUTE_AUTHORS     "authors"
#define PRS_ROUTE_INHERIT     "inherit"
#define PRS_ROUTE_VAULT	      "vault"
#define PRS_ROUTE_DEPOSIT     "deposit"
#define PRS_ROUTE_OWN_RECORDS "own-records"
#define PRS_ROUTE_SIGN_UP     "sign-up"
#define PRS_ROUTE_EXPORT      "export"
#define PRS_ROUTE_IMPORT      "import"
#define PRS_ROUTE_DELETE      "delete"

/* Sizes in bytes. */
#define PRS_SERVICE_CHALLENGE_LEN   32
#define PRS_SERVICE_SESSION_LEN	    32
#define PRS_SERVICE_TAG_LEN	    16
#define PRS_SERVICE_INVITATION_LEN  16
#define PRS_SERVICE_MAX_CURSOR	    32
#define PRS_SERVICE_MAX_REQUEST	    262144
#define PRS_SERVICE_MAX_REPLY	    262144
#define PRS_SERVICE_MAX_MESSAGE	    255	 /* in a refusal */
#define PRS_SERVICE_MAX_LOGIN_FIELD 4096 /* client data, authenticator data, signature */
#define PRS_SERVICE_MAX_OFFER	    512
#define PRS_SERVICE_MAX_PART	    816
#define PRS_SERVICE_MAX_RECORD	    27876 /* as encoded; only 9 of this size fit a request */
#define PRS_SERVICE_MAX_VAULT	    131072

/* Items in one message. */
#define PRS_SERVICE_MIN_PARTS	2
#define PRS_SERVICE_MAX_PARTS	34
#define PRS_SERVICE_MAX_OFFERS	64
#define PRS_SERVICE_MAX_TAKE	32
#define PRS_SERVICE_MAX_APPEND	32
#define PRS_SERVICE_MAX_AUTHORS 1024
#define PRS_SERVICE_MAX_ITEMS	1024
#define PRS_SERVICE_MAX_RANGES	16384

#define PRS_SERVICE_CHALLENGE_SECONDS 600
#define PRS_SERVICE_SESSION_SECONDS   7200

/*
 * What a key may do between two logins with its PIN. It may reserve half of each pool's free
 * offers, within MIN_ALLOWANCE and MAX_ALLOWANCE, and may store up to the two quotas.
 */
#define PRS_SERVICE_MIN_ALLOWANCE 32
#define PRS_SERVICE_MAX_ALLOWANCE 16384
#define PRS_SERVICE_QUOTA_RECORDS 65536
#define PRS_SERVICE_QUOTA_BYTES	  67108864

/* Limits that hold even for a session with the PIN. */
#define PRS_SERVICE_MAX_POOL	    262144 /* offers that one backup has ever stored */
#define PRS_SERVICE_MAX_KEY_RECORDS 262144
#define PRS_SERVICE_MAX_KEY_BYTES   536870912
#define PRS_SERVICE_MAX_BACKUPS	    32	/* in an account */
#define PRS_SERVICE_MAX_DEVICES	    128 /* in an account; each backup may enrol as many itself */

/* What a device may store even if its account is over the quota, so that a recovery fits. */
#define PRS_SERVICE_DEVICE_RESERVE 4194304

/* These numbers travel in replies. A client treats one that it does not know as FAILED. */
enum prs_service_status {
	PRS_SERVICE_OK = 0,
	PRS_SERVICE_MALFORMED = 1,
	PRS_SERVICE_UNKNOWN_ROUTE = 2,
	PRS_SERVICE_NO_SESSION = 3, /* the session or challenge is unknown or has expired */
	PRS_SERVICE_BAD_LOGIN = 4,
	PRS_SERVICE_NOT_ENROLLED = 5, /* the caller is not in the account, or there is none */
	PRS_SERVICE_RETIRED = 6,
	PRS_SERVICE_FORBIDDEN = 7,
	PRS_SERVICE_PIN_REQUIRED = 8,
	PRS_SERVICE_QUOTA = 9, /* an allowance is used up; a login with the PIN renews it */
	PRS_SERVICE_LIMIT = 10,
	PRS_SERVICE_FULL = 11,	  /* the disk */
	PRS_SERVICE_BUSY = 12,	  /* try again */
	PRS_SERVICE_MISSING = 13, /* there is no such file; from prs_service_open() alone */
	PRS_SERVICE_FAILED = 14,
	PRS_SERVICE_NO_DEVICE = 15, /* the arguments name a device that is not in the account */
	PRS_SERVICE_BAD_CHAIN = 16,
	PRS_SERVICE_UNSUPPORTED = 17, /* the request or the file has another version */
	PRS_SERVICE_CONFLICT = 18,    /* with a vault, an account or an import that is there */
	PRS_SERVICE_INVITATION = 19,  /* a new account needs a valid invitation */
};

/* The kinds of item that the export route lists. */
enum prs_export_item {
	PRS_ITEM_MEMBER = 1,
	PRS_ITEM_FATE = 2,
	PRS_ITEM_VAULT = 3,
	PRS_ITEM_OFFER = 4,
	PRS_ITEM_RECORD = 5,
};

enum prs_key_state {
	PRS_KEY_UNKNOWN = 0,
	PRS_KEY_ACTIVE = 1,
	PRS_KEY_RETIRED = 2,
};

/* Why a key is retired, if it is. */
enum prs_fate {
	PRS_FATE_NONE = 0,
	PRS_FATE_RECOVERED = 1,
	PRS_FATE_REVOKED = 2,
};

/* One thread at a time may use a handle. Any number of handles and processes may share a file. */
struct prs_service;

/*
 * Opens the service's file. With create, a missing one is made. A file that is refused is left as
 * it was. The handle must be closed also after a failure; it is NULL only when memory ran out.
 */
enum prs_service_status prs_service_open(
    struct prs_service **, const char *path, const char *origin, bool create);
/* Why prs_service_open() failed, as a phrase. */
const char *prs_service_error(const struct prs_service *);
void prs_service_close(struct prs_service **);

/* A new handle's policy is all zeros: anyone may sign up, and accounts have no quota. */
struct prs_service_policy {
	bool by_invitation;
	int64_t quota; /* bytes for an account */
};

void prs_service_set_policy(struct prs_service *, struct prs_service_policy);
/* Makes a secret with which one account can be founded. It expires after this many seconds. */
enum prs_service_status prs_service_invite(
    uint8_t invitation[PRS_SERVICE_INVITATION_LEN], struct prs_service *, int64_t seconds);

/*
 * Answers one encoded request, which takes effect wholly and durably or not at all. Appends the
 * reply to the writer, which should have room for PRS_SERVICE_MAX_REPLY bytes. On SQLite, sessions
 * are held in memory and end when the handle is closed.
 */
void prs_service_call(
    struct prs_writer *reply, struct prs_service *, const char *route, struct prs_bytes encoded);

struct prs_service_job {
	struct prs_writer *reply; /* must be empty */
	const char *route;
	struct prs_bytes request;
	struct prs_service_job *next;
};

/* Answers a list of requests, in any order. Where it can, it commits several at once. */
void prs_service_call_all(struct prs_service *, struct prs_service_job *);

/* Whether the store can be read. If not, prs_service_error() says why. */
enum prs_service_status prs_service_check(struct prs_service *);
/* Moves the commits in a file's write-ahead log, if any, into the file. It waits for no lock. */
enum prs_service_status prs_service_checkpoint(struct prs_service *);
/* The name of the route with this index, or NULL past the last one. */
const char *prs_service_route(size_t index);

#endif
