/* Decodes UTF-8, and escapes whatever could mislead a terminal. */
#include <stdio.h>

#include "prs/cbor.h"
#include "util/text.h"

static const struct {
	uint32_t first, last;
} not_plain[] = {
	{ 0x00, 0x1f },	    /* C0 controls */
	{ 0x7f, 0x9f },	    /* DEL and C1 controls */
	{ 0x61c, 0x61c },   /* Arabic letter mark */
	{ 0x200e, 0x200f }, /* direction marks */
	{ 0x2028, 0x202e }, /* line breaks, embeddings and overrides */
	{ 0x2066, 0x2069 }, /* isolates */
	{ 0xfeff, 0xfeff }, /* byte-order mark */
};

/* Neither a surrogate nor beyond Unicode. */
static bool
is_character(uint32_t code)
{
	return code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
}

size_t
prs_text_decode(uint32_t *code, struct prs_bytes text)
{
	static const uint32_t lowest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	struct prs_reader r = prs_reader(text);
	const uint32_t lead = prs_read_be(&r, 1);
	size_t len = lead < 0x80 ? 1 : lead < 0xc0 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;

	*code = len > 1 ? lead & 0x7fU >> len : lead;
	for (size_t i = 1; i < len; i++) {
		uint32_t next = prs_read_be(&r, 1);

		prs_read_require(&r, (next & 0xc0) == 0x80);
		*code = *code << 6 | (next & 0x3f);
	}
	return r.failed || lead >= 0xf8 || *code < lowest[len] || !is_character(*code) ? 0 : len;
}

void
prs_text_mend(uint8_t *text, size_t len)
{
	uint32_t code;

	for (size_t i = 0, width; i < len; i += width)
		if ((width = prs_text_decode(&code, PRS_BYTES(&text[i], len - i))) == 0) {
			text[i] = '?';
			width = 1;
		}
}

/* The length of the plain character that the text starts with, or 0. */
static size_t
plain_length(struct prs_bytes text)
{
	uint32_t code;
	const size_t len = prs_text_decode(&code, text);

	for (size_t i = 0; i < PRS_COUNT(not_plain); i++)
		if (code >= not_plain[i].first && code <= not_plain[i].last)
			return 0;
	return len;
}

bool
prs_text_is_plain(struct prs_bytes text)
{
	struct prs_reader r = prs_reader(text);
	size_t len;

	while ((len = plain_length(r.rest)) > 0)
		prs_read_raw(&r, len);
	return prs_read_end(&r);
}

struct prs_bytes
prs_text_without_mark(struct prs_bytes text)
{
	const struct prs_bytes mark = PRS_LITERAL("\xef\xbb\xbf");
	struct prs_reader r = prs_reader(text);

	return prs_equal(prs_read_raw(&r, mark.len), mark) ? r.rest : text;
}

char *
prs_text_escape(char *out, size_t size, struct prs_bytes text)
{
	struct prs_writer w = prs_writer((uint8_t *)out, size - 1);
	struct prs_reader r = prs_reader(text);

	while (r.rest.len > 0 && !w.failed) {
		size_t len = plain_length(r.rest);
		char escape[sizeof("\\xff")];

		if (len > 0) {
			prs_write_raw(&w, prs_read_raw(&r, len));
		} else {
			snprintf(escape, sizeof(escape), "\\x%02x", (uint8_t)prs_read_be(&r, 1));
			prs_write_raw(&w, prs_string(escape));
		}
	}
	out[w.len] = '\0';
	return out;
}
