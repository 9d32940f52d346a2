/* The offer that an entry delegates to. An entry has at most one from each backup. */
#ifndef PRS_KEY_OFFER_H
#define PRS_KEY_OFFER_H

#include "paired.h"

/* If there is none, returns false and gives an offer whose serial is 0. */
bool prs_offer_find(struct prs_offer *, struct prs_call *, uint32_t number, uint8_t slot);
bool prs_offer_exists(struct prs_call *, uint32_t number, uint8_t slot);
void prs_offer_erase(struct prs_call *, uint32_t number, uint8_t slot);
/* Stores the offer for an entry. The key then takes only higher serials from that backup. */
void prs_offer_keep(
    struct prs_call *, struct prs_paired_backup *, uint32_t number, const struct prs_offer *);
/* Opens an offer from the backup's pool, checks it and keeps it. A refused one changes nothing. */
void prs_offer_take(struct prs_offer *, struct prs_call *, struct prs_paired_backup *,
    uint32_t number, struct prs_bytes sealed);

#endif
