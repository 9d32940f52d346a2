/*
 * prs-custodian keeps sealed roots. It gives one back only after a wait, during which the owner's
 * keys can veto the request.
 */
#ifndef PRS_CUSTODIAN_H
#define PRS_CUSTODIAN_H

#include <pthread.h>

#include "rp-verifier/example/guard/rate.h"
#include "service/custodian/protocol.h"
#include "service/http/server.h"
#include "service/request.h"
#include "util/db.h"

#define FIXED(array) PRS_BLOB(PRS_ARRAY(array))

struct custodian {
	const char *path;
	char origin[PRS_URL_SIZE];
	int64_t wait, window; /* in seconds */
	unsigned int vetoes, max_deposits;
	pthread_mutex_t lock; /* held for the whole of a call */
	struct prs_db *db;
	struct prs_rate guesses;
};

/*
 * One call on its way through a route. Keys prove themselves to a custodian as they do to the
 * service, so the call holds the service's request and shares its checks.
 */
struct custodian_call {
	struct prs_service_request request; /* its store is NULL */
	struct custodian *custodian;
	struct prs_db *db;
	const struct in6_addr *client;
};

/* Times are in seconds since 1970, or 0. */
struct deposit {
	uint8_t id[PRS_DEVICE_ID_LEN]; /* the backup's */
	int64_t ready, ends;	       /* the window of the last request */
	int64_t released;	       /* when it was last given out after its enrolment */
	int64_t vetoes;		       /* in a row */
	bool vetoed, enrolling;
};

/* A route reads its arguments and writes its results. It runs in a transaction. */
typedef enum prs_service_status route(struct custodian_call *);

route route_enrol, route_request, route_admit, route_dismiss, route_close, route_challenge,
    route_look, route_veto;

/* dispatch.c */

void custodian_post(struct prs_http_call *);

/* store.c */

extern const struct prs_db_format custodian_format;

/* The end of a query's rows counts as success. */
enum prs_service_status store_status(enum prs_db_result);
enum prs_service_status store_run(
    struct custodian_call *, const char *sql, const struct prs_db_value *);
/* Leaves the value as it is if the query has no row. */
enum prs_service_status store_number(
    int64_t *, struct custodian_call *, const char *sql, const struct prs_db_value *);
/* Fills in the deposit that has this id, or returns NOT_ENROLLED. */
enum prs_service_status deposit_load(struct deposit *, struct custodian_call *);
enum prs_service_status deposit_save(struct custodian_call *, const struct deposit *);
enum prs_custody deposit_state(const struct deposit *, const struct custodian_call *);
void deposit_write_request_state(struct custodian_call *, const struct deposit *);
/*
 * Reads a ticket or a backup's token from the arguments, and gives its hash. Only the hash is
 * stored.
 */
void read_hashed_secret(uint8_t digest[PRS_HASH_LEN], struct custodian_call *);

#endif
