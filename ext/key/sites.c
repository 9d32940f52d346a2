#include "key.h"

#define HEAD_ROOM 3 /* for the array of sites */

/* Lists as many credentials after a number as fit. */
void
prs_op_sites(struct prs_call *c)
{
	static const struct prs_field fields[] = FIELDS(FIXED(entry.rp_hash), BYTES(part, 0, 0));
	size_t count = 0;

	while (c->number < c->journal.count - 1 && prs_ok(c)) {
		size_t mark = c->out.len;

		if (!prs_entry_current(c, ++c->number) || (c->entry.traits & PRS_TRAIT_DELETED) ||
		    HEIR(c) != 0)
			continue;
		prs_about_load(c);
		prs_put_array(c, 4);
		prs_put_number(c, c->number);
		prs_put_number(c, prs_entry_traits(c));
		prs_put(c, fields);
		if (c->out.failed || c->out.size - c->out.len < HEAD_ROOM) {
			prs_write_rewind(&c->out, mark);
			break;
		}
		count++;
	}
	prs_wrap_array(&c->out, 0, count);
}
