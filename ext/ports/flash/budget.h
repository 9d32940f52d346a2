/*
 * The most flash that a device needs, with every id, name and step as long as the protocol allows,
 * in the middle of its largest transaction. docs/porting.md has the figures.
 *
 * All are in bytes of flash, except PRS_BUDGET_PAGES(). A PRS_COST_ macro counts one stored value,
 * and a PRS_BUDGET_ macro all the values that one thing needs. The letters below are the values'
 * names in "Storage" of docs/spec/protocol.md. A value that a transaction rewrites counts twice,
 * because the old one stays until the commit.
 */
#ifndef PRS_FLASH_BUDGET_H
#define PRS_FLASH_BUDGET_H

#include "flash.h"
#include "prs/record.h"

/*
 * One value of each kind. Most names have 6 bytes: a letter, a 32-bit number and one more byte.
 *
 *   DEVICE   D    PART    A          DESCRIPTOR  K, a backup's description
 *   JOURNAL  J    OFFER   C          LINK        B, a backup that a key is paired with
 *   DRAFT    T    INDEX   O, I, P    PRINTS      F, one value of fingerprints
 *   ENTRY    E    HOME    H          MEMBER      R, a key in a backup's roster
 *   SERIAL   N
 */
#define PRS_COST_DEVICE	    PRS_FLASH_COST(1, 169)
#define PRS_COST_JOURNAL    PRS_FLASH_COST(1, 41)
#define PRS_COST_DRAFT	    PRS_FLASH_COST(1, 40 + PRS_MAX_PART)
#define PRS_COST_ENTRY	    PRS_FLASH_COST(6, 112 + PRS_MAX_KEY_ID)
#define PRS_COST_PART	    PRS_FLASH_COST(6, 1 + PRS_MAX_PART)
#define PRS_COST_OFFER	    PRS_FLASH_COST(6, 171)
#define PRS_COST_INDEX	    PRS_FLASH_COST(PRS_MAX_STORAGE_NAME, 8)
#define PRS_COST_LINK	    PRS_FLASH_COST(6, 168)
#define PRS_COST_DESCRIPTOR PRS_FLASH_COST(6, 580)
#define PRS_COST_PRINTS	    PRS_FLASH_COST(6, PRS_MAX_STORAGE_VALUE)
#define PRS_COST_HOME	    PRS_FLASH_COST(1, 344)
#define PRS_COST_SERIAL	    PRS_FLASH_COST(1, 6)
#define PRS_COST_MEMBER	    PRS_FLASH_COST(17, 272)
/* Erasing a value adds an erasure to the log. Both take flash until the commit. */
#define PRS_COST_ERASURE       PRS_FLASH_COST(6, 0)
#define PRS_COST_INDEX_ERASURE PRS_FLASH_COST(PRS_MAX_STORAGE_NAME, 0)

/* One unit of each member of struct prs_room: an entry, a step and a value of fingerprints. */
#define PRS_BUDGET_ENTRY(backups)                                \
	(PRS_COST_ENTRY + PRS_COST_PART + 2 * PRS_COST_ERASURE + \
	    2 * (PRS_COST_INDEX + PRS_COST_INDEX_ERASURE) +      \
	    (backups) * (PRS_COST_OFFER + PRS_COST_ERASURE))
#define PRS_BUDGET_STEP	  (PRS_COST_PART + PRS_COST_ERASURE + PRS_COST_INDEX + PRS_COST_INDEX_ERASURE)
#define PRS_BUDGET_PRINTS (2 * PRS_COST_PRINTS)

/*
 * struct prs_room limits neither backups nor deletions. The key keeps a note for each backup, with
 * a hop for each step of the key's lineage.
 */
#define PRS_BUDGET_BACKUP(lineage)                                                         \
	(2 * (PRS_COST_LINK + PRS_COST_DESCRIPTOR) + 3 * PRS_COST_ENTRY + PRS_COST_OFFER + \
	    ((lineage) + 1) * (2 * PRS_COST_PART + PRS_COST_ERASURE))
#define PRS_BUDGET_DELETION (PRS_COST_ENTRY + PRS_COST_ERASURE)

/* A whole key. The 2 entries beyond its room are one that is recalled and one being shed. */
#define PRS_BUDGET_KEY(entries, steps, prints, backups, lineage, deletions)         \
	(2 * (PRS_COST_DEVICE + PRS_COST_JOURNAL + PRS_COST_DRAFT) +                \
	    ((entries) + 2) * PRS_BUDGET_ENTRY(backups) + (steps)*PRS_BUDGET_STEP + \
	    (prints)*PRS_BUDGET_PRINTS + (backups)*PRS_BUDGET_BACKUP(lineage) +     \
	    (deletions)*PRS_BUDGET_DELETION)

/* A whole backup with this many keys in its roster. One operation rewrites at most 3 of them. */
#define PRS_BUDGET_ROSTER(keys) \
	(2 * (PRS_COST_DEVICE + PRS_COST_HOME + PRS_COST_SERIAL) + ((keys) + 3) * PRS_COST_MEMBER)

/* The number of pages that is sure to hold a budget, including the spare page. */
#define PRS_BUDGET_PAGES(page_size, budget) (((budget)-1) / PRS_FLASH_CAPACITY(page_size, 2) + 2)

#endif
