/* A backup's roster: the keys that it knows. Reading it needs no PIN. */
#ifndef PF_DEVICE_ROSTER_H
#define PF_DEVICE_ROSTER_H

#include "platform/lib/device/home.h"

/* One identity of a key, as a backup knows it. */
struct pf_roster_key {
	uint8_t id[PRS_DEVICE_ID_LEN];
	char name[PF_NAME_SIZE];
	enum prs_standing standing;
	uint8_t successor[PRS_DEVICE_ID_LEN];
	uint8_t former[PRS_DEVICE_ID_LEN]; /* the same key's previous identity */
	bool renewed;			   /* the key has a later identity than this */
	bool adopted;			   /* it has never been paired with this backup */
	bool recovered_elsewhere;	   /* by another backup, as the service says */
};

struct pf_roster {
	struct pf_home home;
	uint32_t serial; /* of the last offer that the backup made */
	size_t unmet;	 /* unmet keys, as pf_roster_refresh() has counted them */
	size_t count;
	struct pf_roster_key key[PRS_MAX_ROSTER]; /* sorted by name */
};

/* Gives a roster to free(), also after a failure. */
enum prs_platform_result pf_roster_read(struct pf_roster **, struct prs_dev *backup);

/* Asks the backup whether it knows the identity, without reading the whole roster. */
enum prs_platform_result pf_roster_knows(
    bool *known, struct prs_dev *backup, const uint8_t id[PRS_DEVICE_ID_LEN]);

/* Finds an identity by its id. This and the next two return NULL if there is none. */
const struct pf_roster_key *pf_roster_find(
    const struct pf_roster *, const uint8_t id[PRS_DEVICE_ID_LEN]);

/* Finds the present identity of the key with this name. */
const struct pf_roster_key *pf_roster_named(const struct pf_roster *, const char *name);

/* The name of the key to which this one was recovered or transferred. */
const char *pf_roster_successor(const struct pf_roster *, const struct pf_roster_key *);

/* The newest identity of the same key. */
const struct pf_roster_key *pf_roster_latest(
    const struct pf_roster *, const struct pf_roster_key *);

/* As pf_roster_named(), but fails with a message that lists the names. */
enum prs_platform_result pf_roster_lost(const struct pf_roster_key **, struct prs_platform *,
    const struct pf_roster *, const char *name);

#endif
