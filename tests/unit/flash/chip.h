/* Flash like an STM32L4's, whose power can fail, and a plain table to compare a store with. */
#ifndef CHIP_H
#define CHIP_H

#include "../unit.h"
#include "ext/ports/flash/flash.h"

#define PAGE_SIZE 2048
#define MAX_PAGES 6
#define NAMES	  12

/* What a cut leaves of the unit or page that was being changed. */
enum tear {
	TEAR_FORWARD, /* its first bytes, and some bits of one more */
	TEAR_BACKWARD,
	TEAR_SCATTERED, /* bits all over it, more of them the later it is */
	TEARS,
};

struct chip {
	uint8_t bytes[MAX_PAGES * PAGE_SIZE];
	uint8_t pages;
	unsigned int erases[MAX_PAGES];
	size_t written; /* bytes that were programmed or erased */
	size_t cut_at;	/* the byte, from 1, at which the power fails: a jump to "outage" */
	enum tear tear;
	bool worn; /* programming has no effect */
};

extern struct chip chip;
extern struct prs_flash store;
extern jmp_buf outage;

/* Returns a number below the limit, from a pseudo-random sequence that is the same in every run. */
uint32_t dice(uint32_t limit);
/* Makes the chip a blank one, and opens the store. */
void chip_start(uint8_t pages);
enum prs_result power_up(void);

/* What a store should hold. Each value is "len" copies of one byte. */
struct table {
	struct value {
		bool present;
		uint8_t byte;
		uint16_t len;
	} values[NAMES];
};

/* Returns one of the NAMES names. They sort in the order of their indexes. */
struct prs_bytes name_of(size_t index);
/* Saves the value in the store, or erases the name if the value is not present. */
enum prs_result put(struct prs_bytes name, struct value);
/* Whether the store has these names and values, and no others. */
bool holds(const struct table *);

#endif
