/* libprs-platform: sets up, syncs and recovers FIDO keys, on libfido2. See prs_platform(3). */
#ifndef PRS_PLATFORM_H
#define PRS_PLATFORM_H

#include <fido.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

#define PRS_PLATFORM_PIN_SIZE	  64 /* CTAP's longest PIN, and a NUL */
#define PRS_PLATFORM_DEFAULT_POOL 2048
#define PRS_PLATFORM_MAX_POOL	  100000

enum prs_platform_result {
	PRS_PLATFORM_OK = 0,
	PRS_PLATFORM_PARTIAL = 1, /* it did what it could, and has said what is left */
	PRS_PLATFORM_ERR_ARGUMENT = 2,
	PRS_PLATFORM_ERR_DEVICE = 3,
	PRS_PLATFORM_ERR_PIN = 4,
	PRS_PLATFORM_ERR_DECLINED = 5,
	PRS_PLATFORM_ERR_NOT_PAIRED = 6,
	PRS_PLATFORM_ERR_SERVICE = 7,
	PRS_PLATFORM_ERR_FULL = 8,
	PRS_PLATFORM_ERR_INTERNAL = 9,
};

const char *prs_platform_strerror(enum prs_platform_result);

enum prs_platform_tone {
	PRS_PLATFORM_REPORT = 0,  /* what was done */
	PRS_PLATFORM_REQUEST = 1, /* what the user must do now */
	PRS_PLATFORM_WARNING = 2,
};

/* How the library reaches the user. All text that it passes is safe to show on a terminal. */
struct prs_platform_ui {
	/* Return NULL, or a sentence that says why there is no PIN or no consent. */
	const char *(*ask_pin)(void *, char pin[PRS_PLATFORM_PIN_SIZE], const char *prompt);
	const char *(*confirm)(void *, const char *question);
	void (*say)(void *, enum prs_platform_tone, const char *text);
	void (*progress)(void *, const char *work, size_t done, size_t total);
};

/* Holds the options, and the last error. One thread at a time may use it and its devices. */
struct prs_platform;

struct prs_platform *prs_platform_new(const struct prs_platform_ui *, void *arg);
/* Free its devices first. */
void prs_platform_free(struct prs_platform **);
/* After any result but PRS_PLATFORM_OK: what happened, and what to do about it. */
const char *prs_platform_error(const struct prs_platform *);

/* As ask_pin, for a line of a share or of a recovery code. Without it, none can be typed. */
typedef const char *(*prs_platform_ask_secret)(void *, char *line, size_t size, const char *prompt);
void prs_platform_set_ask_secret(struct prs_platform *, prs_platform_ask_secret);

/* Uses this service, a URL or a file, in place of the one that the devices remember. */
enum prs_platform_result prs_platform_set_service(struct prs_platform *, const char *location);
/* The names that setup and recovery give to the key and the backup. */
enum prs_platform_result prs_platform_set_key_name(struct prs_platform *, const char *name);
enum prs_platform_result prs_platform_set_backup_name(struct prs_platform *, const char *name);
/* The unused offers that setup leaves in the pool. */
enum prs_platform_result prs_platform_set_pool(struct prs_platform *, size_t offers);
/* Has recovery and revocation take in every credential that the lost key has ever stored. */
void prs_platform_set_include_deleted(struct prs_platform *, bool);
/* Has a sync give up the records of a small key that only an unreachable service may have. */
void prs_platform_set_write_off(struct prs_platform *, bool);
/*
 * Push, revoke and rotate keep to this site, and recovery and transfer take it first. NULL for
 * none.
 */
enum prs_platform_result prs_platform_set_site(struct prs_platform *, const char *rp_id);
/* Has push and revoke write their chains into this directory, and send nothing to a site. */
enum prs_platform_result prs_platform_set_out(struct prs_platform *, const char *directory);
/* Trusts the certificates in this PEM file for HTTPS, in place of the system's. */
enum prs_platform_result prs_platform_set_ca(struct prs_platform *, const char *path);
/* The same for services alone. The default is the file in PRS_SERVICE_CA, if that is set. */
enum prs_platform_result prs_platform_set_service_ca(struct prs_platform *, const char *path);
/*
 * Connects to another address for a host and port: HOST:PORT:ADDRESS:PORT, as curl's --connect-to.
 */
enum prs_platform_result prs_platform_add_route(struct prs_platform *, const char *route);

enum prs_dev_kind {
	PRS_DEV_FIDO = 0, /* any authenticator */
	PRS_DEV_KEY = 1,
	PRS_DEV_BACKUP = 2,
	PRS_DEV_KEY_OR_BACKUP = 3,
};

