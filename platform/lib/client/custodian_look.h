/* A key's calls to the custodians of its backups. */
#ifndef PF_CLIENT_CUSTODIAN_LOOK_H
#define PF_CLIENT_CUSTODIAN_LOOK_H

#include "platform/lib/client/custodian.h"
#include "platform/lib/device/backups.h"

/* Gives the key's backups that are in use and that a custodian keeps. */
enum prs_platform_result pf_custodians_read(struct pf_backups *, struct prs_dev *key);

/*
 * Initialises the custodian, and calls the route "look" or "veto" in the key's name. The call
 * counts as one with the PIN if the key is in a ceremony.
 */
enum prs_platform_result pf_custodian_ask(struct pf_custody *, struct pf_custodian *,
    struct prs_dev *key, const struct pf_paired_backup *, const char *route, enum pf_pace);

/* Whether the backup was given out for the last request. */
bool pf_custody_was_released(const struct pf_custody *);

/*
 * Asks a backup's custodian for its request state. The notice is what the user must be told, or
 * empty. If the custodian cannot be asked, the result is PRS_PLATFORM_ERR_SERVICE, and the notice
 * says so.
 */
enum prs_platform_result pf_custodian_look(struct pf_custody *, char notice[PF_MESSAGE_SIZE],
    struct prs_dev *key, const struct pf_paired_backup *, enum pf_pace);

/* The hashes of the notices that the user was last given. It starts zeroed. */
struct pf_notices_given {
	uint8_t digest[PRS_MAX_BACKUPS][PRS_HASH_LEN];
};

/*
 * Asks each of the key's custodians, and warns of each notice that is new. Only trouble with the
 * key is a failure.
 */
enum prs_platform_result pf_custodians_warn(
    struct pf_notices_given *, struct prs_dev *key, enum pf_pace);

#endif
