/*
 * The host's storage. A name is one letter for the kind of value, and a suffix. A value is a
 * version and a sequence of CBOR items. The specification lists them all under "Storage".
 */
#ifndef PRS_EXT_STORAGE_H
#define PRS_EXT_STORAGE_H

#include "call.h"

enum prs_storage_kind {
	STORED_DEVICE = 'D',

	/* On a key. */
	STORED_JOURNAL = 'J',
	STORED_ENTRY = 'E',   /* by number */
	STORED_PART = 'A',    /* by number and part */
	STORED_OFFER = 'C',   /* by number and backup slot */
	STORED_OWN_ID = 'O',  /* by hash of site and id */
	STORED_OLD_ID = 'I',  /* by hash of site and id */
	STORED_PENDING = 'P', /* by site and falling number */
	STORED_DRAFT = 'T',
	STORED_BACKUP = 'B',	   /* by backup slot */
	STORED_DESCRIPTION = 'K',  /* by backup slot */
	STORED_FINGERPRINTS = 'F', /* by bucket */

	/* On a backup. */
	STORED_HOME = 'H',
	STORED_SERIAL = 'N',
	STORED_ROSTER = 'R', /* by device id */
};

struct prs_storage_name {
	size_t len;
	uint8_t bytes[PRS_MAX_STORAGE_NAME];
};

/* A name with no suffix, with these bytes, or with be32(number) || index. */
struct prs_storage_name prs_name(enum prs_storage_kind);
struct prs_storage_name prs_name_with(enum prs_storage_kind, const uint8_t *suffix, size_t len);
struct prs_storage_name prs_name_numbered(enum prs_storage_kind, uint32_t number, uint8_t index);
/* A reader of the name's suffix. */
struct prs_reader prs_name_suffix(const struct prs_storage_name *);

/*
 * Gives a reader of the value's items, or returns false if there is no such value. The call has one
 * buffer to load into, so the reader, and every view that comes from it, is valid only until the
 * next load.
 */
bool prs_load(struct prs_reader *value, struct prs_call *, const struct prs_storage_name *);
/*
 * Says whether items remain. A value that an earlier release stored may end before the later ones.
 */
bool prs_load_has_more(const struct prs_reader *value);
/* Fails the call with PRS_ERR_CORRUPT unless the whole value was read. Returns prs_ok(). */
bool prs_load_end(struct prs_call *, const struct prs_reader *value);

/* Begins a value in the call's one buffer to save from. Save it before beginning another. */
struct prs_writer prs_value_begin(struct prs_call *);
void prs_save(struct prs_call *, const struct prs_storage_name *, const struct prs_writer *value);
void prs_erase(struct prs_call *, const struct prs_storage_name *);

/*
 * Replaces a name with the next stored one that has the same kind and the same first prefix_len
 * bytes of suffix. Returns false if there is none.
 */
bool prs_name_next(struct prs_storage_name *, struct prs_call *, size_t prefix_len);

#endif
