/*
 * What prsctl's verbs share. Each verb is a file that defines a struct verb, and has a row in
 * main.c.
 */
#ifndef PRSCTL_H
#define PRSCTL_H

#include "platform/ui/ui.h"

enum option_index {
	OPTION_KEY,
	OPTION_BACKUP,
	OPTION_TO,
	OPTION_LOST,
	OPTION_NAME,
	OPTION_BACKUP_NAME,
	OPTION_POOL,
	OPTION_WATCH,
	OPTION_JSON,
	OPTION_SITES,
	OPTION_INCLUDE_DELETED,
	OPTION_SITE,
	OPTION_OUT,
	OPTION_IN,
	OPTION_EVEN_IF_LAST,
	OPTION_UNDO,
	OPTION_PUT_OFF,
	OPTION_WRITE_OFF,
	OPTION_NEED,
	OPTION_OF,
	OPTION_URL,
	OPTION_SERVICE,
	OPTION_SERVICE_CA,
	OPTION_CA,
	OPTION_CONNECT_TO,
	OPTION_YES,
	OPTION_HELP,
	OPTION_COUNT,
};

#define TAKES(name) (1U << OPTION_##name)

struct command {
	struct prs_platform *platform;
	const char *option[OPTION_COUNT];   /* NULL if it was not given; "" for a flag */
	struct prs_dev *key, *backup, *old; /* main() frees them */
};

struct verb {
	const char *name, *usage, *summary;
	unsigned options; /* besides those that every verb takes */
	/* Returns what is wrong with the options, or NULL. May itself be NULL. */
	const char *(*check)(const struct command *);
	enum prs_platform_result (*run)(struct command *);
};

extern const struct verb verb_export, verb_import, verb_delete;
extern const struct verb verb_setup, verb_sync, verb_status, verb_drill, verb_recover,
    verb_transfer, verb_push, verb_revoke, verb_retire, verb_rotate, verb_shares, verb_custodian,
    verb_veto;

/* setup.c, for the verbs that make a backup too. */

#define SETUP_OPTIONS (TAKES(KEY) | TAKES(NAME) | TAKES(BACKUP_NAME) | TAKES(POOL))
#define SETUP_USAGE   "[--name NAME] [--backup-name NAME] [--pool N]"

bool is_number(const char *);
const char *check_setup(const struct command *);
enum prs_platform_result configure_setup(struct command *);

/* What is wrong with --lost, for a verb that needs it to name a key; or NULL. */
const char *check_lost_key(const struct command *);
/* If a verb has succeeded and left chains on the key, asks a user at a terminal whether to push. */
enum prs_platform_result offer_push(struct command *, enum prs_platform_result);
/* Runs a recovery or a transfer, and again for as long as the push that it offers makes room. */
enum prs_platform_result move_and_push(
    struct command *, enum prs_platform_result (*move)(struct command *));

/* Open the device that --key or --backup names, or else the only one on USB. */
enum prs_platform_result open_key(struct command *);
enum prs_platform_result open_backup(struct command *);

/* Opens the key that this option names, and the backup; named devices first. */
enum prs_platform_result open_both(struct command *, enum option_index key);

#endif
