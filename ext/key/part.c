#include "key.h"

#define EMPTY_MAP "\xa0"

static const struct prs_field fields[] = FIELDS(REST(part));

/* The identity and deleted credentials have nothing stored about them, and get an empty map. */
void
prs_part_load(struct prs_call *c, uint32_t number, uint8_t index)
{
	if (prs_load(prs_at_number(c, SHELF_PART, number, index), fields))
		return;
	prs_require(c, index == PART_ABOUT, PRS_ERR_CORRUPT);
	c->part = PRS_LITERAL(EMPTY_MAP);
}

void
prs_part_save(struct prs_call *c, uint32_t number, uint8_t index)
{
	prs_save(prs_at_number(c, SHELF_PART, number, index), fields);
}

void
prs_part_hash(struct prs_call *c, uint8_t rest[PRS_HASH_LEN])
{
	prs_write_copy(prs_message(c), rest, PRS_HASH_LEN);
	prs_hash(c, rest, &c->part);
}

bool
prs_part_parse_hop(struct prs_call *c, enum prs_result error)
{
	return prs_require(c, prs_hop_parse(&c->hop, c->part), error);
}

void
prs_hop_load(struct prs_call *c, uint8_t position)
{
	prs_part_load(c, c->entry.number, PART_HOP(position));
	prs_part_parse_hop(c, PRS_ERR_CORRUPT);
}

void
prs_about_save(struct prs_call *c)
{
	prs_save_value(prs_at_number(c, SHELF_PART, c->entry.number, PART_ABOUT));
}

void
prs_about_load(struct prs_call *c)
{
	prs_part_load(c, c->entry.number, PART_ABOUT);
}

void
prs_parts_erase(struct prs_call *c, uint8_t first)
{
	for (uint8_t index = first; index < PART_HOP(c->entry.hops); index++)
		prs_erase(prs_at_number(c, SHELF_PART, c->entry.number, index));
	c->entry.hops = 0;
}

uint8_t
prs_hops_extend(struct prs_call *c, uint32_t number, const struct prs_bytes *last)
{
	uint8_t hops = 0;

	for (uint8_t position = c->entry.hops == PRS_MAX_HOPS; position < c->entry.hops;
	     position++) {
		prs_hop_load(c, position);
		prs_part_save(c, number, PART_HOP(hops++));
	}
	c->part = *last;
	prs_part_save(c, number, PART_HOP(hops++));
	return hops;
}

void
prs_hop_tell(struct prs_call *c)
{
	prs_require(c, c->index < c->entry.hops, PRS_ERR_NOT_FOUND);
	prs_hop_load(c, (uint8_t)(c->entry.hops - 1 - c->index));
	prs_hold(c, &c->part);
	prs_wrap_result(c);
}
