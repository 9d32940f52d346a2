/* Sets JSON members, and remembers if memory ran out, so that callers need not check each. */
#include <jansson.h>

#include "platform/lib/base/format.h"
#include "platform/lib/base/location.h"
#include "platform/lib/status/json.h"

void
pf_status_set(struct pf_status *status, json_t *object, const char *key, json_t *value)
{
	status->failed |= json_object_set_new(object, key, value) != 0;
}

void
pf_status_count(struct pf_status *status, json_t *object, const char *key, size_t count)
{
	pf_status_set(status, object, key, json_integer((json_int_t)count));
}

void
pf_status_flag(struct pf_status *status, json_t *object, const char *key, bool value)
{
	if (value)
		pf_status_set(status, object, key, json_true());
}

void
pf_status_id(struct pf_status *status, json_t *object, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	char hex[2 * PRS_DEVICE_ID_LEN + 1];

	pf_status_set(
	    status, object, "id", json_string(pf_hex(hex, PRS_BYTES(id, PRS_DEVICE_ID_LEN))));
}

void
pf_status_home(struct pf_status *status, json_t *object, const struct pf_home *home)
{
	pf_status_set(status, object, "name", json_string(home->name));
	pf_status_set(status, object, "service",
	    json_string(pf_location(status->dev->platform, home->service)));
}

void
pf_status_name(struct pf_status *status, json_t *array, const char *name)
{
	status->failed |= json_array_append_new(array, json_string(name)) != 0;
}

json_t *
pf_status_add(struct pf_status *status, const char *list)
{
	json_t *object = json_object();

	if (json_array_append_new(json_object_get(status->root, list), object) == 0)
		return object;
	status->failed = true;
	return NULL;
}

enum prs_platform_result
pf_status_trouble(struct pf_status *status, json_t *object, enum prs_platform_result r)
{
	if (r != PRS_PLATFORM_ERR_SERVICE && r != PRS_PLATFORM_ERR_FULL)
		return r;
	pf_status_set(status, object, "error", json_string(status->dev->platform->error));
	status->partial = true;
	return PF_OK;
}
