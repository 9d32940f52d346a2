/*
 * libprs-platform: sets up, syncs and recovers FIDO keys, on libfido2. prs_platform(3) has the full
 * contracts.
 *
 * Calls block, and reach the user only through struct prs_platform_ui. None keeps a string that it
 * is given, and the devices of one call must belong to one platform. After any result but
 * PRS_PLATFORM_OK, prs_platform_error() says what happened and what to do. "Asks for the PIN"
 * includes a touch, and has the user set a PIN if the device has none. A call that is "repeatable"
 * may be interrupted at any point, and finishes its work when it is made again.
 */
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

/* Names a result in a few words. The string is static. */
const char *prs_platform_strerror(enum prs_platform_result);

enum prs_platform_tone {
	PRS_PLATFORM_REPORT = 0,  /* what was done */
	PRS_PLATFORM_REQUEST = 1, /* what the user must do now */
	PRS_PLATFORM_WARNING = 2,
};

/*
 * How the library reaches the user. All four callbacks must be set, and get the argument of
 * prs_platform_new() first. They must not use the devices. All text is safe to show on a terminal.
 */
struct prs_platform_ui {
	/* These two return NULL, or a sentence that says why there is no PIN or no consent. */
	const char *(*ask_pin)(void *, char pin[PRS_PLATFORM_PIN_SIZE], const char *prompt);
	const char *(*confirm)(void *, const char *question);
	/* Show every request: the list that a question is about comes this way. */
	void (*say)(void *, enum prs_platform_tone, const char *text);
	void (*progress)(void *, const char *work, size_t done, size_t total);
};

/* Holds the options, and the last error. One thread at a time may use it and its devices. */
struct prs_platform;

/* Copies the callbacks. Returns NULL if memory has run out. */
struct prs_platform *prs_platform_new(const struct prs_platform_ui *, void *arg);

/* Frees the platform, if any, and sets the pointer to NULL. Free its devices first. */
void prs_platform_free(struct prs_platform **);

/* The last failure, in sentences for the user. The text lasts until the next call. */
const char *prs_platform_error(const struct prs_platform *);

/* As ask_pin, for a line of a share or of a recovery code, of at most size bytes with its NUL. */
typedef const char *(*prs_platform_ask_secret)(void *, char *line, size_t size, const char *prompt);

/* Without this callback, shares can only come from files, and no recovery code can be typed. */
void prs_platform_set_ask_secret(struct prs_platform *, prs_platform_ask_secret);

/*
 * Uses this service, a URL or a file, in place of the one that the devices remember. This setter
 * and those below hold for all later calls, and keep the old value if they refuse the new one.
 */
enum prs_platform_result prs_platform_set_service(struct prs_platform *, const char *location);

/* The name that setup, recovery and transfer give to the key: 1 to 64 bytes of plain UTF-8. */
enum prs_platform_result prs_platform_set_key_name(struct prs_platform *, const char *name);

/* The same for the backup, in a setup. */
enum prs_platform_result prs_platform_set_backup_name(struct prs_platform *, const char *name);

/* How many unused offers setup leaves in the pool, up to PRS_PLATFORM_MAX_POOL. */
enum prs_platform_result prs_platform_set_pool(struct prs_platform *, size_t offers);

/* Has recovery and revocation take in every credential that the lost key has ever stored. */
void prs_platform_set_include_deleted(struct prs_platform *, bool);

/* Has a sync give up, without asking, a small key's records that no service in reach has. */
void prs_platform_set_write_off(struct prs_platform *, bool);

/*
 * Limits push, revoke and rotate to this site, and has recovery and transfer move it first. NULL
 * for none.
 */
enum prs_platform_result prs_platform_set_site(struct prs_platform *, const char *rp_id);

/* Has push and revoke write their chains into this directory, and send nothing to a site. */
enum prs_platform_result prs_platform_set_out(struct prs_platform *, const char *directory);

/* Trusts the certificates in this PEM file for HTTPS, in place of the system's. */
enum prs_platform_result prs_platform_set_ca(struct prs_platform *, const char *path);

