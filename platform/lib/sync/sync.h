/* Syncs a key with the services of its backups. None of these ends a ceremony. */
#ifndef PF_SYNC_SYNC_H
#define PF_SYNC_SYNC_H

#include "platform/lib/base/message.h"
#include "platform/lib/sync/upload.h"

/* How a sync deals with the user and with slow services. */
struct pf_sync_mode {
	const struct pf_listener *listener; /* gets the reports and warnings; NULL for none */
	enum pf_asking asking;
	struct pf_timing *timing; /* NULL for PF_PATIENT */
};

/*
 * Syncs with each backup but except, which may be NULL. If the key has several, trouble with one is
 * a warning, the others are still synced, and the result is PRS_PLATFORM_PARTIAL.
 */
enum prs_platform_result pf_sync(
    struct prs_dev *key, const uint8_t *except, const struct pf_sync_mode *);

/* The same, with the user as the listener, who may be asked anything. */
enum prs_platform_result pf_sync_aloud(struct prs_dev *key, const uint8_t *except);

/*
 * The same as one step of another flow: it reports nothing, and only trouble with the key is a
 * failure. It still asks for the key's PIN if a service takes no more without it.
 */
enum prs_platform_result pf_sync_quietly(struct prs_dev *key, const uint8_t *except);

/*
 * Before a pairing: if the key has this backup but is unmet there, as after a renewal, syncs the
 * two quietly. The backup can then adopt the key, and does not take it for a new one.
 */
enum prs_platform_result pf_sync_if_unmet(struct prs_dev *key, struct prs_dev *backup);

/*
 * After a sync with this result, warns if a small key has missed credentials. Returns that result
 * with its error, unless the key fails now.
 */
enum prs_platform_result pf_sync_warn_of_missed(
    struct prs_dev *key, enum prs_platform_result synced, const struct pf_listener *);

#endif
