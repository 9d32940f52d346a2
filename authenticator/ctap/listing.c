#include <stdlib.h>
#include <string.h>

#include "authenticator/array.h"
#include "authenticator/ctap/device.h"

void
listing_clear(struct credential_listing *list)
{
	free(list->items);
	*list = (struct credential_listing){ 0 };
}

static enum prs_result
add(void *arg, const struct credential_name *name)
{
	struct credential_listing *list = arg;
	struct credential_name *items =
	    array_grow(list->items, &list->capacity, list->count, sizeof(*items));

	if (items == NULL)
		return PRS_ERR_HOST;
	list->items = items;
	list->items[list->count++] = *name;
	return PRS_OK;
}

enum prs_result
listing_find(struct credential_listing *list, struct device *device, const uint8_t *rp_hash)
{
	struct prs_description pending = { 0 };
	struct credential_name name;
	enum prs_result r = credential_each(device->store, rp_hash, add, list);

	while (
	    r == PRS_OK && (r = prs_ext_next_pending(&pending, &device->ext, rp_hash)) == PRS_OK) {
		if (pending.credential.id.len != sizeof(name.id))
			return store_damaged(device->store);
		memcpy(name.rp_hash, pending.credential.rp_hash, sizeof(name.rp_hash));
		prs_copy(name.id, pending.credential.id);
		r = add(list, &name);
	}
	return r == PRS_ERR_NOT_FOUND ? PRS_OK : r;
}

static int
compare_sites(const void *a, const void *b)
{
	return memcmp(((const struct credential_name *)a)->rp_hash,
	    ((const struct credential_name *)b)->rp_hash, PRS_HASH_LEN);
}

void
listing_keep_sites(struct credential_listing *list)
{
	size_t kept = 0;

	if (list->count > 0)
		qsort(list->items, list->count, sizeof(*list->items), compare_sites);
	for (size_t i = 0; i < list->count; i++)
		if (kept == 0 || compare_sites(&list->items[kept - 1], &list->items[i]) != 0)
			list->items[kept++] = list->items[i];
	list->count = kept;
}

enum prs_result
listing_load(struct credential *c, struct prs_description *pending, struct device *device,
    const struct credential_name *name)
{
	enum prs_result r = credential_load(c, device->store, name->rp_hash, PRS_ARRAY(name->id));

	if (r != PRS_OK || c->info.discoverable ||
	    (r = prs_ext_describe(pending, &device->ext, name->rp_hash, c->info.id)) != PRS_OK)
		return r;
	credential_describe(c, &pending->credential);
	return PRS_OK;
}
