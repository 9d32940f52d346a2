/*
 * prs-conform takes the device under test through one story: a life of pairings, recoveries and
 * transfers, one check at a time. Every other device in it is a peer: the extension itself, run in
 * this process.
 *
 * Only a check's first failure is kept. Nothing is sent after it and every result is empty, so a
 * check is a plain list of its steps, and only a loop has to ask ok().
 */
#ifndef CONFORM_H
#define CONFORM_H

#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/device/dev.h"
#include "prs/crypto.h"
#include "prs/record.h"
#include "prs/rp.h"

/* Enough for the story, with room to spare. */
#define MAX_PARTS   8
#define MAX_ENTRIES 160
#define MAX_CROWD   48

struct blob {
	size_t len;
	uint8_t bytes[PRS_MAX_SEALED];
};

#define VIEW(blob) PRS_BYTES((blob).bytes, (blob).len)

/* Sealed, or in the clear. */
struct record {
	struct blob tag;
	uint32_t serial;
	size_t count;
	struct blob part[MAX_PARTS];
};

/* A user at a site of its own. */
struct account {
	char rp_id[PRS_MAX_RP_ID + 1], user[PRS_MAX_USER_ID + 1];
	uint8_t rp_hash[PRS_HASH_LEN], protect;
	bool discoverable;
	struct blob first_id; /* as it was registered */
	struct blob id, key;  /* what the site has */
	struct blob newest;   /* its id on the key that has it now */
	uint32_t number;      /* its entry on that key */
};

/* The device under test, or a peer. */
struct party {
	struct prs_dev *dev;
	struct peer *peer;
	struct party *next;
	char name[sizeof("conform 255")];
	struct prs_card card;
	uint8_t id[PRS_DEVICE_ID_LEN];
	bool small;

	struct ceremony {
		enum prs_purpose purpose; /* 0 while none is open */
		const struct party *lost, *peer;
		uint8_t key[PRS_SECRET_LEN];
		uint32_t counter;
	} ceremony;

	/* How the next request is sent. It is reset afterwards. */
	struct manner {
		bool outside;	 /* with no MAC, even in a ceremony */
		bool verified;	 /* with the PIN, and its own hash as clientDataHash */
		bool no_pin;	 /* the same, but for the PIN */
		bool other_hash; /* with another clientDataHash than it was made for */
		size_t padding;	 /* with an id of this length in an allow list */
	} manner;

	/* The last operation. */
	const char *operation;
	uint8_t hash[PRS_HASH_LEN];
	struct prs_bytes auth_data, signature, result;
	size_t count; /* of the result's items */

	/* What a service would keep of a key, for the first backup that it was synced with. */
	const struct party *backup;
	struct record records[MAX_ENTRIES];
};

struct story {
	struct party *device;
	struct party *backup, *spare, *lost, *new_key;
	struct account own[2], listed, guarded, much_moved;
	struct record record;
	struct blob offer;
	uint32_t left_out;

	/*
	 * The accounts that fill a small key. It has those below taken, and of these, those from
	 * pending on have not settled.
	 */
	struct party *crowded;
	struct account crowd[MAX_CROWD], missed;
	size_t taken, pending;
	bool full;
};

/* runner.c */

struct check {
	const char *section; /* a heading of the specification; NULL ends a table */
	const char *claim;
	void (*run)(struct story *);
	enum {
		ASIDE,
		VITAL
	} weight; /* the story cannot go on if a vital one fails */
};

bool ok(void);
/* Fails the check unless the condition holds. Gives ok(). */
bool expect(bool condition, const char *format, ...) PF_PRINTF(2);
/* Fails it, and all that follow. */
void give_up(const char *why);
void skip(const char *why);
/* False if the story cannot go on. */
bool run_checks(struct story *, const struct check *);
/* Prints the summary. True if every check passed, or did not apply. */
bool summarize(void);

/* party.c */

struct argument {
	enum prs_type type; /* PRS_TYPE_OTHER for an encoded item */
	uint32_t number;
	struct prs_bytes bytes;
};

/* clang-format off */
#define NUMBER(n)	{ .type = PRS_TYPE_UINT, .number = (n) }
#define FLAG(value)	{ .type = PRS_TYPE_BOOL, .number = (value) }
#define BYTES(view)	{ .type = PRS_TYPE_BYTES, .bytes = (view) }
#define TEXT(string)	{ .type = PRS_TYPE_TEXT, .bytes = prs_string(string) }
#define ITEM(view)	{ .type = PRS_TYPE_OTHER, .bytes = (view) }
#define BLOB(blob)	BYTES(VIEW(blob))
#define ID(party)	BYTES(PRS_ARRAY((party)->id))
#define OP(name)	NUMBER(PRS_OP_##name)

