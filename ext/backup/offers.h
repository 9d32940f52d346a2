/* Offers: recovery key pairs, of which the backup keeps only the last serial. */
#ifndef PRS_BACKUP_OFFERS_H
#define PRS_BACKUP_OFFERS_H

#include "../common/device.h"

/* 0 before the first offer. */
uint32_t prs_last_serial(struct prs_call *);
/* The secret that offers are sealed under. The backup gives it to each key that it pairs with. */
void prs_offer_secret(uint8_t out[PRS_SECRET_LEN], struct prs_call *, const struct prs_device *);
/* Gives the offer's private key. PRS_ERR_FORGED unless this backup made the offer. */
void prs_offer_unwrap(uint8_t private_key[PRS_SECRET_LEN], struct prs_call *,
    const struct prs_device *, const struct prs_offer *);

#endif
