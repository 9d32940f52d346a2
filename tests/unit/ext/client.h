/* A platform for fakes. Every name, id and serial that it uses has the greatest length. */
#ifndef PRS_EXT_CLIENT_H
#define PRS_EXT_CLIENT_H

#include "fake.h"

#define assert_ok(call) assert_int_equal(call, PRS_OK)

/* client.c */

/* For cmocka_run_group_tests(). Fakes last until the group ends. */
int client_start(void **);
int client_stop(void **);
struct fake *fake_new(enum prs_role);

/* Starts a request, and gives the writer of its arguments. */
struct prs_writer *op(struct fake *, enum prs_op, size_t arguments);
/* Sends it, checks both sizes, and leaves fake->result at the result's first item. */
enum prs_result send_op(struct fake *);
/* lost and peer are NULL where the purpose has none. */
enum prs_result begin(
    struct fake *, enum prs_purpose, const struct fake *lost, const struct fake *peer);
void write_name(struct prs_writer *, const struct fake *);

/* flows.c */

struct record {
	size_t count;
	uint8_t buffer[PRS_MAX_PARTS][PRS_MAX_SEALED];
	struct prs_bytes part[PRS_MAX_PARTS];
};

struct account {
	uint8_t id[PRS_MAX_KEY_ID];
	struct prs_credential credential;
};

/* Start a request with a device's id, or with the first items of another device's result. */
struct prs_writer *op_about(
    struct fake *to, enum prs_op, size_t arguments, const struct fake *subject);
struct prs_writer *relay(
    struct fake *to, enum prs_op, size_t arguments, struct fake *from, size_t items);
/* Send a request that has one argument. */
enum prs_result ask(struct fake *, enum prs_op, uint32_t);
void send_part(struct fake *, enum prs_op, struct prs_bytes);

void keep(struct record *, size_t index, struct prs_reader *);
/* Give a record sealed, and in the clear. */
void fetch(struct record *, struct fake *key, struct fake *backup, uint32_t number, bool offered);
void open_record(struct record *, struct fake *key, struct fake *backup, uint32_t number);

/* Opens a ceremony to set up on both, and gives the backup a home. */
void prepare(struct fake *key, struct fake *backup);
/* Fails only where a touch is asked for. */
enum prs_result pair(struct fake *key, struct fake *backup);
/* Gives the first, which lasts until the backup's next reply. */
struct prs_bytes offers(struct fake *backup, uint32_t count);

/* A discoverable credential that the extension has not heard of. */
void account_make(struct account *, struct fake *key);
/* The output, of at most room bytes, is then key->reply. */
enum prs_result account_register(const struct account *, struct fake *key,
    const struct fake *backup, struct prs_bytes offer, size_t room);

/* Pairs the two, and makes entry 1. */
void set_up(struct account *, struct fake *key, struct fake *backup);
/* Moves entry 1 to a new key, which then answers for it. Gives the hops that a login leaves out. */
uint32_t recover(struct fake *backup, struct fake *lost, struct fake *new_key);

/* A login at the account's site, with an allow list of one id or none. */
struct login {
	struct prs_bytes id;
	bool probe;
	struct prs_match match;
	struct prs_answer answer;
};

enum prs_result log_in(struct login *, struct fake *, const struct account *);

/* life.c */

/* Leaves the key in its ceremony. */
void retire(struct fake *key, const struct fake *backup);
/* Hands on, adopts, transfers, retires, rotates, pushes and revokes, with fake_faults as given. */
void live_on(bool faults);

#endif
