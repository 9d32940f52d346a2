/*
 * All of the service's state, in SQLite or PostgreSQL. The store only reads and writes it; the
 * routes decide what is allowed.
 */
#ifndef PRS_SERVICE_STORE_H
#define PRS_SERVICE_STORE_H

#include "prs/service.h"

#define PRS_STORE_MAX_CHALLENGES      65536
#define PRS_STORE_MAX_SESSIONS	      65536
#define PRS_STORE_MAX_MEMBER_SESSIONS 32

/* A member number that names no member. It is the holder of a free offer. */
#define PRS_NOBODY 0

struct prs_usage {
	int64_t records, bytes;
};

/* A device in an account. Only the fate and the counters ever change. */
struct prs_member {
	int64_t number;	 /* the store's name for it */
	int64_t sponsor; /* the member that enrolled it */
	uint8_t account[PRS_DEVICE_ID_LEN], id[PRS_DEVICE_ID_LEN];
	enum prs_role role;
	uint8_t identity[PRS_POINT_LEN];
	uint8_t agreement[PRS_POINT_LEN]; /* prs_store_member_get() does not load this */
	bool has_agreement;
	enum prs_fate fate; /* a backup that has deleted its data counts as revoked */
	/*
	 * What a key has stored in all, and what it has stored without its PIN since its last login
	 * with it.
	 */
	struct prs_usage stored, spent;
	struct {
		int64_t stored, free, highest;
	} pool; /* of a backup */
};

struct prs_session {
	uint8_t digest[PRS_HASH_LEN]; /* of the token, which is not stored */
	uint8_t account[PRS_DEVICE_ID_LEN], device[PRS_DEVICE_ID_LEN];
	bool verified;
	int64_t expires;
};

/* The member numbers of a key and a backup. Reservations and records belong to such a pair. */
struct prs_pair {
	int64_t key, backup;
};

struct prs_stored_offer {
	uint32_t serial;
	struct prs_bytes sealed;
};

struct prs_stored_record {
	uint32_t number, serial;
	uint8_t tag[PRS_SERVICE_TAG_LEN];
	struct prs_bytes encoded;
};

/* The import that made an account. */
struct prs_import {
	uint8_t digest[PRS_HASH_LEN]; /* names the export */
	enum prs_import_state {
		PRS_IMPORT_NONE,
		PRS_IMPORT_OPEN,
		PRS_IMPORT_DONE,
	} state;
};

/*
 * A listing stops when its visitor returns false. A visitor must not call the store, or keep a
 * pointer that it is given.
 */
typedef bool prs_member_visitor(void *, const struct prs_member *);
typedef bool prs_item_visitor(void *, int64_t index, struct prs_bytes);
typedef bool prs_offer_visitor(void *, uint32_t serial, int64_t holder, struct prs_bytes sealed);
typedef bool prs_range_visitor(void *, uint32_t first, uint32_t last);

/* Each driver's own structure starts with this one. */
struct prs_store {
	const struct prs_sql_driver *driver;
	struct prs_sql_text *texts; /* the SQL of the batches that have been run */
	const char *cause; /* of a failure that the driver did not see, until the next begin */
	bool in_doubt;	   /* the last commit failed, and yet may have taken effect */
};

void prs_store_close(struct prs_store *);
/* The cause of the last failure, as a phrase. */
const char *prs_store_error(const struct prs_store *);
/* As prs_service_checkpoint(). */
enum prs_service_status prs_store_checkpoint(struct prs_store *);

/* Transactions that write to one account must exclude each other. */
enum prs_service_status prs_store_begin(struct prs_store *, bool writes);
enum prs_service_status prs_store_commit(struct prs_store *);
void prs_store_rollback(struct prs_store *);
/* Whether transactions nest, so that several can share the commit of one around them. */
bool prs_store_nests(const struct prs_store *);

/*
 * Challenges and sessions. These need no transaction that writes. At the limit on challenges, on a
 * member's sessions or on all sessions, adding one more removes the oldest. A lookup that finds
 * nothing returns NO_SESSION.
 */
enum prs_service_status prs_store_challenge_add(
    struct prs_store *, struct prs_bytes challenge, int64_t expires);
enum prs_service_status prs_store_challenge_take(
    int64_t *expires, struct prs_store *, struct prs_bytes challenge);
enum prs_service_status prs_store_session_add(
    struct prs_store *, const struct prs_session *, int64_t now);
/* Fills in the session that has this digest. */
enum prs_service_status prs_store_session_get(struct prs_session *, struct prs_store *);

