/* What setup and recovery share: a key and a backup, both present, come to work together. */
#ifndef PF_SYNC_PAIR_H
#define PF_SYNC_PAIR_H

#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/roster.h"

struct pf_pair {
	struct prs_platform *platform;
	struct prs_dev *key, *backup;
	struct pf_backups backups; /* as they were at the start */
	struct pf_roster *roster;  /* the same */
	struct pf_home home;	   /* as it is to be */
	char key_name[PF_NAME_SIZE];
	struct pf_session *key_session, *backup_session;
};

/* Reads the key's backups and chooses its name. The caller has read the roster. */
enum prs_platform_result pf_pair_plan(struct pf_pair *);
enum prs_platform_result pf_pair_connect(struct pf_pair *, bool create);
/*
 * With both ceremonies open and the backup logged in: enrols the key, and pairs the two unless each
 * already knows all that it should.
 */
enum prs_platform_result pf_pair_join(struct pf_pair *);
/* Ends the ceremonies and sessions, and frees the roster. */
void pf_pair_end(struct pf_pair *);

#endif
