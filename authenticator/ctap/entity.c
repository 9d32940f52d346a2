#include "authenticator/ctap/entity.h"
#include "prs/ext.h"
#include "util/text.h"

static struct prs_bytes
read_name(struct field entity, const char *key)
{
	return prs_truncate(
	    field_bytes(field_named(entity, key, PRS_TYPE_TEXT, OPTIONAL)), PRS_MAX_USER_NAME);
}

void
entity_read_user(struct prs_credential *info, struct field user)
{
	info->user_id =
	    field_string(field_named(user, "id", PRS_TYPE_BYTES, REQUIRED), 0, PRS_MAX_USER_ID);
	info->user_name = read_name(user, "name");
	info->display_name = read_name(user, "displayName");
	field_named(user, "icon", PRS_TYPE_TEXT, OPTIONAL);
}

/*
 * A client may have stored text that is not UTF-8. It is repaired, because libfido2 would refuse
 * the whole reply.
 */
void
entity_write_text(struct prs_writer *w, struct prs_bytes text)
{
	prs_write_text(w, text);
	if (!w->failed)
		prs_text_mend(&w->ptr[w->len - text.len], text.len);
}

static void
write_name(struct prs_writer *w, const char *key, struct prs_bytes name)
{
	if (name.len > 0) {
		prs_write_string(w, key);
		entity_write_text(w, name);
	}
}

void
entity_write_user(struct prs_writer *w, const struct prs_credential *info, bool named)
{
	struct prs_bytes name = named ? info->user_name : PRS_NOTHING;
	struct prs_bytes display_name = named ? info->display_name : PRS_NOTHING;

	prs_write_map(w, 1U + (name.len > 0) + (display_name.len > 0));
	prs_write_string(w, "id");
	prs_write_bytes(w, info->user_id);
	write_name(w, "name", name);
	write_name(w, "displayName", display_name);
}