/* Each takes an operation and its arguments. TRY() gives the status, and the others expect one. */
#define TRY(party, ...) \
	operate(party, (const struct argument[]){ __VA_ARGS__, { .type = PRS_TYPE_NONE } })
#define REFUSED(status, party, ...)	expect_status(party, TRY(party, __VA_ARGS__), status)
#define ASK(party, ...)			REFUSED(PRS_OK, party, __VA_ARGS__)
/* clang-format on */

#define NOT_SENT (-100) /* the status of a request that follows a failure */

/* A device, or with NULL a peer in this role. It lasts until parties_free(). */
struct party *party_new(struct prs_dev *, enum prs_role);
void parties_free(void);
int operate(struct party *, const struct argument *);
/* The same for any input at all. It reads no reply. */
int send_input(struct prs_bytes *reply, struct party *, struct prs_bytes input);
bool expect_status(const struct party *, int status, int wanted);
/* The items of the last result. They last until the party's next operation. */
struct prs_bytes item_at(const struct party *, size_t index);
struct prs_bytes bytes_at(const struct party *, size_t index);
uint32_t number_at(const struct party *, size_t index);
bool flag_at(const struct party *, size_t index);
bool text_is(const struct party *, size_t index, const char *);
/* Fails the check unless all of something in that result was read. */
bool expect_read(const struct party *, const struct prs_reader *);

void keep(struct blob *, struct prs_bytes);
/* The bytes with one bit changed, until the next call. */
struct prs_bytes altered(struct prs_bytes, size_t at);
void hash(uint8_t out[PRS_HASH_LEN], struct prs_bytes, struct prs_bytes more);

/* ceremony.c */

/* Reads the card, and works out the id. */
void identify(struct party *);
/* These give the status. lost and peer are NULL where the purpose has no such term. */
int try_begin(struct party *, enum prs_purpose, const struct party *lost, const struct party *peer);
int try_begin_with(struct party *, enum prs_purpose, struct prs_bytes terms);
/* Opens such a ceremony, unless it is open. */
void enter(struct party *, enum prs_purpose, const struct party *lost, const struct party *peer);
/* Takes a pairing as far as the leader's half, which is then its result. */
void pair_reveal(struct party *leader, struct party *follower);
/* Takes it one step further, to the follower's descriptor. */
void pair_accept(struct party *leader, struct party *follower);
void pair(struct party *leader, struct party *follower);
void set_home(struct party *backup);
void set_up(struct party *key, struct party *backup);

/* operations.c */

/* An operation's name, and how many items its result has: -1 for any number. */
const char *operation_name(int *results, uint32_t op);
const char *status_name(int status);
/*
 * Checks that the device refuses every operation that its present ceremony, or the lack of one,
 * forbids.
 */
void check_purpose(struct story *);

/* device.c: the device under test, through libfido2. */

struct login {
	struct prs_bytes allowed[3];
	bool probe, input, unverified, u2f;

	/* Of the reply, until the next login. */
	uint8_t hash[PRS_HASH_LEN];
	struct prs_bytes id, user, auth_data, signature;
	enum carrier {
		NO_CHAIN,
		ENVELOPE,
		EXTENSION
	} carrier;
	struct prs_bytes chain;
};

enum prs_platform_result device_open(struct prs_dev **, struct prs_platform *, const char *name);
/* Asks for the PIN, or has one set. It is kept until device_finish(). */
enum prs_platform_result device_start(struct party *);
void device_finish(void);
/* Asks the user for a touch, unless this is a peer. */
void touch(const struct party *);
size_t touches(void);
/* What getInfo says. The id's length is 0 if it gives none. */
struct info {
	bool extension, u2f;
	uint64_t id_length;
};

struct info device_info(struct party *);
int device_operate(struct prs_bytes *reply, struct party *, struct prs_bytes input);
size_t device_request_len(const struct party *);
/* Gives the status, and leaves any output as the party's result. */
int device_register(
    struct party *, struct account *, struct prs_bytes input, struct prs_bytes excluded);
int device_log_in(struct login *, struct party *, const struct account *);

/* peer.c */