struct prs_dev;

/*
 * Opens a hidraw path, "unix:PATH" or "udp:127.0.0.1:PORT"; with NULL, the one USB device of that
 * kind. A backup may also be "shares:..." or "custodian:URL". While a custodian waits, the result
 * is PRS_PLATFORM_PARTIAL. libfido2's "nfc:" and "pcsc:" paths open only as PRS_DEV_FIDO, and each
 * call that needs the extension fails on them.
 */
enum prs_platform_result prs_dev_open(
    struct prs_dev **, struct prs_platform *, const char *path, enum prs_dev_kind);
void prs_dev_free(struct prs_dev **);
/* For any call of libfido2 but those that open, close and free it. NULL for such a backup. */
fido_dev_t *prs_dev_fido(const struct prs_dev *);
/* Asks for any old PIN, and twice for a new one, and sets that. */
enum prs_platform_result prs_dev_set_pin(struct prs_dev *);

enum prs_platform_result prs_platform_setup(struct prs_dev *key, struct prs_dev *backup);
/* Each makes a backup, writes its sheets into the directory, and sets the key up with it. */
enum prs_platform_result prs_platform_make_shares(
    struct prs_dev *key, size_t need, size_t count, const char *directory);
enum prs_platform_result prs_platform_enrol_custodian(
    struct prs_dev *key, const char *url, const char *directory);
/* Ends each request for one of the key's backups that waits, or holds, at a custodian. */
enum prs_platform_result prs_platform_veto(struct prs_dev *key);
enum prs_platform_result prs_platform_sync(struct prs_dev *key);
/*
 * Syncs the key at a path, or with NULL the one on USB, whenever it has something new, and waits
 * for it while it is away. Trouble becomes a warning. It asks for no PIN, and never returns.
 */
void prs_platform_watch(struct prs_platform *, const char *path);
/* key may be NULL. With it, the drill also sees if that key's newest records are missing. */
enum prs_platform_result prs_platform_drill(struct prs_dev *backup, struct prs_dev *key);
enum prs_platform_result prs_platform_recover(
    struct prs_dev *backup, const char *lost_name, struct prs_dev *key);
enum prs_platform_result prs_platform_transfer(struct prs_dev *old, struct prs_dev *key);
/* The credentials for which the last recovery or transfer found no room on a small key. */
size_t prs_platform_waiting(const struct prs_platform *);
enum prs_platform_result prs_platform_push(struct prs_dev *key);
/* The same on a small key, which then drops the chains that were not taken, to have their room. */
enum prs_platform_result prs_platform_put_off(struct prs_dev *key);
/* Counts the key's pending chains, which needs no PIN. */
enum prs_platform_result prs_dev_pending(size_t *, struct prs_dev *key);
enum prs_platform_result prs_platform_revoke(
    struct prs_dev *backup, const char *lost_name, bool even_if_last);
/* Has the key stop using a backup, and rotate. */
enum prs_platform_result prs_platform_retire(struct prs_dev *key, const char *backup_name);
/*
 * Finishes that. If a site is set, the key learns that it takes chains or, with undo, that it
 * refused.
 */
enum prs_platform_result prs_platform_rotate(struct prs_dev *key, bool undo);
/* Writes the backup's whole account, sealed as it is at the service, to a new file. */
enum prs_platform_result prs_platform_export(struct prs_dev *backup, const char *path);
/* Stores that at the service that was set, and points the backup there. */
enum prs_platform_result prs_platform_import(struct prs_dev *backup, const char *path);
/* Removes its offers and records: from the account of an export, or with NULL from its own. */
enum prs_platform_result prs_platform_delete(struct prs_dev *backup, const char *export_path);
/*
 * Gives the JSON of "prsctl status --json", also with PRS_PLATFORM_PARTIAL, for the caller to
 * free(). A key's sites need its PIN and a touch.
 */
enum prs_platform_result prs_platform_status(char **json, struct prs_dev *, bool sites);

/*
 * fido_dev_make_cred() and fido_dev_get_assert() with the extension, on a PRS_DEV_KEY. They return
 * libfido2's codes. A credential that cannot be covered is still made, with a warning.
 */
int prs_dev_make_cred(struct prs_dev *key, fido_cred_t *, const char *pin);
int prs_dev_get_assert(struct prs_dev *key, fido_assert_t *, const char *pin);
/* Turns a code from those, or from libfido2's own two, into a result and prs_platform_error(). */
enum prs_platform_result prs_dev_explain(struct prs_dev *, int status);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
