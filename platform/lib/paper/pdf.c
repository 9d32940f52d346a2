/* A sheet as PDF 1.4 (ISO 32000-1), in Courier, which every reader has. Lengths are in points. */
#include <qrencode.h>
#include <stdarg.h>
#include <stdio.h>

#include "platform/lib/paper/pdf.h"

#define PAGE_WIDTH  595 /* of A4 */
#define PAGE_HEIGHT 792 /* of US Letter */
#define MARGIN	    54
#define FONT_SIZE   11
#define LEADING	    13
#define QR_SIDE	    260
#define QR_QUIET    12 /* above it, besides the text's empty last line */
#define OBJECTS	    6

PF_PRINTF(2)
static void
print(struct prs_writer *w, const char *format, ...)
{
	char text[256];
	va_list values;

	va_start(values, format);
	vsnprintf(text, sizeof(text), format, values);
	va_end(values);
	prs_write_raw(w, prs_string(text));
}

/*
 * Only punctuation stands between the lines of text, so that pf_code_read() can read the PDF too.
 */
static int
draw_text(struct prs_writer *w, struct prs_bytes text)
{
	int y = PAGE_HEIGHT - MARGIN;

	print(w, "BT /F %d Tf %d TL %d %d Td\n(", FONT_SIZE, LEADING, MARGIN, y);
	for (struct prs_reader r = prs_reader(text); r.rest.len > 0;) {
		const uint32_t c = prs_read_be(&r, 1);

		if (c == '\n') {
			print(w, ")'\n(");
			y -= LEADING;
		} else if (c == '(' || c == ')' || c == '\\') {
			print(w, "\\%c", (int)c);
		} else if (c < 0x80 || c >= 0xc0) { /* the font has no other character of UTF-8 */
			prs_write_be(w, c < 0x80 ? c : '?', 1);
		}
	}
	print(w, ")' ET\n");
	return y;
}

static bool
draw_qr(struct prs_writer *w, const struct pf_sheet *sheet, int top)
{
	char text[sizeof(sheet->code_buffer) + 1];
	QRcode *qr;
	int side;

	text[prs_copy(text, prs_written(&sheet->code))] = '\0';
	qr = QRcode_encodeString(text, 0, QR_ECLEVEL_Q, QR_MODE_8, 1);
	prs_wipe(text, sizeof(text));
	if (qr == NULL)
		return false;
	side = QR_SIDE / qr->width;
	print(w, "%d 0 0 -%d %d %d cm\n", side, side, MARGIN, top);
	for (int y = 0; y < qr->width; y++)
		for (int x = 0, run = 0; x <= qr->width; x++)
			if (x < qr->width && (qr->data[y * qr->width + x] & 1) != 0) {
				run++;
			} else if (run > 0) {
				print(w, "%d %d %d 1 re\n", x - run, y, run);
				run = 0;
			}
	print(w, "f");
	prs_wipe(qr->data, (size_t)qr->width * (size_t)qr->width);
	QRcode_free(qr);
	return true;
}

struct document {
	struct prs_writer *w;
	size_t count, offsets[OBJECTS];
};

static struct prs_writer *
next_object(struct document *pdf)
{
	print(pdf->w, "%s", pdf->count > 0 ? "\nendobj\n" : "%PDF-1.4\n");
	pdf->offsets[pdf->count] = pdf->w->len;
	print(pdf->w, "%zu 0 obj\n", ++pdf->count);
	return pdf->w;
}

bool
pf_sheet_write_pdf(struct prs_writer *w, const struct pf_sheet *sheet)
{
	struct document pdf = { .w = w };
	size_t start, len;

	print(next_object(&pdf), "<</Type/Catalog/Pages 2 0 R>>");
	print(next_object(&pdf), "<</Type/Pages/Kids[3 0 R]/Count 1>>");
	print(next_object(&pdf),
	    "<</Type/Page/Parent 2 0 R/MediaBox[0 0 %d %d]/Resources<</Font<</F 4 0 R>>>>"
	    "/Contents 5 0 R>>",
	    PAGE_WIDTH, PAGE_HEIGHT);
	print(next_object(&pdf),
	    "<</Type/Font/Subtype/Type1/BaseFont/Courier/Encoding/WinAnsiEncoding>>");
	print(next_object(&pdf), "<</Length 6 0 R>>\nstream\n");
	start = w->len;
	if (!draw_qr(w, sheet, draw_text(w, prs_written(&sheet->text)) - QR_QUIET))
		return false;
	len = w->len - start;
	print(w, "\nendstream");
	print(next_object(&pdf), "%zu\nendobj\n", len);
	start = w->len;
	print(w, "xref\n0 %d\n0000000000 65535 f \n", OBJECTS + 1);
	for (size_t i = 0; i < OBJECTS; i++)
		print(w, "%010zu 00000 n \n", pdf.offsets[i]);
	print(w, "trailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%zu\n%%%%EOF\n", OBJECTS + 1, start);
	return !w->failed;
}