enum lie {
	HONEST,
	BAD_SIGNATURE, /* by its identity, or a recovery private key */
	BAD_DELEGATION,
};

struct peer *peer_new(enum prs_role);
void peer_free(struct peer *);
int peer_operate(struct prs_bytes *reply, struct party *, struct prs_bytes input);
void peer_lie(struct party *, enum lie);
/* Makes a credential on a peer, with an id of the greatest length. */
void peer_register(struct party *, struct account *);

/* site.c */

/* With longest set, its RP id and user are as long as they may be. */
void account_start(struct account *, bool longest);
/* The site stores a new credential. */
void account_enrol(struct account *, struct prs_bytes id, const uint8_t point[PRS_POINT_LEN]);
/* A device's identity, as a service knows it. */
void account_of_identity(struct account *, const struct party *);
/*
 * The site must accept the login as this kind, and end at the account's newest id. It stores
 * nothing.
 */
void site_login(const struct account *, const struct login *, enum prs_rp_kind);
/* The same for a push, which it does store. */
void site_push(struct account *, struct prs_bytes chain, enum prs_rp_kind);
void site_push_hops(struct account *, const struct record *, enum prs_rp_kind);

/* records.c */

/* Has the backup make an offer, which lasts until its next operation. */
struct prs_bytes offer(struct party *backup);
/* Gives the count of entries; and the traits of one. */
uint32_t entries(struct party *key);
uint8_t traits(struct party *key, const struct party *backup, uint32_t number);
/* Leaves the BACKUP result for that backup as the key's result. */
void find_backup(struct party *key, const struct party *backup);
/* Takes a record-result, and asks for the parts that it lacks. */
void complete(struct record *, struct party *key, const struct party *backup, uint32_t number);
void fetch(struct record *, struct party *key, const struct party *backup, uint32_t number,
    struct prs_bytes offer);
/* Fetches every record that is not stored, and says that they are. */
void sync_key(struct party *key, struct party *backup);
/* The backup opens and checks a record, in place. */
void unseal(struct record *, struct party *key, struct party *backup);
/* The same for one that was synced. */
void read_record(struct record *, struct party *key, struct party *backup, uint32_t number);
/* Parses the record's header. Its id is a view into the record. */
struct prs_core core_of(const struct record *);
void expect_core(const struct record *, const struct account *, uint8_t traits);
/* Gives a record whose parts are only hops. The operation is HOP or LINEAGE. */
void fetch_hops(struct record *, struct party *key, enum prs_op, struct argument subject);

/* moves.c: the source is the backup in a recovery, and the old key in a transfer. */

/* Opens both ceremonies, and pairs the two unless they are paired. */
void begin_recovery(struct party *backup, struct party *lost, struct party *new_key);
void begin_transfer(struct party *old, struct party *new_key);
/* An entry's record in the clear, as the source gives it. */
void source_record(struct record *, struct party *source, struct party *old, uint32_t number);
/* Gives the status of CLAIM. The claim is empty if the key has the credential already. */
int try_claim(struct blob *, struct party *new_key, const struct record *);
void claim(struct blob *, struct party *new_key, const struct record *);
/* The grant lasts until the source's next operation. */
struct prs_bytes grant(struct party *source, const struct record *, const struct blob *claim);
/* Gives how many hops a login leaves out. */
uint32_t accept_grant(
    struct party *new_key, struct account *, const struct blob *claim, struct prs_bytes grant);
uint32_t move(struct party *source, struct party *old, struct party *new_key, struct account *);
/* Hands on each backup that the new key lacks. */
void move_notes(struct party *source, struct party *old, struct party *new_key);
void move_offer(
    struct party *old, struct party *new_key, const struct party *backup, uint32_t number);
/* The key gives the account's pending chain to its site. */
void push(struct party *key, struct account *, enum prs_rp_kind);
/* The backup follows the key's lineage, and adopts it. */
void adopt(struct party *backup, struct party *key, bool renewal);

/* check_backup_setup.c */

/* successor may be NULL. */
void expect_standing(struct party *backup, const struct party *key, enum prs_standing,
    const struct party *successor);

/* The checks, in the order of the story. */

extern const struct check first_checks[], common_checks[];
extern const struct check key_setup_checks[], key_recovery_checks[], key_login_checks[],
    key_push_checks[], key_taking_checks[], key_room_checks[], key_rotation_checks[],
    key_giving_checks[];
extern const struct check backup_setup_checks[], backup_recovery_checks[], backup_later_checks[];

#endif
