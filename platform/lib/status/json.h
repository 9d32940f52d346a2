/* Builds the JSON of a status. prsctl(1) lists its members. */
#ifndef PF_STATUS_JSON_H
#define PF_STATUS_JSON_H

#include <jansson.h>

#include "platform/lib/device/home.h"

struct pf_status {
	struct prs_dev *dev;
	json_t *root;
	bool partial; /* a service could not be asked */
	bool failed;  /* memory ran out; the functions below accept the NULLs that result */
};

/* Sets a member, and takes the reference to the value. */
void pf_status_set(struct pf_status *, json_t *object, const char *key, json_t *value);

/* Sets a member to a number. */
void pf_status_count(struct pf_status *, json_t *object, const char *key, size_t count);

/* Sets a member to true, or leaves it out. */
void pf_status_flag(struct pf_status *, json_t *object, const char *key, bool);

/* Sets "id", in hexadecimal. */
void pf_status_id(struct pf_status *, json_t *object, const uint8_t id[PRS_DEVICE_ID_LEN]);

/* Sets "name" and "service". */
void pf_status_home(struct pf_status *, json_t *object, const struct pf_home *);

/* Appends a string to an array. */
void pf_status_name(struct pf_status *, json_t *array, const char *name);

/* Appends an empty object to one of the root's arrays, and returns it. */
json_t *pf_status_add(struct pf_status *, const char *list);

/*
 * Notes trouble with a service as the object's "error", and returns PF_OK. Any other result is
 * returned as it is.
 */
enum prs_platform_result pf_status_trouble(
    struct pf_status *, json_t *object, enum prs_platform_result);

#endif
