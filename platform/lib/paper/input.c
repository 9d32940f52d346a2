/* Reads symbols however they were typed, scanned or saved. */
#include <errno.h>
#include <stdio.h>
#include <uchar.h>

#include "platform/lib/base/message.h"
#include "platform/lib/paper/input.h"
#include "util/file.h"
#include "util/text.h"

#define MAX_LINE       1024
#define FULLWIDTH_BASE 0xfee0 /* U+FF01 to U+FF5E are ASCII, moved up by this */

/* Greek and Cyrillic letters, and slashed zeros, that a scanner or a keyboard layout may give. */
static const char32_t twins[] = U"\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f"
				U"\u03a1\u03a4\u03a5\u03a7\u03bf\u0405\u0406\u0408\u0410\u0412"
				U"\u0415\u0417\u041a\u041c\u041d\u041e\u0420\u0421\u0422\u0423"
				U"\u0425\u0430\u0435\u043e\u0440\u0441\u0443\u0445\u0455\u0456"
				U"\u00d8\u00f8\u00d7";
static const char originals[] = "ABEZHIKMNO"
				"PTYXOSIJAB"
				"E3KMHOPCTY"
				"XAEOPCYXSI"
				"00X";

_Static_assert(PRS_COUNT(twins) == sizeof(originals), "each twin has its original");

static void
add_character(struct prs_writer *symbols, uint32_t c)
{
	for (size_t i = 0; i < PRS_COUNT(twins); i++)
		if (c == twins[i])
			c = (uint8_t)originals[i];
	if (c > FULLWIDTH_BASE + ' ' && c <= FULLWIDTH_BASE + '~')
		c -= FULLWIDTH_BASE;
	if (c >= 'a' && c <= 'z')
		c -= 'a' - 'A';
	if (c == 'O')
		c = '0';
	else if (c == 'I' || c == 'L')
		c = '1';
	else if (c == 'U')
		c = 'V';
	if ((c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z'))
		prs_write_be(symbols, c, 1);
}

/* A byte that starts no sequence, as in a legacy code page, gives 0. */
static uint32_t
read_utf8(struct prs_reader *r)
{
	uint32_t c;
	const size_t len = prs_text_decode(&c, r->rest);

	prs_read_raw(r, len > 0 ? len : 1);
	return len > 0 ? c : 0;
}

static void
add_text(struct prs_writer *symbols, struct prs_bytes text)
{
	struct prs_reader r = prs_reader(text), start = r;
	const uint32_t mark = prs_read_be(&start, 2);

	while (!r.failed && r.rest.len > 0) {
		const bool utf16 = mark == 0xfeff || mark == 0xfffe;
		const uint32_t c = utf16 ? prs_read_be(&r, 2) : read_utf8(&r);

		add_character(symbols, mark == 0xfffe ? (c >> 8 | c << 8) & 0xffff : c);
	}
}

enum prs_platform_result
pf_code_read(struct pf_symbols *symbols, struct prs_platform *platform, const char *path)
{
	uint8_t buffer[PF_CODE_MAX_TEXT];
	struct prs_writer text = PRS_WRITER(buffer);
	enum prs_platform_result r = PF_OK;

	symbols->w = PRS_WRITER(symbols->buffer);
	if (prs_file_read(&text, path))
		add_text(&symbols->w, prs_written(&text));
	else
		r = PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE, "Cannot read %s: %s.", path,
		    errno == EFBIG ? "it has over 64 KiB, which no sheet has" :
				     prs_file_strerror(errno));
	prs_wipe(buffer, text.len);
	return r;
}

enum prs_platform_result
pf_ask_secret(char *out, size_t size, struct prs_platform *platform, const char *prompt)
{
	const char *refusal = "This program cannot ask for shares or a recovery code.";

	if (platform->ask_secret != NULL)
		refusal = platform->ask_secret(platform->arg, out, size, prompt);
	return refusal == NULL ? PF_OK : PF_FAIL(platform, PRS_PLATFORM_ERR_PIN, "%s", refusal);
}

enum prs_platform_result
pf_code_ask(struct pf_symbols *symbols, struct prs_platform *platform, const char *what, size_t len)
{
	struct prs_writer *w = &symbols->w;
	char line[MAX_LINE], prompt[MAX_LINE];
	enum prs_platform_result r;
	size_t lines = 0;

	*w = PRS_WRITER(symbols->buffer);
	snprintf(prompt, sizeof(prompt), "%s: ", what);
	do {
		if ((r = pf_ask_secret(line, sizeof(line), platform, prompt)) == PF_OK)
			add_text(w, prs_string(line));
		snprintf(prompt, sizeof(prompt), "%s, line %zu: ", what, ++lines + 1);
	} while (r == PF_OK && w->len < len && w->len == lines * PF_CODE_LINE_LEN);
	prs_wipe(line, sizeof(line));
	return r;
}
