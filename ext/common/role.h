/* What the shared code needs from a role. key/role.c and backup/role.c each define one. */
#ifndef PRS_EXT_ROLE_H
#define PRS_EXT_ROLE_H

#include "device.h"

/* Sets of purposes, which say when an operation may run. */
#define ANY_TIME	0U /* with or without a ceremony */
#define ANY_CEREMONY	UINT16_MAX
#define DURING(purpose) (1U << PRS_PURPOSE_##purpose)
#define TO_PAIR		(DURING(SET_UP) | DURING(RECOVER))

struct prs_rule {
	uint8_t op; /* 0 ends a table */
	uint16_t when;
};

/* A request as the host passed it in, and its items: [op, args, ? mac]. */
struct prs_request {
	const uint8_t *client_data_hash;
	bool verified; /* a PIN token covered the client data hash */
	struct prs_bytes encoding;

	uint32_t op;
	struct prs_bytes args;
	bool has_mac; /* it is meant for the open ceremony */
	struct prs_bytes mac, under_mac;
};

/* What the user is asked to allow in a ceremony that names devices. */
struct prs_terms {
	enum prs_purpose purpose;
	uint8_t lost[PRS_DEVICE_ID_LEN], peer[PRS_DEVICE_ID_LEN];
	struct prs_bytes lost_name, new_name; /* as the platform gave them */
	bool even_if_last;
};

struct prs_role_table {
	const struct prs_rule *rules; /* every operation of the role */
	uint16_t purposes;	      /* of the ceremonies that it opens */
	/* Checks the terms, and asks for the touch that opens their ceremony. */
	void (*confirm_terms)(
	    struct prs_call *, const struct prs_device *, const struct prs_terms *);
	/* Reads the arguments of a request that the rules allow, and runs its operation. */
	void (*run)(struct prs_call *, const struct prs_device *, struct prs_ceremony *,
	    const struct prs_request *);
};

extern const struct prs_role_table prs_key_role, prs_backup_role;

static inline bool
prs_has_purpose(unsigned int set, uint32_t purpose)
{
	return purpose <= PRS_PURPOSE_REVOKE && (set >> purpose & 1) != 0;
}

#endif