/* The same for services alone. The default is the file in PRS_SERVICE_CA, if that is set. */
enum prs_platform_result prs_platform_set_service_ca(struct prs_platform *, const char *path);

/* Sends HTTPS for a host and port elsewhere: HOST:PORT:ADDRESS:PORT, as curl's --connect-to. */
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
 * kind. The caller frees the device, which is NULL after a failure.
 *
 * A backup may also be "shares:..." or "custodian:URL". Opening one may ask for shares, a recovery
 * code or consent, and gives PRS_PLATFORM_PARTIAL while the custodian waits. libfido2's "nfc:" and
 * "pcsc:" paths open only as PRS_DEV_FIDO, and each call that needs the extension fails on them.
 */
enum prs_platform_result prs_dev_open(
    struct prs_dev **, struct prs_platform *, const char *path, enum prs_dev_kind);

/* Closes and frees the device, if any, and sets the pointer to NULL. */
void prs_dev_free(struct prs_dev **);

/*
 * The device's own handle, for any call of libfido2 but those that open, close and free one. NULL
 * for shares or a custodian.
 */
fido_dev_t *prs_dev_fido(const struct prs_dev *);

/* Asks for the old PIN, if there is one, and twice for a new one, and sets that. */
enum prs_platform_result prs_dev_set_pin(struct prs_dev *);

/*
 * Pairs a key with a backup, fills the backup's pool, and covers the key's credentials. Asks for
 * both PINs and, unless the two are paired already, shows a pairing code. Repeatable; that also
 * adds offers. PRS_PLATFORM_PARTIAL if a credential is left uncovered.
 */
enum prs_platform_result prs_platform_setup(struct prs_dev *key, struct prs_dev *backup);

/*
 * Makes a backup of count shares, of which any need recover, writes their sheets into the
 * directory, and sets the key up with it. Repeatable: it offers to use the sheets that are there.
 */
enum prs_platform_result prs_platform_make_shares(
    struct prs_dev *key, size_t need, size_t count, const char *directory);

/* The same for a backup that the custodian at this URL keeps. The sheet has its recovery code. */
enum prs_platform_result prs_platform_enrol_custodian(
    struct prs_dev *key, const char *url, const char *directory);

/*
 * Ends each request at a custodian for one of the key's backups. Asks for the PIN if there is a
 * request. PRS_PLATFORM_ERR_NOT_PAIRED if no custodian keeps any of them.
 */
enum prs_platform_result prs_platform_veto(struct prs_dev *key);

/*
 * Covers the key's new credentials for each of its backups, which need not be present, and warns of
 * any request at a custodian. Asks for the PIN only if a service or a small key needs it.
 * Repeatable. PRS_PLATFORM_PARTIAL if a credential is left uncovered, or one of several services
 * fails.
 */
enum prs_platform_result prs_platform_sync(struct prs_dev *key);

/*
 * Syncs the key at a path, or with NULL the one on USB, whenever it has something new, and waits
 * for it while it is away. Trouble becomes a warning. It asks for no PIN, and never returns.
 */
void prs_platform_watch(struct prs_platform *, const char *path);

/*
 * Checks that the backup could recover every record, and recovers none. Asks for its PIN. key may
 * be NULL; with it, the drill also sees if that key's newest records are missing.
 * PRS_PLATFORM_PARTIAL if it finds faults.
 */
enum prs_platform_result prs_platform_drill(struct prs_dev *backup, struct prs_dev *key);

/*
 * Moves the credentials of the key that the backup knows as lost_name to a new key, pairs that key
 * with the backup, and has the service bar the lost one. Asks for both PINs, and about each other
 * backup of the lost key. It contacts no site: there the lost key works until a push or a login.
 * Repeatable. PRS_PLATFORM_PARTIAL if an account may be missing, or found no room.
 */
enum prs_platform_result prs_platform_recover(
    struct prs_dev *backup, const char *lost_name, struct prs_dev *key);

