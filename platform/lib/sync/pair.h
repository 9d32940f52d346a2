/*
 * What setup and recovery share: pairing a key with a backup, at the service and on both devices.
 */
#ifndef PF_SYNC_PAIR_H
#define PF_SYNC_PAIR_H

#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/roster.h"

struct pf_pair {
	struct prs_platform *platform;
	struct prs_dev *key, *backup;
	struct pf_backups backups; /* the key's, as they were at the start */
	struct pf_roster *roster;  /* the backup's, likewise */
	struct pf_home home;	   /* the backup's home, as it is to be */
	char key_name[PF_NAME_SIZE];
	struct pf_session *key_session, *backup_session;
};

/*
 * Reads the key's backups, checks that each device has room for the other, and chooses the key's
 * name. The caller has read the roster.
 */
enum prs_platform_result pf_pair_plan(struct pf_pair *);

/*
 * Opens both sessions at the home's service, and logs neither in. With create, a missing file is
 * made.
 */
enum prs_platform_result pf_pair_connect(struct pf_pair *, bool create);

/*
 * Enrols the key, sets the backup's home, and pairs the two unless they are paired with these names
 * and this home already. Both must be in a ceremony, and the backup logged in.
 */
enum prs_platform_result pf_pair_join(struct pf_pair *);

/* Ends the ceremonies and sessions, and frees the roster. */
void pf_pair_end(struct pf_pair *);

#endif
