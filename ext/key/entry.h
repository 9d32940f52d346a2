/*
 * An entry of the journal: a credential, a deletion, or a note about a backup. Entry 0 is the key's
 * identity, and is not stored. part.h has an entry's details and hops, and offer.h its offers.
 */
#ifndef PRS_KEY_ENTRY_H
#define PRS_KEY_ENTRY_H

#include "../common/device.h"
#include "../common/step.h"
#include "journal.h"

/* What is known about the site of a pending chain. */
enum prs_mark {
	MARK_KNOWN = 0x01,	 /* the user says that the site takes chains */
	MARK_SHOWN = 0x02,	 /* a login has carried this rotation */
	MARK_REFUSED = 0x04,	 /* and the site then asked for the old id again */
	MARK_SENT = 0x08,	 /* the platform has had this rotation for a push */
	MARK_UNSUPPORTED = 0x10, /* the site takes no pushes */
	MARK_SETTLED = 0x20,	 /* the site has taken a chain */
	MARK_RELEASED = 0x40, /* a copy of this rotation has left, which no OUTCOME accounts for */
};

struct prs_entry {
	uint32_t number;
	uint8_t traits;	 /* enum prs_trait, as far as a core has them */
	uint8_t protect; /* enum prs_protect */
	uint8_t hops;	 /* of its pending chain or, in a note, of the key's lineage */
	uint8_t marks;	 /* enum prs_mark */
	/* In a rotation, the entry that this one replaces and the one that replaces it, or 0. */
	uint32_t replaced, replacement;
	bool given; /* prs_entry_as_recorded() shows it as deleted, since a transfer took it */

	uint8_t rp_hash[PRS_HASH_LEN];
	uint8_t point[PRS_POINT_LEN];
	size_t id_len;
	uint8_t id[PRS_MAX_KEY_ID];
};

/* An entry that has only a number. */
void prs_entry_init(struct prs_entry *, uint32_t number);
/* The entry that a record's core describes. */
void prs_entry_from_core(struct prs_entry *, const struct prs_core *);

struct prs_bytes prs_entry_id(const struct prs_entry *);
/* The id has PRS_MAX_KEY_ID bytes at most. */
void prs_entry_set_id(struct prs_entry *, struct prs_bytes id);
/* The entry's credential as the target of a step. The target points into the entry. */
void prs_entry_target(struct prs_target *, const struct prs_entry *);

static inline bool
prs_entry_has(const struct prs_entry *entry, enum prs_trait trait)
{
	return (entry->traits & trait) != 0;
}

/* A note also has PRS_TRAIT_DELETED, for the sake of older readers, but is no deletion. */
static inline bool
prs_is_deletion(uint8_t traits)
{
	return (traits & (PRS_TRAIT_DELETED | PRS_TRAIT_NOTE)) == PRS_TRAIT_DELETED;
}

/* Its traits as JOURNAL and SITES give them, with those that come from its state. */
uint32_t prs_entry_all_traits(const struct prs_entry *);

/* Loads an entry as it is stored. If there is none, returns false and gives only the number. */
bool prs_entry_find(struct prs_entry *, struct prs_call *, uint32_t number);
/* PRS_ERR_NOT_FOUND if there is none. */
void prs_entry_need(struct prs_entry *, struct prs_call *, uint32_t number);
/*
 * Loads an entry as its records show it: the identity has one, and a credential that a transfer
 * took is deleted. Returns false for one that was shed. Past the journal's end it is
 * PRS_ERR_NOT_FOUND.
 */
bool prs_entry_as_recorded(struct prs_entry *, struct prs_call *, const struct prs_device *,
    const struct prs_journal *, uint32_t number);
/* Finds the lowest number above this one that has a stored entry. */
bool prs_entry_next(uint32_t *number, struct prs_call *);

void prs_entry_save(struct prs_call *, const struct prs_entry *);
void prs_entry_erase(struct prs_call *, uint32_t number);
/* Changes its marks, and saves it if they differ. */
void prs_entry_mark(struct prs_call *, struct prs_entry *, unsigned int set, unsigned int cleared);

#endif
