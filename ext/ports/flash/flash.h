/*
 * The storage of struct prs_host on a few pages of raw NOR flash, with no heap and no globals.
 * After a power cut at any moment, the store holds what was last committed. Reading writes no
 * flash, and neither does saving a value that is unchanged.
 */
#ifndef PRS_FLASH_H
#define PRS_FLASH_H

#include "prs/host.h"

#define PRS_FLASH_UNIT 8 /* bytes programmed at a time, and only once between erases */

/*
 * The pages that the store may use. Erased flash must read as 0xff. The callbacks return no result,
 * because the store reads the flash back to check each of them.
 */
struct prs_flash_area {
	const uint8_t *base; /* where the pages are mapped */
	uint32_t page_size;  /* a multiple of the unit, and 1,024 at least */
	uint8_t pages;	     /* 2 at least */
	void (*program)(void *, uint32_t offset, const uint8_t unit[PRS_FLASH_UNIT]);
	void (*erase)(void *, uint8_t page);
	void *arg;
};

/* The caller allocates this, and leaves its members to the store. */
struct prs_flash {
	struct prs_flash_area area;
	enum prs_result health; /* PRS_OK, or the error that every function returns */
	uint32_t sequence;	/* of the newest page */
	uint8_t used;		/* pages in the log */
	uint32_t end;		/* where the next chunk goes in the newest page */
	bool changing;		/* a transaction is open */
};

/*
 * Call at power-up. Pages that never held a store count as an empty store. Returns PRS_ERR_CORRUPT
 * if the store is damaged, has a later version or has another number of pages. Every function but
 * prs_flash_wipe() then returns that too, and changes nothing.
 */
enum prs_result prs_flash_open(struct prs_flash *, const struct prs_flash_area *);
/*
 * Empties the store in one atomic write, and then erases its pages. If a power cut interrupts the
 * erasing, prs_flash_open() finishes it.
 */
enum prs_result prs_flash_wipe(struct prs_flash *);

/*
 * The storage callbacks of struct prs_host. The argument is a struct prs_flash, or a structure that
 * starts with one. The first change opens a transaction. A change that fails with PRS_ERR_FULL
 * leaves the transaction as it was.
 */
enum prs_result prs_flash_load(void *, struct prs_writer *value, struct prs_bytes name);
enum prs_result prs_flash_next(void *, struct prs_writer *name, struct prs_bytes after);
enum prs_result prs_flash_save(void *, struct prs_bytes name, struct prs_bytes value);
enum prs_result prs_flash_erase(void *, struct prs_bytes name);

/*
 * Pass it the result of each call into the extension. It commits the transaction on PRS_OK, and
 * aborts it otherwise. Returns that result, or the error of a commit that failed.
 */
enum prs_result prs_flash_finish(struct prs_flash *, enum prs_result);

/* The flash that a value takes. Erasing one takes PRS_FLASH_COST(name_len, 0) until the commit. */
#define PRS_FLASH_COST(name_len, value_len) \
	((((name_len) + (value_len) + PRS_FLASH_UNIT - 1) / PRS_FLASH_UNIT + 1) * PRS_FLASH_UNIT)
#define PRS_FLASH_PAGE_HEAD (2 * PRS_FLASH_UNIT)
/* The bytes that a save leaves free in a page, so that a full store can still erase and commit. */
#define PRS_FLASH_RESERVE (PRS_FLASH_COST(PRS_MAX_STORAGE_NAME, 0) + PRS_FLASH_UNIT)

/*
 * A change is sure to fit while the committed values, plus the open transaction's last change to
 * each name, cost no more than this. One page is always spare, and a value never spans two pages.
 */
#define PRS_FLASH_CAPACITY(page_size, pages)                       \
	(((pages)-1) *                                             \
	    ((page_size)-PRS_FLASH_PAGE_HEAD - PRS_FLASH_RESERVE - \
		PRS_FLASH_COST(PRS_MAX_STORAGE_NAME, PRS_MAX_STORAGE_VALUE)))

#endif
