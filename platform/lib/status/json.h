/* A device's state, as JSON. prsctl(1) lists the members. */
#ifndef PF_STATUS_JSON_H
#define PF_STATUS_JSON_H

#include <jansson.h>

#include "platform/lib/device/home.h"

struct pf_status {
	struct prs_dev *dev;
	json_t *root;
	bool partial; /* a service could not be asked */
	bool failed;  /* memory ran out; the calls below take the NULL that this leaves */
};

void pf_status_set(struct pf_status *, json_t *object, const char *key, json_t *value);
void pf_status_count(struct pf_status *, json_t *object, const char *key, size_t count);
/* Leaves the member out unless it is true. */
void pf_status_flag(struct pf_status *, json_t *object, const char *key, bool);
void pf_status_id(struct pf_status *, json_t *object, const uint8_t id[PRS_DEVICE_ID_LEN]);
void pf_status_home(struct pf_status *, json_t *object, const struct pf_home *);
void pf_status_name(struct pf_status *, json_t *array, const char *name);
/* Adds an object to one of the root's lists. */
json_t *pf_status_add(struct pf_status *, const char *list);
/* Trouble with a service goes into the object; trouble with the device ends the command. */
enum prs_platform_result pf_status_trouble(
    struct pf_status *, json_t *object, enum prs_platform_result);

#endif
