/* Tells real sites from the RP ids that have a special meaning at a registration. */
#ifndef KEY_SITE_H
#define KEY_SITE_H

#include "prs/host.h"

enum site_kind {
	SITE_REAL,
	SITE_DUMMY,    /* a client only wants to learn which key the user touches */
	SITE_RESERVED, /* the extension's own */
};

enum prs_result site_classify(enum site_kind *, const uint8_t rp_hash[PRS_HASH_LEN]);

#endif
