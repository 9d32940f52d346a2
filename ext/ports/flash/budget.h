/*
 * The most flash that a device needs, with every id, name and step as long as the protocol allows,
 * in the middle of its largest transaction. docs/porting.md has the figures, and
 * docs/spec/protocol.md the values that they count.
 */
#ifndef PRS_FLASH_BUDGET_H
#define PRS_FLASH_BUDGET_H

#include "flash.h"
#include "prs/record.h"

/* One value of each kind. Most names are a letter, a number and a byte. */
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
/* And the erasure of one, which lies beside it until the commit. */
#define PRS_COST_ERASURE       PRS_FLASH_COST(6, 0)
#define PRS_COST_INDEX_ERASURE PRS_FLASH_COST(PRS_MAX_STORAGE_NAME, 0)

/* Each unit of struct prs_room. What is rewritten counts twice. */
#define PRS_BUDGET_ENTRY(backups)                                \
	(PRS_COST_ENTRY + PRS_COST_PART + 2 * PRS_COST_ERASURE + \
	    2 * (PRS_COST_INDEX + PRS_COST_INDEX_ERASURE) +      \
	    (backups) * (PRS_COST_OFFER + PRS_COST_ERASURE))
#define PRS_BUDGET_STEP	  (PRS_COST_PART + PRS_COST_ERASURE + PRS_COST_INDEX + PRS_COST_INDEX_ERASURE)
#define PRS_BUDGET_PRINTS (2 * PRS_COST_PRINTS)

/* The room limits none of these. A backup has a note, whose hops are the key's lineage. */
#define PRS_BUDGET_BACKUP(lineage)                                                         \
	(2 * (PRS_COST_LINK + PRS_COST_DESCRIPTOR) + 3 * PRS_COST_ENTRY + PRS_COST_OFFER + \
	    ((lineage) + 1) * (2 * PRS_COST_PART + PRS_COST_ERASURE))
#define PRS_BUDGET_DELETION (PRS_COST_ENTRY + PRS_COST_ERASURE)

/* Beyond its room, a key may hold an entry that is recalled and one that is being shed. */
#define PRS_BUDGET_KEY(entries, steps, prints, backups, lineage, deletions)         \
	(2 * (PRS_COST_DEVICE + PRS_COST_JOURNAL + PRS_COST_DRAFT) +                \
	    ((entries) + 2) * PRS_BUDGET_ENTRY(backups) + (steps)*PRS_BUDGET_STEP + \
	    (prints)*PRS_BUDGET_PRINTS + (backups)*PRS_BUDGET_BACKUP(lineage) +     \
	    (deletions)*PRS_BUDGET_DELETION)

/* A backup, with so many keys in its roster. An operation rewrites three at most. */
#define PRS_BUDGET_ROSTER(keys) \
	(2 * (PRS_COST_DEVICE + PRS_COST_HOME + PRS_COST_SERIAL) + ((keys) + 3) * PRS_COST_MEMBER)

/* The pages that are sure to hold a budget. */
#define PRS_BUDGET_PAGES(page_size, budget) (((budget)-1) / PRS_FLASH_CAPACITY(page_size, 2) + 2)

#endif
