/* Simulated devices, and a client that speaks to the service for them. */
#ifndef PRS_TEST_CLIENT_H
#define PRS_TEST_CLIENT_H

#include <openssl/evp.h>
#include <time.h>

#include "prs/chain.h"
#include "service/store/store.h"
#include "tests/unit/unit.h"

#define ORIGIN "https://service.example"
#define NO_PIN 0
#define PIN    (PRS_FLAG_UP | PRS_FLAG_UV)

#define assert_ok(call)		     assert_int_equal(call, PRS_SERVICE_OK)
#define assert_refused(call, status) assert_int_equal(call, PRS_SERVICE_##status)

struct test_device {
	EVP_PKEY *identity;
	struct prs_card card;
	uint8_t id[PRS_DEVICE_ID_LEN], account[PRS_DEVICE_ID_LEN];
	uint8_t session[PRS_SERVICE_SESSION_LEN];
};

/* Each test starts with an account whose backup and key have logged in with and without PIN. */
extern struct test_device *backup, *key;
extern struct prs_service *service;
/* The store is the PostgreSQL database at the URI in PRS_TEST_DB, or else a new file. */
extern bool on_postgres;
extern char path[];
/* What the service takes for the time. */
extern time_t clock_now;

int world_setup(void **);
int world_teardown(void **);
#define WORLD(test) cmocka_unit_test_setup_teardown(test, world_setup, world_teardown)

/* Devices last until the end of the test. A new one names itself as its account. */
struct test_device *device_new(enum prs_role);
struct test_device *device_copy(const struct test_device *);
/* Makes a device, has the sponsor enrol it, and logs it in. */
struct test_device *device_join(const struct test_device *sponsor, enum prs_role, uint8_t flags);
/* Makes a backup with an account of its own. */
struct test_device *device_found(void);

/* Starts a request; the caller writes the arguments. The device is NULL for no session. */
struct prs_writer *request(const struct test_device *, size_t args);
/* Sends it. On success, results is at the first result. */
enum prs_service_status submit(const char *route);
enum prs_service_status submit_raw(const char *route, struct prs_bytes, size_t room);
extern struct prs_reader results;
extern char message[PRS_SERVICE_MAX_MESSAGE + 1];

/* An assertion, in the fields that a test may spoil. */
struct login_attempt {
	uint8_t challenge[PRS_SERVICE_CHALLENGE_LEN], flags;
	const char *type, *origin, *rp_id;
	const struct test_device *signer;
	struct prs_bytes chain;	   /* for an envelope */
	const uint8_t *invitation; /* makes it a sign-up */
};

struct login_attempt attempt_new(const struct test_device *, uint8_t flags);
enum prs_service_status attempt_login(struct test_device *, const struct login_attempt *);
enum prs_service_status login(struct test_device *, uint8_t flags);

/* A step by which a fresh backup key signs an identity over, likewise. */
struct succession {
	enum prs_kind kind;
	const char *rp_id;
	const struct test_device *from, *delegator, *to, *to_key;
};

struct succession succession(const struct test_device *from, const struct test_device *to);
/* The chain lasts until the next one is made. */
struct prs_bytes succession_chain(struct succession);
/* The backup public key in that chain. */
extern uint8_t chain_backup_key[PRS_POINT_LEN];

struct holdings {
	uint32_t state, left, highest;
	size_t count;
	char ranges[64]; /* the first few, as "1-3 5-5 " */
};

struct taken {
	size_t count;
	uint32_t serials[PRS_SERVICE_MAX_TAKE];
};

/* A record's tag and content follow from its seed. With no parts given, it has two small ones. */
struct test_record {
	uint32_t number, seed, serial;
	size_t parts, part_len;
};

void write_record(struct prs_writer *, struct test_record);

enum prs_service_status enrol(const struct test_device *caller, const struct test_device *);
enum prs_service_status ask_standing(struct holdings *, const struct test_device *caller,
    const struct test_device *of_key, const struct test_device *of_backup);
/* Asked by the backup; must succeed. */
struct holdings standing(const struct test_device *of_key, const struct test_device *of_backup);
/* Uploads in as many calls as it takes. An offer's content follows from its serial and pool. */
enum prs_service_status add_offers(
    const struct test_device *caller, uint32_t first, uint32_t count);
enum prs_service_status take(struct taken *, const struct test_device *caller,
    const struct test_device *pool, uint32_t after, size_t);
/* Takes rising serials until refused, which must be with QUOTA; returns how many. */
uint32_t take_until_quota(
    uint32_t *after, const struct test_device *caller, const struct test_device *pool);
/* Appends one record, or count like it with rising numbers, seeds and serials. */
enum prs_service_status append(
    const struct test_device *caller, const struct test_device *to, struct test_record);
enum prs_service_status append_run(const struct test_device *caller, const struct test_device *to,
    struct test_record, uint32_t count);
enum prs_service_status records(
    const struct test_device *caller, const struct test_device *of, uint32_t cursor);
/* Reads every page, and checks that they hold exactly these records. Returns the pages. */
size_t assert_records(const struct test_device *caller, const struct test_device *of,
    const struct test_record *, size_t count);
enum prs_service_status retire(const struct test_device *caller, struct prs_bytes chain);

enum prs_service_status inherit(const struct test_device *new_key, struct prs_bytes chain);
enum prs_service_status authors(const struct test_device *caller);
enum prs_service_status own_records(const struct test_device *caller, const struct test_device *to);
enum prs_service_status deposit(
    const struct test_device *caller, uint64_t version, struct prs_bytes);
enum prs_service_status vault(const struct test_device *caller);
void assert_vault(const struct test_device *caller, uint32_t version, struct prs_bytes sealed);
enum prs_service_status export_page(const struct test_device *caller, struct prs_bytes cursor);
/* Appends every page's array of items, and returns them. Must succeed. */
struct prs_bytes export_all(const struct test_device *caller, struct prs_writer *pages);
/* The name stands for the export's digest. */
enum prs_service_status import_page(
    const struct test_device *caller, uint8_t name, struct prs_bytes items, bool last);
enum prs_service_status delete_own(const struct test_device *caller);

/* The file's content, or the tables' but for logins, which lasts until the next call. */
struct prs_bytes file_content(void);
void file_remember(void);
void assert_file_unchanged(void);
/* Runs SQL on the file, behind the service's back. */
void file_edit(const char *sql);
/* Replaces the handle. */
enum prs_service_status reopen(bool create);
enum prs_service_status open_at(struct prs_service **, const char *origin, bool create);

/* Runs SQL on PostgreSQL. Returns the first column of the first row as a number, or 0. */
long postgres_ask(const char *sql);
/* The caller frees it. */
uint8_t *postgres_content(size_t *len);
void postgres_close(void);

#endif
