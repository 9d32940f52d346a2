/*
 * The parameters of a request. The first fault is kept in a status that all fields of the request
 * share, so a command reads everything and then checks once. A field that is absent or wrong reads
 * as empty, zero or false, and has no fields of its own.
 */
#ifndef KEY_FIELD_H
#define KEY_FIELD_H

#include "authenticator/ctap/status.h"
#include "prs/cbor.h"

#define FIELD_ANY     PRS_TYPE_NONE
#define FIELD_INTEGER PRS_TYPE_NEGINT /* of either sign */

enum field_need {
	OPTIONAL,
	REQUIRED,
};

struct field {
	bool present;
	struct prs_bytes encoded;
	ctap_status *status;
};

/* The request's map. Sets the status. */
struct field field_root(ctap_status *status, struct prs_bytes parameters);
struct field field_at(struct field map, unsigned int key, enum prs_type, enum field_need);
struct field field_named(struct field map, const char *key, enum prs_type, enum field_need);
/* Takes the next item from a reader that is inside the array. */
struct field field_item(struct field array, struct prs_reader *items, enum prs_type);

/* The content of a byte string or a text string, of a length within the bounds. */
struct prs_bytes field_string(struct field, size_t min, size_t max);
/* The same, of any length. */
struct prs_bytes field_bytes(struct field);
uint64_t field_uint(struct field);
int64_t field_int(struct field);
bool field_bool(struct field);
/* Checks a PublicKeyCredentialDescriptor, and returns its id if its type is known. */
struct prs_bytes field_descriptor(struct field);
/* A checked array of PublicKeyCredentialDescriptor, still encoded; nothing if it is empty. */
struct prs_bytes field_descriptors(struct field array);

#endif
