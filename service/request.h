/* One request on its way through a route, and the rules that routes share. */
#ifndef PRS_SERVICE_REQUEST_H
#define PRS_SERVICE_REQUEST_H

#include "service/store/store.h"

struct prs_service {
	struct prs_store *store;
	char *origin;
	struct prs_service_policy policy;
	bool open;
};

struct prs_service_request {
	struct prs_store *store;
	const char *origin;
	struct prs_service_policy policy;
	int64_t now;
	struct prs_reader args;
	struct prs_writer *results;
	struct prs_member caller; /* set if the route needs a session */
	/* Whether the caller logged in with the PIN and a touch. */
	bool verified;
	char message[PRS_SERVICE_MAX_MESSAGE + 1];
};

/*
 * A route reads the items of its arguments and writes the items of its results. A route that needs
 * a session runs in a transaction. If the route fails, the transaction is rolled back and the
 * results are dropped. If it fails without setting a message, the reply gets a standard one: about
 * the request for MALFORMED, and otherwise the store's last error.
 */
typedef enum prs_service_status prs_route(struct prs_service_request *);

prs_route prs_route_challenge, prs_route_login, prs_route_enrol, prs_route_standing,
    prs_route_offers, prs_route_take, prs_route_append, prs_route_records, prs_route_retire,
    prs_route_authors, prs_route_inherit, prs_route_vault, prs_route_deposit, prs_route_own_records,
    prs_route_sign_up, prs_route_export, prs_route_import, prs_route_delete;

/* request.c */

/* Sets the reply's message, and returns the status. */
enum prs_service_status prs_refuse(struct prs_service_request *, enum prs_service_status,
    const char *format, ...) __attribute__((format(printf, 3, 4)));

/* SHA-256 and random bytes. If OpenSSL fails, these refuse with FAILED. */
enum prs_service_status prs_request_hash(
    uint8_t out[PRS_HASH_LEN], struct prs_service_request *, struct prs_bytes);
enum prs_service_status prs_request_random(uint8_t *out, struct prs_service_request *, size_t len);

/* Reads a record's fields and keeps a view of its encoding. */
void prs_read_stored_record(struct prs_stored_record *, struct prs_reader *);

/* member.c, but prs_member_add() is in routes/enrol.c. */

/* Fills in a member of the account from a device's card. It does not read the store. */
enum prs_service_status prs_member_from_card(struct prs_member *, struct prs_service_request *,
    struct prs_bytes account, const struct prs_card *);
/* Enrols a new device with the caller as its sponsor, or refuses with LIMIT. */
enum prs_service_status prs_member_add(struct prs_member *, struct prs_service_request *);
/* Finds a device of this role in the caller's account, or refuses with NO_DEVICE. */
enum prs_service_status prs_member_find(
    struct prs_member *, struct prs_service_request *, struct prs_bytes id, enum prs_role);
/* Makes a device the caller, or refuses with NOT_ENROLLED or RETIRED. */
enum prs_service_status prs_member_admit(
    struct prs_service_request *, struct prs_bytes account, struct prs_bytes id);
/*
 * Whether this is a backup that has deleted its data. It stays a member, so that it still counts
 * against the limits on enrolment.
 */
bool prs_member_has_left(const struct prs_member *);
/* Whether this is the backup that founded the account, and whose id the account has. */
bool prs_member_is_founder(const struct prs_member *);
/* Refuses with CONFLICT while the caller's account is only partly imported. */
enum prs_service_status prs_account_check_imported(struct prs_service_request *);
/* The identity as a COSE_Key. */
struct prs_bytes prs_member_key(uint8_t out[PRS_COSE_ES256_LEN], const struct prs_member *);

/* allowance.c */

/* Gives a key its full allowances. It writes only the rows that change. */
enum prs_service_status prs_allowance_renew(struct prs_member *key, struct prs_service_request *);
/*
 * Lowers *count to the number of free offers that the caller may reserve, and takes that number off
 * its allowance.
 */
enum prs_service_status prs_allowance_spend(
    int64_t *count, struct prs_service_request *, const struct prs_member *backup);

/* quota.c. These refuse with LIMIT. */

/* These add to what a key has stored, or to a backup's pool, and save the member. */
enum prs_service_status prs_quota_add_records(
    struct prs_member *key, struct prs_service_request *, struct prs_usage);
enum prs_service_status prs_quota_add_offers(
    struct prs_member *backup, struct prs_service_request *, int64_t count);
/* Checks the caller's account against the operator's quota. */
enum prs_service_status prs_quota_check_account(struct prs_service_request *);
/* The same, but it always passes a caller that stores at most PRS_SERVICE_DEVICE_RESERVE. */
enum prs_service_status prs_quota_check_caller(struct prs_service_request *);

#endif