/*
 * Moves a working key's credentials and backups to a new key, with no backup present. Asks for both
 * PINs. It contacts no site, and the old key is not erased. Repeatable. PRS_PLATFORM_PARTIAL if
 * something is not moved, or not covered, yet.
 */
enum prs_platform_result prs_platform_transfer(struct prs_dev *old, struct prs_dev *key);

/* Counts the credentials for which the last recovery or transfer found no room on a small key. */
size_t prs_platform_waiting(const struct prs_platform *);

/*
 * Sends each of the key's pending chains to its site, where the old credential then stops working.
 * Asks for the PIN, and for consent to the list of sites. Repeatable. PRS_PLATFORM_PARTIAL if a
 * site has not taken its chain.
 */
enum prs_platform_result prs_platform_push(struct prs_dev *key);

/* The same on a small key, which then deletes the chains that were not taken, to make room. */
enum prs_platform_result prs_platform_put_off(struct prs_dev *key);

/* Counts the key's pending chains, which needs no PIN. */
enum prs_platform_result prs_dev_pending(size_t *, struct prs_dev *key);

/*
 * Has each site remove the credentials of the key that the backup knows as lost_name and, unless a
 * site is set, has the service bar that key. It cannot be undone. With even_if_last, a site also
 * removes an account's last credential. Asks for the PIN, and for consent to the list of sites.
 * Repeatable. PRS_PLATFORM_PARTIAL if the key may still work somewhere.
 */
enum prs_platform_result prs_platform_revoke(
    struct prs_dev *backup, const char *lost_name, bool even_if_last);

/*
 * Has the key stop using the backup with this name or id, and starts a rotation of each credential
 * that the backup could recover. Asks for consent and the PIN. The backup keeps its power at a site
 * until a push or a login there. Repeatable. A small key cannot do it.
 */
enum prs_platform_result prs_platform_retire(struct prs_dev *key, const char *backup_name);

/*
 * Starts the rotations that a retirement has left, and covers them. Asks for the PIN. If a site is
 * set, the key also learns that it takes chains. With undo, it starts none, and the key learns that
 * the site has refused one; with undo and no site, nothing changes. Repeatable.
 */
enum prs_platform_result prs_platform_rotate(struct prs_dev *key, bool undo);

/*
 * Writes the backup's whole account, sealed as it is at the service, to a file that must not exist
 * yet. Asks for the PIN, and changes nothing at the service.
 */
enum prs_platform_result prs_platform_export(struct prs_dev *backup, const char *path);

/*
 * Stores an export at the service that was set, and points the backup there. Each key then needs a
 * setup with that service. Asks for the PIN, and overwrites no account. Repeatable.
 */
enum prs_platform_result prs_platform_import(struct prs_dev *backup, const char *path);

/*
 * Removes the backup's offers and records from its service, for good. With an export, it removes
 * them from that export's account at the service that was set. Asks for consent and the PIN.
 */
enum prs_platform_result prs_platform_delete(struct prs_dev *backup, const char *export_path);

/*
 * Gives the state of a key or backup as JSON, for the caller to free(). There is JSON also with
 * PRS_PLATFORM_PARTIAL, when a service could not be asked; after any other failure it is NULL. With
 * sites, it asks for a key's PIN, and lists its sites.
 */
enum prs_platform_result prs_platform_status(char **json, struct prs_dev *, bool sites);

/*
 * fido_dev_make_cred() on a PRS_DEV_KEY, which also covers the new credential. Returns libfido2's
 * codes. A credential that cannot be covered is still made, with a warning. If the service takes
 * no more records without the key's PIN, it asks for that through ask_pin.
 */
int prs_dev_make_cred(struct prs_dev *key, fido_cred_t *, const char *pin);

/*
 * fido_dev_get_assert() on a PRS_DEV_KEY, with any pending chain in the authenticator data. Returns
 * libfido2's codes, and contacts no service.
 */
int prs_dev_get_assert(struct prs_dev *key, fido_assert_t *, const char *pin);

/* Turns a code from those, or from libfido2's own two, into a result and prs_platform_error(). */
enum prs_platform_result prs_dev_explain(struct prs_dev *, int status);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
