/* An example of a site that takes recoveries. See prs-site(1); keys.c is the place to start. */
#ifndef SITE_H
#define SITE_H

#include <jansson.h>
#include <microhttpd.h>
#include <prs/rp.h>

#include "db.h"
#include "guard/deadline.h"
#include "guard/rate.h"

/* Limits. prs-site(1) lists them too. */
#define MAX_BODY	  65536 /* bytes */
#define MAX_CHAIN	  4096	/* bytes */
#define MAX_NAME	  64	/* bytes: what every key can store (WebAuthn section 6.4.1) */
#define MAX_KEYS	  16	/* of an account; as many removed keys keep their history */
#define MAX_EVENTS	  32	/* of a key */
#define MAX_SESSIONS	  16	/* of a key */
#define MAX_CHALLENGES	  10000 /* pending, over the whole site */
#define CHALLENGE_SECONDS 300
#define SESSION_SECONDS	  43200
#define RECENT_SECONDS	  600 /* for how long after its login a session may change keys */

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define RANDOM_LEN   32 /* of a user handle or a cookie's token */
#define HASH_LEN     32
#define COOKIE_SIZE  192
#define HOST_SIZE    254
#define ORIGIN_SIZE  (HOST_SIZE + 32)

struct site {
	char origin[ORIGIN_SIZE];
	bool https; /* as the browser sees it */
	bool behind_proxy;
	prs_rp_t *rp, *rp_for_pushes;
	struct db db;
	struct prs_rate rate;
	struct prs_deadlines deadlines;
};

enum cookie {
	COOKIE_SESSION,
	COOKIE_CHALLENGE,
	COOKIES
};

/* All 0 when nobody is logged in. */
struct session {
	int64_t user, key, opened;
};

struct site_request {
	struct site *site;
	struct db *db;
	struct MHD_Connection *connection;
	int64_t now;
	uint8_t *body;
	size_t body_len;
	json_t *json; /* the body, on the routes that take JSON */
	struct session session;

	unsigned int status;
	json_t *reply;
	char set_cookie[COOKIES][COOKIE_SIZE];
};

/* http.c */
struct MHD_Daemon *http_start(struct site *, int listener, char *cert, char *key);

/* The files of public/, which embed.sh turns into C. A NULL name ends the list. */
extern const struct asset {
	const char *name;
	unsigned char *bytes;
	size_t len;
} assets[];

/* request.c */
const char *request_header(const struct site_request *, const char *name);
/* Takes over the reference to the JSON. */
void reply(struct site_request *, unsigned int status, json_t *);
void reply_ok(struct site_request *);
void refuse(struct site_request *, unsigned int status, const char *error, const char *message);
/* Refuses for the verifier's reason, or fails the transaction if the fault is the site's. */
void refuse_result(struct site_request *, enum prs_rp_result, const char *message);
void random_bytes(struct site_request *, uint8_t out[RANDOM_LEN]);
/* A cookie holds a random token. The site knows a token only by its hash. */
void cookie_issue(uint8_t hash[HASH_LEN], struct site_request *, enum cookie, int seconds);
bool cookie_read(uint8_t hash[HASH_LEN], struct site_request *, enum cookie);
void cookie_clear(struct site_request *, enum cookie);

/* routes.c: runs the route, in one transaction, and leaves the reply in the request. */
void route(struct site_request *, const char *method, const char *path);

/* name.c */
/*
 * Reads a member of the body as a name, without spare spaces. If it is not a valid name, refuses
 * the request.
 */
bool name_read(char out[MAX_NAME + 1], struct site_request *, const char *member);
/* The account with this name, however it is spelt, or 0. */
int64_t name_find(struct site_request *, const char *name);
/* A new account, or 0 if the name is taken. */
int64_t name_claim(struct site_request *, const char *name, const uint8_t handle[RANDOM_LEN]);

/* session.c */
void session_load(struct site_request *);
void session_open(struct site_request *, int64_t key);
void session_close(struct site_request *);

/* ceremony.c: what the site remembers between giving out options and getting the response. */
enum purpose {
	SIGN_UP = 1,
	ADD_KEY = 2,
	LOG_IN = 3
};

struct site_ceremony {
	enum purpose purpose;
	int64_t user;		    /* 0 at a sign-up, and at a login with no name */
	uint8_t handle[RANDOM_LEN]; /* these two are for a registration */
	char name[MAX_NAME + 1];
	uint8_t challenge[PRS_RP_MAX_CHALLENGE];
	size_t challenge_len;
};

/* Replies with the options for create() or get(), and stores their challenge. */
void ceremony_begin(struct site_request *, const struct site_ceremony *);
/* Spends this browser's challenge and reads its response. If either fails, refuses the request. */
prs_rp_response_t *ceremony_finish(struct site_ceremony *, struct site_request *, enum purpose);

/* keys.c */
struct site_account {
	struct site_request *request;
	int64_t user;
};

/* Its argument is a struct site_account. */
prs_rp_lookup_t keys_lookup;
/* Makes the change that a verification asks for. Returns the key that it concerned. */
int64_t keys_apply(const struct site_account *, const prs_rp_outcome_t *, bool pushed);
void keys_remove(const struct site_account *, int64_t key);
int64_t keys_count(const struct site_account *);
/* Adds to a key's history. */
void keys_note(struct site_request *, int64_t key, const char *kind);

/* The routes, in register.c, login.c, push.c, account.c and manage.c. */
typedef void route_t(struct site_request *);

route_t signup_begin, signup_finish, add_key_begin, add_key_finish;
route_t login_begin, login_finish, logout;
route_t push;
route_t account_show;
route_t key_rename, key_set_recovery, key_remove, notice_dismiss;

#endif
