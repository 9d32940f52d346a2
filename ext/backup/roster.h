/* The roster: the keys that this backup has paired with or adopted. */
#ifndef PRS_BACKUP_ROSTER_H
#define PRS_BACKUP_ROSTER_H

#include "../common/call.h"

/* Holds a secret. */
struct prs_roster_key {
	uint8_t id[PRS_DEVICE_ID_LEN];
	struct prs_card card;
	uint8_t pair_secret[PRS_SECRET_LEN];
	uint8_t name[PRS_MAX_NAME];
	size_t name_len;
	enum prs_standing standing;
	uint8_t successor[PRS_DEVICE_ID_LEN]; /* the key that took its accounts, or zeros */
	uint8_t former[PRS_DEVICE_ID_LEN];    /* the same key's previous identity, or zeros */
	bool renewed;			      /* the key has gone on under its next identity */
	bool adopted;			      /* it has never been paired with this backup */
};

struct prs_bytes prs_roster_name(const struct prs_roster_key *);
/* The name has PRS_MAX_NAME bytes at most. */
void prs_roster_set_name(struct prs_roster_key *, struct prs_bytes name);

/*
 * If there is none, returns false and gives a key with only this id. The id may point into the
 * output.
 */
bool prs_roster_find(
    struct prs_roster_key *, struct prs_call *, const uint8_t id[PRS_DEVICE_ID_LEN]);
/* PRS_ERR_NOT_PAIRED if there is none. */
void prs_roster_need(
    struct prs_roster_key *, struct prs_call *, const uint8_t id[PRS_DEVICE_ID_LEN]);
/* Finds the key with the lowest id above these bytes, which may point into the output. */
bool prs_roster_next(struct prs_roster_key *, struct prs_call *, struct prs_bytes after);
void prs_roster_save(struct prs_call *, const struct prs_roster_key *);

/* Checks that no other key has this one's name, and that with it there are at most max keys. */
void prs_roster_require_can_add(struct prs_call *, const struct prs_roster_key *, size_t max);

#endif
