#include <stdlib.h>
#include <string.h>

#include "json.h"
#include "util/base64.h"
#include "util/text.h"

json_t *
prs_rp_json_parse(struct prs_bytes text, json_error_t *error)
{
	json_t *json;

	text = prs_text_without_mark(text);
	json = json_loadb(text.len > 0 ? (const char *)text.ptr : "", text.len,
	    JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, error);
	if (json_is_object(json))
		return json;
	json_decref(json);
	return NULL;
}

json_t *
prs_rp_json_member(const json_t *object, const char *name)
{
	json_t *value = json_object_get(object, name);

	return json_is_null(value) ? NULL : value;
}

struct prs_bytes
prs_rp_json_text(const json_t *value)
{
	return PRS_BYTES(json_string_value(value), json_string_length(value));
}

json_t *
prs_rp_json_bytes(struct prs_bytes bytes)
{
	char *text = malloc(PRS_BASE64_SIZE(bytes.len));
	json_t *value;

	if (text == NULL)
		return NULL;
	value = json_string_nocheck(prs_base64_encode(text, bytes, PRS_BASE64URL));
	free(text);
	return value;
}

bool
prs_rp_is_name(const char *text)
{
	json_t *value = text != NULL && strlen(text) <= PRS_RP_MAX_NAME ? json_string(text) : NULL;
	bool is_utf8 = value != NULL;

	json_decref(value);
	return is_utf8;
}
