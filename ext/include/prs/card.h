/* How a device introduces itself to another device, the platform and the service. */
#ifndef PRS_CARD_H
#define PRS_CARD_H

#include "prs/webauthn.h"

#define PRS_RESERVED_RP_ID "prs-recovery.invalid"
#define PRS_DEVICE_ID_LEN  16
#define PRS_MAX_NAME	   64  /* a device's name, in bytes of UTF-8 */
#define PRS_MAX_SERVICE	   255 /* a service's URL or path */

/* A device id is the start of SHA-256 over what prs_write_card_preimage() writes. */
#define PRS_CARD_PREIMAGE_LEN 156

enum prs_role {
	PRS_ROLE_KEY = 1,
	PRS_ROLE_BACKUP = 2,
};

struct prs_card {
	enum prs_role role;
	uint8_t identity[PRS_POINT_LEN];
	uint8_t agreement[PRS_POINT_LEN];
};

/* What a key knows of one of its backups. The views point into what was read. */
struct prs_descriptor {
	uint8_t offer_secret[PRS_SECRET_LEN];
	uint8_t account[PRS_DEVICE_ID_LEN];
	struct prs_bytes backup_name, key_name, service;
	/* A URL, if a custodian holds the backup. It shares PRS_MAX_SERVICE with the service. */
	struct prs_bytes custodian;
};

bool prs_same_id(const uint8_t a[PRS_DEVICE_ID_LEN], const uint8_t b[PRS_DEVICE_ID_LEN]);
void prs_read_device_id(uint8_t id[PRS_DEVICE_ID_LEN], struct prs_reader *);
void prs_write_device_id(struct prs_writer *, const uint8_t id[PRS_DEVICE_ID_LEN]);
void prs_read_card(struct prs_card *, struct prs_reader *);
void prs_write_card(struct prs_writer *, const struct prs_card *);
void prs_write_card_preimage(struct prs_writer *, const struct prs_card *);
void prs_read_backup_descriptor(struct prs_descriptor *, struct prs_reader *);
void prs_write_backup_descriptor(struct prs_writer *, const struct prs_descriptor *);

#endif