/* Returns NO_DEVICE if the account has no such member. */
enum prs_service_status prs_store_member_get(
    struct prs_member *, struct prs_store *, struct prs_bytes account, struct prs_bytes id);
/* Updates a member or, if its number is PRS_NOBODY, adds it and gives it one. */
enum prs_service_status prs_store_member_put(struct prs_member *, struct prs_store *);
/* Lists an account's members, in order of number. */
enum prs_service_status prs_store_members(
    struct prs_store *, struct prs_bytes account, prs_member_visitor *, void *);

/* The keys that have stored a record for a backup. */
enum prs_service_status prs_store_authors(
    struct prs_store *, const struct prs_member *backup, prs_member_visitor *, void *);
/*
 * The offers that a key may still reserve without its PIN. If no allowance is stored, the value is
 * left as it is.
 */
enum prs_service_status prs_store_allowance_get(int64_t *, struct prs_store *, struct prs_pair);
enum prs_service_status prs_store_allowance_put(struct prs_store *, struct prs_pair, int64_t);

/*
 * Adds up to 64 offers, and skips those whose serials were ever stored. An offer with no bytes is
 * stored as active.
 */
enum prs_service_status prs_store_offers_add(int64_t *added, struct prs_store *,
    struct prs_pair holder, const struct prs_stored_offer *, size_t count);
/* All of a backup's offers above a serial, in rising order. */
enum prs_service_status prs_store_pool(
    struct prs_store *, int64_t backup, uint32_t after, prs_offer_visitor *, void *);
/* These work on the lowest offers that lie above a serial and are not active. */
enum prs_service_status prs_store_offers_count(
    int64_t *, struct prs_store *, struct prs_pair holder, uint32_t after, int64_t most);
enum prs_service_status prs_store_offers_reserve(
    struct prs_store *, struct prs_pair, uint32_t after, int64_t count);
enum prs_service_status prs_store_offers(
    struct prs_store *, struct prs_pair holder, uint32_t after, prs_item_visitor *, void *);

/*
 * Adds up to 32 records, and skips those whose tags are known. An offer that the key holds becomes
 * active if a new record names it.
 */
enum prs_service_status prs_store_records_add(struct prs_usage *added, struct prs_store *,
    struct prs_pair, const struct prs_stored_record *, size_t count);
/*
 * Lists a pair's records after a position. Positions start above 0, and rise in order of arrival.
 */
enum prs_service_status prs_store_records(
    struct prs_store *, struct prs_pair, int64_t after, prs_item_visitor *, void *);
/* Lists the runs of consecutive numbers among a pair's records, in rising order. */
enum prs_service_status prs_store_ranges(
    struct prs_store *, struct prs_pair, prs_range_visitor *, void *);

/* Visits a backup's vault, if it has one, with the version as its index. */
enum prs_service_status prs_store_vault_get(
    struct prs_store *, int64_t backup, prs_item_visitor *, void *);
enum prs_service_status prs_store_vault_put(
    struct prs_store *, int64_t backup, uint32_t version, struct prs_bytes);

/* Removes a backup's offers, records and vault, and takes those off what its keys stored. */
enum prs_service_status prs_store_backup_clear(struct prs_store *, const struct prs_member *);
/* Removes all that is left of an account whose backups are cleared. */
enum prs_service_status prs_store_account_remove(struct prs_store *, struct prs_bytes account);

enum prs_service_status prs_store_import_get(
    struct prs_import *, struct prs_store *, struct prs_bytes account);
enum prs_service_status prs_store_import_put(
    struct prs_store *, struct prs_bytes account, const struct prs_import *);

/* Invitations are known by their digests. Adding one removes those that have expired. */
enum prs_service_status prs_store_invitation_add(
    struct prs_store *, struct prs_bytes digest, int64_t expires, int64_t now);
/* Removes an invitation and gives its expiry, or 0 if there was none. */
enum prs_service_status prs_store_invitation_take(
    int64_t *expires, struct prs_store *, struct prs_bytes digest);

/* The store must be closed also after a failure; it is NULL only when memory ran out. */
typedef enum prs_service_status prs_store_opener(
    struct prs_store **, const char *name, bool create);

prs_store_opener prs_sqlite_open;
/* For a server: while the file is open, it has a write-ahead log beside it. */
prs_store_opener prs_sqlite_open_wal;
/* Takes a URI and makes one connection. It is in a separate library, which needs libpq. */
prs_store_opener prs_postgres_open;

/* As prs_service_open(), on any store. */
enum prs_service_status prs_service_open_on(
    struct prs_service **, prs_store_opener *, const char *name, const char *origin, bool create);

#endif
