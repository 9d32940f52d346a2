/* A key's journal: the traits of its numbered entries. Reading it needs no PIN. */
#ifndef PF_DEVICE_JOURNAL_H
#define PF_DEVICE_JOURNAL_H

#include "platform/lib/device/dev.h"

/* The traits by entry number. Some, such as PRS_TRAIT_HAS_OFFER, refer to one backup. */
struct pf_journal {
	uint32_t count;
	uint8_t *traits;
};

/*
 * Reads the traits as they are for this backup; pass the key's own id if none matters. free() the
 * traits, also after a failure.
 */
enum prs_platform_result pf_journal_read(
    struct pf_journal *, struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN]);

/* Gives only the number of entries. */
enum prs_platform_result pf_journal_count(uint32_t *, struct prs_dev *key);

/* Whether the entry is a note about a backup. Here and below, number must be under the count. */
bool pf_journal_is_note(const struct pf_journal *, uint32_t number);

/*
 * Whether a small key has shed the entry. Only its record then says what it was, so it counts as no
 * site and as needing no offer. This one takes any number.
 */
bool pf_journal_is_shed(const struct pf_journal *, uint32_t number);

/* Counts the shed entries. */
size_t pf_journal_shed(const struct pf_journal *);

/* Whether the entry is a credential that is not deleted, superseded or shed. */
bool pf_journal_is_site(const struct pf_journal *, uint32_t number);

/* Whether the entry cannot get a record for the backup until it has an offer. */
bool pf_journal_needs_offer(const struct pf_journal *, uint32_t number);

/* Counts the entries that are sites and have all of these traits. */
size_t pf_journal_sites(const struct pf_journal *, uint8_t traits);

/* Counts the entries that need an offer. */
size_t pf_journal_offers_needed(const struct pf_journal *);

#endif
