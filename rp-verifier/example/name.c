/*
 * A name is shown as it was typed, less spare spaces. User names are compared by Unicode's
 * NFKC_Casefold, which ignores case, width, how accents are encoded, and invisible characters.
 */
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "site.h"

#define NON_JOINER 0x200c
#define JOINER	   0x200d

/* The two joiners are part of the spelling of Persian, of Indic scripts and of emoji. */
static bool
is_control(utf8proc_int32_t c)
{
	switch (utf8proc_category(c)) {
	case UTF8PROC_CATEGORY_CC:
	case UTF8PROC_CATEGORY_ZL:
	case UTF8PROC_CATEGORY_ZP:
		return true;
	case UTF8PROC_CATEGORY_CF:
		return c != NON_JOINER && c != JOINER;
	default:
		return false;
	}
}

static bool
is_space(utf8proc_int32_t c)
{
	return c == '\t' || c == '\n' || c == '\r' || utf8proc_category(c) == UTF8PROC_CATEGORY_ZS;
}

/* Leaves one space between words and none around them. False if no name of that size is left. */
static bool
tidy(char *out, size_t size, const char *text)
{
	size_t len = 0;
	bool gap = false;

	for (size_t at = 0, n; text[at] != '\0'; at += n) {
		utf8proc_int32_t c;

		n = (size_t)utf8proc_iterate((const utf8proc_uint8_t *)&text[at], -1, &c);
		if (c >= 0 && is_space(c)) {
			gap = len > 0;
			continue;
		}
		if (c < 0 || is_control(c) || len + gap + n >= size)
			return false;
		if (gap)
			out[len++] = ' ';
		memcpy(&out[len], &text[at], n);
		len += n;
		gap = false;
	}
	out[len] = '\0';
	return len > 0;
}

/* NULL if nothing visible is left. The caller frees it. */
static char *
fold(struct site_request *request, const char *name)
{
	char *folded = (char *)utf8proc_NFKC_Casefold((const utf8proc_uint8_t *)name);
	char *out = folded != NULL ? strdup(folded) : NULL;

	if (out == NULL) {
		db_fail(request->db, "cannot fold a name");
	} else if (!tidy(out, strlen(folded) + 1, folded)) {
		free(out);
		out = NULL;
	}
	free(folded);
	return out;
}

bool
name_read(char out[MAX_NAME + 1], struct site_request *request, const char *member)
{
	const char *text = json_string_value(json_object_get(request->json, member));
	char *folded;

	if (text == NULL || !tidy(out, MAX_NAME + 1, text) ||
	    (folded = fold(request, out)) == NULL) {
		refuse(request, MHD_HTTP_BAD_REQUEST, "bad_name",
		    "Give a name of at most 64 bytes, with no control characters.");
		return false;
	}
	free(folded);
	return true;
}

int64_t
name_find(struct site_request *request, const char *name)
{
	char *folded = fold(request, name);
	int64_t user = db_run(
	    request->db, "SELECT id FROM users WHERE folded_name = ?", DB_ARGS(DB_TEXT(folded)));

	free(folded);
	return user;
}

int64_t
name_claim(struct site_request *request, const char *name, const uint8_t handle[RANDOM_LEN])
{
	char *folded = fold(request, name);
	int64_t user = db_run(request->db,
	    "INSERT INTO users (handle, name, folded_name) VALUES (?, ?, ?)"
	    " ON CONFLICT (folded_name) DO NOTHING RETURNING id",
	    DB_ARGS(DB_BLOB(handle, RANDOM_LEN), DB_TEXT(name), DB_TEXT(folded)));

	free(folded);
	return user;
}
