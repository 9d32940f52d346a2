/* Loads and saves the details and hops of an entry. */
#include "part.h"
#include "../common/crypto.h"
#include "../common/storage.h"

#define CHAIN_HEAD_LEN 5 /* all of a chain but the bytes of its first id and its steps */

struct prs_bytes
prs_part_load(struct prs_call *c, uint32_t number, uint8_t index)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_PART, number, index);
	struct prs_reader value;

	if (prs_load(&value, c, &name))
		return value.rest;
	prs_require(c, index == PART_ABOUT, PRS_ERR_CORRUPT);
	return PRS_NO_DETAILS;
}

void
prs_part_save(struct prs_call *c, uint32_t number, uint8_t index, struct prs_bytes part)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_PART, number, index);
	struct prs_writer value = prs_value_begin(c);

	prs_write_raw(&value, part);
	prs_save(c, &name, &value);
}

void
prs_details_save(struct prs_call *c, uint32_t number, const struct prs_writer *value)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_PART, number, PART_ABOUT);

	prs_save(c, &name, value);
}

void
prs_parts_erase(struct prs_call *c, struct prs_entry *entry, uint8_t first)
{
	for (uint8_t index = first; index < PART_COUNT(entry->hops); index++) {
		const struct prs_storage_name name =
		    prs_name_numbered(STORED_PART, entry->number, index);

		prs_erase(c, &name);
	}
	entry->hops = 0;
}

void
prs_rest_add(uint8_t rest[PRS_HASH_LEN], struct prs_call *c, struct prs_bytes part)
{
	uint8_t before[PRS_HASH_LEN];

	memcpy(before, rest, PRS_HASH_LEN);
	prs_hash_joined(rest, c, PRS_ARRAY(before), part);
}

struct prs_bytes
prs_hop_load(
    struct prs_hop *hop, struct prs_call *c, const struct prs_entry *entry, uint8_t position)
{
	const struct prs_bytes part = prs_part_load(c, entry->number, PART_HOP(position));

	prs_require(c, prs_hop_parse(hop, part), PRS_ERR_CORRUPT);
	return part;
}

uint8_t
prs_hops_extend(
    struct prs_call *c, uint32_t number, const struct prs_entry *from, struct prs_bytes last)
{
	const uint8_t oldest = from->hops == PRS_MAX_HOPS ? 1 : 0;
	struct prs_hop hop;
	uint8_t hops = 0;

	for (uint8_t position = oldest; position < from->hops; position++)
		prs_part_save(c, number, PART_HOP(hops++), prs_hop_load(&hop, c, from, position));
	prs_part_save(c, number, PART_HOP(hops++), last);
	return hops;
}

uint8_t
prs_hops_reach(struct prs_call *c, const struct prs_entry *entry)
{
	uint8_t position = entry->hops;
	size_t len = CHAIN_HEAD_LEN;
	struct prs_hop hop;

	for (; position > 0 && entry->hops - position < PRS_MAX_STEPS; position--) {
		prs_hop_load(&hop, c, entry, (uint8_t)(position - 1));
		len += hop.step.len;
		if (len + hop.from_id.len > PRS_MAX_LOGIN_CHAIN)
			break;
	}
	return position;
}

void
prs_reply_hop(struct prs_call *c, const struct prs_entry *entry, uint8_t back)
{
	struct prs_hop hop;

	prs_require(c, back < entry->hops, PRS_ERR_NOT_FOUND);
	prs_write_raw(&c->reply, prs_hop_load(&hop, c, entry, (uint8_t)(entry->hops - 1 - back)));
	prs_reply_wrap(c);
}
