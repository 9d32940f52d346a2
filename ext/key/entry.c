/* Loads and saves the entries of the journal. */
#include "entry.h"
#include "../common/crypto.h"
#include "../common/storage.h"

void
prs_entry_init(struct prs_entry *entry, uint32_t number)
{
	memset(entry, 0, sizeof(*entry));
	entry->number = number;
	entry->protect = PRS_PROTECT_NONE;
}

void
prs_entry_from_core(struct prs_entry *entry, const struct prs_core *core)
{
	prs_entry_init(entry, core->number);
	memcpy(entry->rp_hash, core->rp_hash, PRS_HASH_LEN);
	prs_entry_set_id(entry, core->id);
	memcpy(entry->point, core->point, PRS_POINT_LEN);
	entry->traits = core->traits;
	entry->protect = core->protect;
	entry->hops = core->hops;
}

struct prs_bytes
prs_entry_id(const struct prs_entry *entry)
{
	return PRS_BYTES(entry->id, entry->id_len);
}

void
prs_entry_set_id(struct prs_entry *entry, struct prs_bytes id)
{
	entry->id_len = prs_copy(entry->id, id);
}

void
prs_entry_target(struct prs_target *target, const struct prs_entry *entry)
{
	target->id = prs_entry_id(entry);
	memcpy(target->point, entry->point, PRS_POINT_LEN);
}

uint32_t
prs_entry_all_traits(const struct prs_entry *entry)
{
	uint32_t traits = entry->traits;

	if (prs_entry_has(entry, PRS_TRAIT_DELETED))
		return entry->given ? traits | PRS_TRAIT_SUPERSEDED : traits;
	if (entry->hops > 0)
		traits |= PRS_TRAIT_PENDING;
	if (entry->replacement != 0)
		traits |= PRS_TRAIT_SUPERSEDED;
	if (entry->replaced != 0)
		traits |= PRS_TRAIT_ROTATING;
	if (entry->marks & MARK_KNOWN)
		traits |= PRS_TRAIT_KNOWN;
	if (entry->marks & MARK_SHOWN)
		traits |= PRS_TRAIT_SHOWN;
	if (entry->marks & MARK_REFUSED)
		traits |= PRS_TRAIT_REFUSED;
	if (entry->marks & MARK_UNSUPPORTED)
		traits |= PRS_TRAIT_UNSUPPORTED;
	if (entry->marks & MARK_SETTLED)
		traits |= PRS_TRAIT_SETTLED;
	return traits;
}

bool
prs_entry_find(struct prs_entry *entry, struct prs_call *c, uint32_t number)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_ENTRY, number, 0);
	struct prs_reader value;

	prs_entry_init(entry, number);
	if (!prs_load(&value, c, &name))
		return false;
	prs_read_fixed(entry->rp_hash, &value, PRS_HASH_LEN);
	prs_entry_set_id(entry, prs_read_credential_id(&value));
	prs_read_fixed(entry->point, &value, PRS_POINT_LEN);
	entry->traits = prs_read_u8(&value, UINT8_MAX);
	entry->protect = prs_read_u8(&value, PRS_PROTECT_VERIFIED);
	entry->hops = prs_read_u8(&value, PRS_MAX_HOPS);
	if (prs_load_has_more(&value)) {
		entry->marks = prs_read_u8(&value, UINT8_MAX);
		entry->replaced = prs_read_u32(&value);
		entry->replacement = prs_read_u32(&value);
	}
	/* Numbers rise along a rotation, so a walk along one always ends. */
	prs_read_require(&value,
	    entry->replaced < number && (entry->replacement == 0 || entry->replacement > number));
	return prs_load_end(c, &value);
}

void
prs_entry_need(struct prs_entry *entry, struct prs_call *c, uint32_t number)
{
	prs_require(c, prs_entry_find(entry, c, number), PRS_ERR_NOT_FOUND);
}

/* A core must have an id. That of a shed entry is gone, so the device's id stands in for it. */
bool
prs_entry_as_recorded(struct prs_entry *entry, struct prs_call *c, const struct prs_device *device,
    const struct prs_journal *journal, uint32_t number)
{
	const bool found = prs_entry_find(entry, c, number);

	if (!found)
		prs_entry_set_id(entry, PRS_ARRAY(device->id));
	if (number == PRS_IDENTITY) {
		prs_hash_reserved(entry->rp_hash, c);
		memcpy(entry->point, device->card.identity, PRS_POINT_LEN);
		return true;
	}
	prs_require(c, number < journal->count && (found || journal->shed > 0), PRS_ERR_NOT_FOUND);
	if (number >= journal->given || prs_entry_has(entry, PRS_TRAIT_DELETED))
		return found;
	/* Of a rotation, the transfer took only the last replacement. */
	entry->given = entry->replacement == 0;
	entry->traits = PRS_TRAIT_DELETED;
	entry->hops = 0;
	return true;
}

bool
prs_entry_next(uint32_t *number, struct prs_call *c)
{
	struct prs_storage_name name = prs_name_numbered(STORED_ENTRY, *number, 0);
	struct prs_reader suffix;

	if (!prs_name_next(&name, c, 0))
		return false;
	suffix = prs_name_suffix(&name);
	*number = prs_read_be(&suffix, sizeof(*number));
	prs_read_require(&suffix, prs_read_be(&suffix, 1) == 0);
	return prs_require_end(c, &suffix, PRS_ERR_CORRUPT);
}

void
prs_entry_save(struct prs_call *c, const struct prs_entry *entry)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_ENTRY, entry->number, 0);
	struct prs_writer value = prs_value_begin(c);

	prs_write_fixed(&value, entry->rp_hash, PRS_HASH_LEN);
	prs_write_bytes(&value, prs_entry_id(entry));
	prs_write_fixed(&value, entry->point, PRS_POINT_LEN);
	prs_write_u32(&value, entry->traits);
	prs_write_u32(&value, entry->protect);
	prs_write_u32(&value, entry->hops);
	prs_write_u32(&value, entry->marks);
	prs_write_u32(&value, entry->replaced);
	prs_write_u32(&value, entry->replacement);
	prs_save(c, &name, &value);
}

void
prs_entry_erase(struct prs_call *c, uint32_t number)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_ENTRY, number, 0);

	prs_erase(c, &name);
}

void
prs_entry_mark(struct prs_call *c, struct prs_entry *entry, unsigned int set, unsigned int cleared)
{
	const uint8_t before = entry->marks;

	entry->marks = (uint8_t)((before & ~cleared) | set);
	if (entry->marks != before)
		prs_entry_save(c, entry);
}
