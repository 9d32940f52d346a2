/* Starts and ends a call, and keeps its first error. */
#include "call.h"

void
prs_call_start(struct prs_call *c, struct prs_ext *ext)
{
	*c = (struct prs_call){
		.host = ext->host,
		.arg = ext->arg,
		.loaded = ext->loaded,
		.scratch = ext->scratch,
	};
}

enum prs_result
prs_call_finish(struct prs_call *c)
{
	prs_wipe(c->loaded, PRS_MAX_STORAGE_VALUE);
	prs_wipe(c->scratch, PRS_MAX_STORAGE_VALUE);
	return c->status;
}

bool
prs_require(struct prs_call *c, bool condition, enum prs_result error)
{
	if (!condition && prs_ok(c))
		c->status = error;
	return prs_ok(c);
}

bool
prs_require_end(struct prs_call *c, const struct prs_reader *r, enum prs_result error)
{
	return prs_require(c, prs_read_end(r), error);
}

void
prs_reply_wrap(struct prs_call *c)
{
	prs_wrap_bytes(&c->reply, 0);
	prs_wrap_array(&c->reply, 0, 1);
}

struct prs_bytes
prs_hold(struct prs_writer *w, struct prs_call *c, struct prs_bytes bytes)
{
	const size_t mark = w->len;

	prs_write_raw(w, bytes);
	prs_require(c, !w->failed, PRS_ERR_LIMIT);
	return prs_written_since(w, mark);
}

bool
prs_keep_if_fits(struct prs_writer *w, size_t mark, size_t spare)
{
	if (!w->failed && w->size - w->len >= spare)
		return true;
	prs_write_rewind(w, mark);
	return false;
}

void
prs_wipe_room(struct prs_writer *w)
{
	if (w->len < w->size)
		prs_wipe(w->ptr + w->len, w->size - w->len);
}

void
prs_confirm(struct prs_call *c, const struct prs_prompt *prompt)
{
	if (prs_ok(c))
		c->status = c->host->confirm(c->arg, prompt);
}
