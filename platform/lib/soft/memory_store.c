/* Loads, saves, erases and lists values in one buffer. */
#include <string.h>

#include "platform/lib/soft/memory_store.h"

struct entry {
	struct prs_bytes name, value;
};

static bool
read_entry(struct entry *entry, struct prs_reader *r)
{
	entry->name = prs_read_bytes(r, PRS_MAX_STORAGE_NAME);
	entry->value = prs_read_bytes(r, PRS_MAX_STORAGE_VALUE);
	return !r->failed;
}

static enum prs_result
load(void *arg, struct prs_writer *value, struct prs_bytes name)
{
	const struct pf_memory_store *store = arg;
	struct entry entry;

	for (struct prs_reader r = prs_reader(prs_written(&store->values)); read_entry(&entry, &r);)
		if (prs_equal(entry.name, name)) {
			prs_write_raw(value, entry.value);
			return PRS_OK;
		}
	return PRS_ERR_NOT_FOUND;
}

static bool
precedes(struct prs_bytes a, struct prs_bytes b)
{
	const size_t len = a.len < b.len ? a.len : b.len;
	const int order = len > 0 ? memcmp(a.ptr, b.ptr, len) : 0;

	return order < 0 || (order == 0 && a.len < b.len);
}

static enum prs_result
next(void *arg, struct prs_writer *name, struct prs_bytes after)
{
	const struct pf_memory_store *store = arg;
	struct prs_bytes first = PRS_NOTHING;
	struct entry entry;

	for (struct prs_reader r = prs_reader(prs_written(&store->values)); read_entry(&entry, &r);)
		if (precedes(after, entry.name) && (first.len == 0 || precedes(entry.name, first)))
			first = entry.name;
	prs_write_raw(name, first);
	return first.len > 0 ? PRS_OK : PRS_ERR_NOT_FOUND;
}

static enum prs_result
erase(void *arg, struct prs_bytes name)
{
	struct pf_memory_store *store = arg;
	struct prs_reader r = prs_reader(prs_written(&store->values));
	struct entry entry;

	for (size_t start = 0; read_entry(&entry, &r); start = store->values.len - r.rest.len)
		if (prs_equal(entry.name, name)) {
			if (r.rest.len > 0)
				memmove(&store->buffer[start], r.rest.ptr, r.rest.len);
			prs_write_rewind(&store->values, start + r.rest.len);
			store->changed = true;
			break;
		}
	return PRS_OK;
}

static enum prs_result
save(void *arg, struct prs_bytes name, struct prs_bytes value)
{
	struct pf_memory_store *store = arg;

	erase(store, name);
	prs_write_bytes(&store->values, name);
	prs_write_bytes(&store->values, value);
	store->changed = true;
	return store->values.failed ? PRS_ERR_FULL : PRS_OK;
}

void
pf_memory_store_set_callbacks(struct prs_host *host)
{
	host->load = load;
	host->next = next;
	host->save = save;
	host->erase = erase;
}

bool
pf_memory_store_restore(struct pf_memory_store *store, size_t len, struct prs_bytes values)
{
	prs_write_rewind(&store->values, len);
	prs_write_raw(&store->values, values);
	store->changed = false;
	return !store->values.failed;
}
