/* The operations at the reserved RP id, as a device and the platform both know them. */
#ifndef PRS_PROTOCOL_H
#define PRS_PROTOCOL_H

#include "prs/card.h"

#define PRS_PROTOCOL_VERSION 1
#define PRS_MAX_BACKUPS	     8	 /* of one key */
#define PRS_MAX_SLOTS	     255 /* the same, with those that it has retired */
#define PRS_MAX_ROSTER	     256 /* keys of one backup */
#define PRS_TAG_LEN	     16
#define PRS_MAX_SEALED	     816 /* an offer, a part of a record, a descriptor or a grant */
#define PRS_CODE_RANGE	     1000000

#define PRS_LABEL_CEREMONY "prsRecovery ceremony v1"
#define PRS_LABEL_REQUEST  "prsRecovery request v1"
#define PRS_LABEL_REPLY	   "prsRecovery reply v1"

enum prs_op {
	/* Both roles. */
	PRS_OP_INFO = 1,
	PRS_OP_LOGIN = 2,
	PRS_OP_BEGIN = 3,
	PRS_OP_END = 4,

	/* A key. */
	PRS_OP_BACKUP = 16,
	PRS_OP_JOURNAL = 17,
	PRS_OP_RECORD = 18,
	PRS_OP_STORED = 19,
	PRS_OP_SITES = 20,
	PRS_OP_PAIR_COMMIT = 21,
	PRS_OP_PAIR_REVEAL = 22,
	PRS_OP_PAIR_FINISH = 23,
	PRS_OP_CLAIM = 24,
	PRS_OP_INHERIT = 25,
	PRS_OP_ACCEPT = 26,
	PRS_OP_JOIN = 27,
	PRS_OP_SLOT = 28,
	PRS_OP_LINEAGE = 29,
	PRS_OP_EXPORT = 30,
	PRS_OP_SIGN_OVER = 31,
	PRS_OP_GIVE_OFFER = 32,
	PRS_OP_TAKE_OFFER = 33,
	PRS_OP_RENEW = 34,
	PRS_OP_HOP = 35,
	PRS_OP_OUTCOME = 36,
	PRS_OP_RETIRE = 37,
	PRS_OP_ROTATE = 38,
	PRS_OP_ROOM = 39,
	PRS_OP_RECALL = 40,

	/* A backup. A key also has PAIR_ANSWER and PAIR_ACCEPT and, if it is small, OPEN. */
	PRS_OP_HOME = 48,
	PRS_OP_SET_HOME = 49,
	PRS_OP_ROSTER = 50,
	PRS_OP_PAIR_ANSWER = 51,
	PRS_OP_PAIR_ACCEPT = 52,
	PRS_OP_OFFERS = 53,
	PRS_OP_OPEN = 54,
	PRS_OP_CHECK = 55,
	PRS_OP_SUCCEED = 56,
	PRS_OP_GRANT = 57,
	PRS_OP_FINISH = 58,
	PRS_OP_VOUCH = 59,
	PRS_OP_KIN = 60,
	PRS_OP_MEET = 61,
	PRS_OP_TRACE = 62,
	PRS_OP_ADOPT = 63,
	PRS_OP_REVOKE = 64,
	PRS_OP_REVOKED = 65,
	PRS_OP_SET_CUSTODIAN = 66,
};

/* What a ceremony is opened for, and so which operations it allows. */
enum prs_purpose {
	PRS_PURPOSE_SET_UP = 1,
	PRS_PURPOSE_LIST = 2,
	PRS_PURPOSE_RECOVER = 3,
	PRS_PURPOSE_SYNC = 4,
	PRS_PURPOSE_GIVE = 5, /* the old key of a transfer */
	PRS_PURPOSE_TAKE = 6, /* the new one */
	PRS_PURPOSE_PUSH = 7,
	PRS_PURPOSE_ROTATE = 8,
	PRS_PURPOSE_REVOKE = 9,
};

/* What the platform has learnt about a pending chain's site. */
enum prs_outcome {
	PRS_OUTCOME_TAKEN = 1,
	PRS_OUTCOME_DECLINED = 2,     /* it refused a push */
	PRS_OUTCOME_UNSUPPORTED = 3,  /* it takes no pushes */
	PRS_OUTCOME_TAKES_CHAINS = 4, /* the user's word */
	PRS_OUTCOME_REFUSED = 5,      /* the user's word that it refused a rotation */
	PRS_OUTCOME_PUT_OFF = 6,      /* the user wants its room for another chain */
};

/* A key, as its backup's roster has it. */
enum prs_standing {
	PRS_KEY_IN_USE = 0,
	PRS_KEY_RECOVERING = 1,
	PRS_KEY_RECOVERED = 2,
	PRS_KEY_TRANSFERRED = 3,
	PRS_KEY_REVOKED = 4,
};

/* The specification says which of these a record, JOURNAL and SITES have. */
enum prs_trait {
	PRS_TRAIT_DISCOVERABLE = 0x01,
	PRS_TRAIT_SECRETS = 0x02,
	PRS_TRAIT_DELETED = 0x04,
	PRS_TRAIT_PENDING = 0x08,
	PRS_TRAIT_HAS_OFFER = 0x10,
	PRS_TRAIT_NOTE = 0x20,	       /* with DELETED, which is what older readers take it for */
	PRS_TRAIT_SHED = 0x20,	       /* the same bit, without DELETED */
	PRS_TRAIT_SUPERSEDED = 0x40,   /* a rotation, or with DELETED a transfer, leads away */
	PRS_TRAIT_ROTATING = 0x80,     /* a rotation leads to it */
	PRS_TRAIT_KNOWN = 0x100,       /* the user says that its site takes chains */
	PRS_TRAIT_SHOWN = 0x200,       /* a login has carried its rotation */
	PRS_TRAIT_REFUSED = 0x400,     /* and the site kept the old id */
	PRS_TRAIT_UNSUPPORTED = 0x800, /* its site takes no pushes */
	PRS_TRAIT_SETTLED = 0x1000,    /* its site has taken a chain */
};

#endif
