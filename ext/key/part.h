/*
 * The stored parts of an entry, numbered as in its record: the details, and then the hops, oldest
 * first. Part 0, the core, is made from the entry whenever it is needed.
 */
#ifndef PRS_KEY_PART_H
#define PRS_KEY_PART_H

#include "entry.h"

#define PART_CORE	   0
#define PART_ABOUT	   1
#define PART_HOP(position) ((uint8_t)(PRS_FIXED_PARTS + (position)))
#define PART_COUNT(hops)   PART_HOP(hops)

/* The view is valid until the next load. Details that are not stored are PRS_NO_DETAILS. */
struct prs_bytes prs_part_load(struct prs_call *, uint32_t number, uint8_t index);
void prs_part_save(struct prs_call *, uint32_t number, uint8_t index, struct prs_bytes part);
/* Saves a value that was begun by prs_value_begin() as an entry's details. */
void prs_details_save(struct prs_call *, uint32_t number, const struct prs_writer *value);
/* Erases the entry's parts from this one on, and sets its count of hops to 0. */
void prs_parts_erase(struct prs_call *, struct prs_entry *, uint8_t first);
/* Takes one more part into a core's hash of the later parts: rest = H(rest || part). */
void prs_rest_add(uint8_t rest[PRS_HASH_LEN], struct prs_call *, struct prs_bytes part);

/* Also returns the hop's encoding. The views are valid until the next load. */
struct prs_bytes prs_hop_load(
    struct prs_hop *, struct prs_call *, const struct prs_entry *, uint8_t position);
/*
 * Gives entry "number" the hops of another entry and one more, up to the newest PRS_MAX_HOPS.
 * Returns how many it has.
 */
uint8_t prs_hops_extend(
    struct prs_call *, uint32_t number, const struct prs_entry *from, struct prs_bytes last);
/* The position of the oldest hop from which the entry's chain fits in a login. */
uint8_t prs_hops_reach(struct prs_call *, const struct prs_entry *);
/* Makes one hop the operation's result. Back is 0 for the newest. */
void prs_reply_hop(struct prs_call *, const struct prs_entry *, uint8_t back);

#endif
