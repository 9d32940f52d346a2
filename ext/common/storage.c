/* Calls the host's storage, unless the call has already failed. */
#include "storage.h"

#define STORAGE_VERSION 1

struct prs_storage_name
prs_name(enum prs_storage_kind kind)
{
	return prs_name_with(kind, NULL, 0);
}

struct prs_storage_name
prs_name_with(enum prs_storage_kind kind, const uint8_t *suffix, size_t len)
{
	struct prs_storage_name name = { 0 };
	struct prs_writer w = PRS_WRITER(name.bytes);

	prs_write_be(&w, kind, 1);
	prs_write_copy(&w, suffix, len);
	name.len = w.len;
	return name;
}

struct prs_storage_name
prs_name_numbered(enum prs_storage_kind kind, uint32_t number, uint8_t index)
{
	uint8_t suffix[sizeof(number) + sizeof(index)];
	struct prs_writer w = PRS_WRITER(suffix);

	prs_write_be(&w, number, sizeof(number));
	prs_write_be(&w, index, sizeof(index));
	return prs_name_with(kind, suffix, sizeof(suffix));
}

static struct prs_bytes
bytes_of(const struct prs_storage_name *name)
{
	return PRS_BYTES(name->bytes, name->len);
}

struct prs_reader
prs_name_suffix(const struct prs_storage_name *name)
{
	struct prs_reader r = prs_reader(bytes_of(name));

	prs_read_be(&r, 1);
	return r;
}

/* Takes the host's answer to a lookup. PRS_ERR_NOT_FOUND is no error of the call. */
static bool
found(struct prs_call *c, enum prs_result answer, const struct prs_writer *filled)
{
	if (answer == PRS_ERR_NOT_FOUND)
		return false;
	c->status = answer;
	return prs_require(c, !filled->failed, PRS_ERR_CORRUPT);
}

bool
prs_load(struct prs_reader *value, struct prs_call *c, const struct prs_storage_name *name)
{
	struct prs_writer w = prs_writer(c->loaded, PRS_MAX_STORAGE_VALUE);

	*value = prs_reader(PRS_NOTHING);
	if (!prs_ok(c) || !found(c, c->host->load(c->arg, &w, bytes_of(name)), &w))
		return false;
	*value = prs_reader(prs_written(&w));
	return prs_require(c, prs_read_u32(value) == STORAGE_VERSION, PRS_ERR_CORRUPT);
}

bool
prs_load_has_more(const struct prs_reader *value)
{
	return value->rest.len > 0;
}

bool
prs_load_end(struct prs_call *c, const struct prs_reader *value)
{
	return prs_require_end(c, value, PRS_ERR_CORRUPT);
}

struct prs_writer
prs_value_begin(struct prs_call *c)
{
	struct prs_writer value = prs_writer(c->scratch, PRS_MAX_STORAGE_VALUE);

	prs_write_u32(&value, STORAGE_VERSION);
	return value;
}

void
prs_save(struct prs_call *c, const struct prs_storage_name *name, const struct prs_writer *value)
{
	if (prs_require(c, !value->failed, PRS_ERR_LIMIT))
		c->status = c->host->save(c->arg, bytes_of(name), prs_written(value));
}

void
prs_erase(struct prs_call *c, const struct prs_storage_name *name)
{
	if (prs_ok(c))
		c->status = c->host->erase(c->arg, bytes_of(name));
}

bool
prs_name_next(struct prs_storage_name *name, struct prs_call *c, size_t prefix_len)
{
	struct prs_storage_name next = { 0 };
	struct prs_writer w = PRS_WRITER(next.bytes);

	if (!prs_ok(c) || !found(c, c->host->next(c->arg, &w, bytes_of(name)), &w) ||
	    w.len < 1 + prefix_len || !prs_same(next.bytes, name->bytes, 1 + prefix_len))
		return false;
	next.len = w.len;
	*name = next;
	return true;
}
