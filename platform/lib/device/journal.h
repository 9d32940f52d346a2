#ifndef PF_DEVICE_JOURNAL_H
#define PF_DEVICE_JOURNAL_H

#include "platform/lib/device/dev.h"

/* The traits of a key's entries, by number, as they stand with one backup. */
struct pf_journal {
	uint32_t count;
	uint8_t *traits;
};

/* Free the traits, also after a failure. */
enum prs_platform_result pf_journal_read(
    struct pf_journal *, struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN]);
enum prs_platform_result pf_journal_count(uint32_t *, struct prs_dev *key);
bool pf_journal_is_note(const struct pf_journal *, uint32_t number);
/* Only its record says whether such an entry is a credential. It is no site, and needs no offer. */
bool pf_journal_is_shed(const struct pf_journal *, uint32_t number);
size_t pf_journal_shed(const struct pf_journal *);
bool pf_journal_is_site(const struct pf_journal *, uint32_t number);
bool pf_journal_needs_offer(const struct pf_journal *, uint32_t number);
/* The credentials that are not deleted and have all of these traits. */
size_t pf_journal_sites(const struct pf_journal *, uint8_t traits);
size_t pf_journal_offers_needed(const struct pf_journal *);

#endif
