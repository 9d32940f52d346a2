/* What the extension and its host tell each other. */
#ifndef PRS_RESULT_H
#define PRS_RESULT_H

/* Each value is also the CTAP status code that a device answers with. */
enum prs_result {
	PRS_OK = 0x00,
	PRS_ERR_DENIED = 0x27,	  /* the user said no */
	PRS_ERR_FULL = 0x28,	  /* storage is full */
	PRS_ERR_CANCELLED = 0x2d, /* the client cancelled */
	PRS_ERR_NOT_FOUND = 0x2e,
	PRS_ERR_TIMEOUT = 0x2f, /* the user did not answer */
	PRS_ERR_PIN_REQUIRED = 0x36,
	PRS_ERR_HOST = 0x7f, /* storage or cryptography failed */

	/* The range that CTAP keeps for extensions. */
	PRS_ERR_MALFORMED = 0xe0,
	PRS_ERR_UNSUPPORTED = 0xe1, /* no such operation or purpose in this role */
	PRS_ERR_CEREMONY = 0xe2,    /* none is open, or it does not allow this */
	PRS_ERR_ORDER = 0xe3,	    /* an operation out of its turn */
	PRS_ERR_NOT_PAIRED = 0xe4,
	PRS_ERR_FORGED = 0xe5,	    /* a seal, signature, hash or key is wrong */
	PRS_ERR_NO_OFFER = 0xe6,    /* the record needs an offer first */
	PRS_ERR_STALE_OFFER = 0xe7, /* the serial does not rise */
	PRS_ERR_NAME_TAKEN = 0xe8,
	PRS_ERR_LIMIT = 0xe9,
	PRS_ERR_CORRUPT = 0xea, /* stored state is damaged, or from a later version */
	PRS_ERR_SHED = 0xeb,	/* the key has kept nothing of this entry but its records */
};

const char *prs_strerror(enum prs_result);

#endif
