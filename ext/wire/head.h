/* The first byte of a CBOR item (RFC 8949, section 3). */
#ifndef PRS_HEAD_H
#define PRS_HEAD_H

#include "prs/cbor.h"

#define MAJOR_SHIFT 5
#define INFO_MASK   0x1f

enum major_type {
	MAJOR_UINT,
	MAJOR_NEGINT,
	MAJOR_BYTES,
	MAJOR_TEXT,
	MAJOR_ARRAY,
	MAJOR_MAP,
	MAJOR_TAG,
	MAJOR_SIMPLE,
};

enum info {
	SIMPLE_FALSE = 20,
	SIMPLE_TRUE,
	SIMPLE_NULL,
	SIMPLE_UNDEFINED,
	INFO_1_BYTE, /* then 2, 4 and 8 bytes of argument; anything below is its own */
	INFO_8_BYTES = INFO_1_BYTE + 3,
};

#endif
