/*
 * The key's backups. Each has a slot, from 0 up with no gaps. A retired backup keeps its slot,
 * since its offers are stored by slot and show which credentials it can still recover.
 */
#ifndef PRS_KEY_PAIRED_H
#define PRS_KEY_PAIRED_H

#include "../common/device.h"

/* Holds secrets. */
struct prs_paired_backup {
	uint8_t slot;
	bool retired;
	uint32_t serial; /* the highest of an offer that the key has taken or inherited */
	uint32_t stored; /* its service holds every record below this */
	uint32_t note;	 /* the number of the note about it, or 0 */
	uint8_t id[PRS_DEVICE_ID_LEN];
	uint8_t identity[PRS_POINT_LEN];
	uint8_t pair_secret[PRS_SECRET_LEN], offer_secret[PRS_SECRET_LEN];
};

/* Says whether a backup has the slot, even a retired one. */
bool prs_slot_is_taken(struct prs_call *, uint8_t slot);
/* Returns false for a free slot, and then gives only the slot. */
bool prs_paired_load(struct prs_paired_backup *, struct prs_call *, uint8_t slot);
/*
 * Finds a backup, even a retired one. If there is none, returns false and gives the first free
 * slot.
 */
bool prs_paired_find(
    struct prs_paired_backup *, struct prs_call *, const uint8_t id[PRS_DEVICE_ID_LEN]);
/* PRS_ERR_NOT_PAIRED unless that backup is in use. */
void prs_paired_need(
    struct prs_paired_backup *, struct prs_call *, const uint8_t id[PRS_DEVICE_ID_LEN]);
/* Finds a backup by its place among those in use, counted from 0. */
bool prs_paired_in_use(struct prs_paired_backup *, struct prs_call *, uint8_t index);
/* Gives a new backup a slot and a pair secret, or renews a known one. The caller saves it. */
void prs_paired_prepare(struct prs_paired_backup *, struct prs_call *, const struct prs_device *,
    const struct prs_note *description);
void prs_paired_save(struct prs_call *, const struct prs_paired_backup *);

/*
 * A backup's card and descriptor, in those two members of a struct prs_note. That holds a secret,
 * and its views are valid until the next load.
 */
void prs_description_load(struct prs_note *, struct prs_call *, uint8_t slot);
void prs_description_save(struct prs_call *, uint8_t slot, const struct prs_note *);

#endif
