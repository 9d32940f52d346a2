/*
 * A table of fields says once how the members of a structure appear as a sequence of CBOR items,
 * for reading and for writing. On a microcontroller it is a fraction of the size of the calls.
 */
#ifndef PRS_FIELDS_H
#define PRS_FIELDS_H

#include "prs/cbor.h"

enum prs_field_type {
	PRS_FIELD_END,
	PRS_FIELD_OPTIONAL, /* input may end here, and leave the other members as they are */
	PRS_FIELD_TUPLE,    /* the head of an array of exactly limit items */
	PRS_FIELD_U8,
	PRS_FIELD_U32,
	PRS_FIELD_BOOL,
	PRS_FIELD_FIXED, /* a byte string that fills an array */

	/* Views, which point into the input. */
	PRS_FIELD_BYTES,
	PRS_FIELD_TEXT,
	PRS_FIELD_ITEM, /* the encoding of any one item */
	PRS_FIELD_REST, /* all that is left */
};

struct prs_field {
	unsigned int offset : 16;
	unsigned int type : 4;
	unsigned int required : 1; /* a number is not 0, or a view not empty */
	unsigned int limit : 11;   /* of a number or a length; 0 for none */
};

/* clang-format off */
#define PRS_FIELD(type, required, limit, offset) { offset, type, required, limit }
#define PRS_MEMBER(object, member)		 (((object *)0)->member)

/* A member of the wrong type does not compile. */
#define PRS_NUMBER(object, member, least, most)						\
	PRS_FIELD(_Generic(PRS_MEMBER(object, member),					\
	    uint8_t: PRS_FIELD_U8, uint32_t: PRS_FIELD_U32, bool: PRS_FIELD_BOOL),	\
	    least, most, offsetof(object, member))
#define PRS_VIEW(type, object, member, least, most)					\
	PRS_FIELD(_Generic(PRS_MEMBER(object, member), struct prs_bytes: PRS_FIELD_##type), \
	    least, most, offsetof(object, member))
#define PRS_FIXED(object, member)							\
	PRS_FIELD(_Generic(PRS_MEMBER(object, member), uint8_t *: PRS_FIELD_FIXED),	\
	    0, sizeof(PRS_MEMBER(object, member)), offsetof(object, member))
/* clang-format on */

#define PRS_TUPLE(count) PRS_FIELD(PRS_FIELD_TUPLE, 0, count, 0)
#define PRS_OPTIONAL	 PRS_FIELD(PRS_FIELD_OPTIONAL, 0, 0, 0)
#define PRS_END		 PRS_FIELD(PRS_FIELD_END, 0, 0, 0)

/* For a struct prs_card or a struct prs_offer whose members start with this prefix. */
#define PRS_CARD_FIELDS(object, prefix)                                    \
	PRS_TUPLE(3), PRS_NUMBER(object, prefix role, 1, PRS_ROLE_BACKUP), \
	    PRS_FIXED(object, prefix identity), PRS_FIXED(object, prefix agreement)
#define PRS_OFFER_FIELDS(object, prefix)                                                        \
	PRS_TUPLE(3), PRS_NUMBER(object, prefix serial, 1, 0), PRS_FIXED(object, prefix point), \
	    PRS_FIXED(object, prefix wrapped)

/* The items in a step: one that a backup key signs also has that key and its delegation. */
#define PRS_STEP_FIELDS(kind) ((kind) == PRS_KIND_TRANSFER ? 4U : 6U)

void prs_read_fields(void *object, struct prs_reader *, const struct prs_field *);
void prs_write_fields(struct prs_writer *, const void *object, const struct prs_field *);
/* Reads them from bytes that must hold nothing else. */
bool prs_parse_fields(void *object, const struct prs_bytes *, const struct prs_field *);

#endif
