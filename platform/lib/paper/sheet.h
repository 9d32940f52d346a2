/* A sheet: one page of text that carries a share or a recovery code. */
#ifndef PF_PAPER_SHEET_H
#define PF_PAPER_SHEET_H

#include "platform/lib/base/message.h"

#define PF_MAX_SHEETS	 16
#define PF_SHEET_COLUMNS 72

/* It holds a secret: wipe it. text.failed is set if the page has overflowed. */
struct pf_sheet {
	struct prs_writer text, code; /* the page, and the blocks alone for its QR code */
	uint8_t text_buffer[4096], code_buffer[1024];
};

/* Empties the sheet. */
void pf_sheet_start(struct pf_sheet *);

/* Adds a paragraph, wrapped to the page. It must hold no secret, since its buffer is not wiped. */
void pf_sheet_say(struct pf_sheet *, const char *format, ...) PF_PRINTF(2);

/* Adds a block, in groups of four symbols, to the page and to the QR code. */
void pf_sheet_add_block(struct pf_sheet *, const char *prefix, struct prs_bytes);

#endif
