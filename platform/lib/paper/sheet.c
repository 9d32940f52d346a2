/* Lays out the text of a sheet. */
#include <stdarg.h>
#include <stdio.h>

#include "platform/lib/paper/code.h"
#include "platform/lib/paper/sheet.h"

void
pf_sheet_start(struct pf_sheet *sheet)
{
	sheet->text = PRS_WRITER(sheet->text_buffer);
	sheet->code = PRS_WRITER(sheet->code_buffer);
}

void
pf_sheet_say(struct pf_sheet *sheet, const char *format, ...)
{
	char paragraph[sizeof(sheet->text_buffer)];
	struct prs_reader rest;
	va_list values;

	va_start(values, format);
	vsnprintf(paragraph, sizeof(paragraph), format, values);
	va_end(values);
	for (rest = prs_reader(prs_string(paragraph)); rest.rest.len > 0;) {
		const struct prs_bytes most = prs_truncate(rest.rest, PF_SHEET_COLUMNS);
		size_t len = most.len;

		while (most.len < rest.rest.len && len > 0 && rest.rest.ptr[len] != ' ')
			len--;
		prs_write_raw(&sheet->text, prs_read_raw(&rest, len > 0 ? len : most.len));
		prs_write_raw(&sheet->text, PRS_LITERAL("\n"));
		if (len > 0 && rest.rest.len > 0)
			prs_read_raw(&rest, 1);
	}
	prs_write_raw(&sheet->text, PRS_LITERAL("\n"));
}

/* Only the first block is meant to be typed, so later ones get lines twice as long. */
void
pf_sheet_add_block(struct pf_sheet *sheet, const char *prefix, struct prs_bytes bytes)
{
	const size_t mark = sheet->code.len,
		     width = (mark == 0 ? 1U : 2U) * (size_t)PF_CODE_LINE_LEN;
	struct prs_reader r;

	pf_code_write(&sheet->code, prefix, bytes);
	r = prs_reader(prs_written_since(&sheet->code, mark));
	for (size_t done = 0; r.rest.len > 0;) {
		if (done % PF_CODE_GROUP_LEN == 0)
			prs_write_raw(&sheet->text, prs_string(done % width == 0 ? "    " : " "));
		prs_write_raw(&sheet->text, prs_read_raw(&r, 1));
		if (++done % width == 0 || r.rest.len == 0)
			prs_write_raw(&sheet->text, PRS_LITERAL("\n"));
	}
	prs_write_raw(&sheet->text, PRS_LITERAL("\n"));
	sheet->text.failed |= sheet->code.failed;
}
