/* Sheets, which carry a share or a recovery code, and the directory that they are written into. */
#ifndef PF_PAPER_SHEET_H
#define PF_PAPER_SHEET_H

#include "platform/lib/base/message.h"

#define PF_MAX_SHEETS	 16
#define PF_SHEET_COLUMNS 72

/* Wipe it. */
struct pf_sheet {
	struct prs_writer text, code; /* the page, and the blocks alone for its QR code */
	uint8_t text_buffer[4096], code_buffer[1024];
};

void pf_sheet_start(struct pf_sheet *);
/* Adds a paragraph, which must hold no secret. */
void pf_sheet_say(struct pf_sheet *, const char *format, ...) PF_PRINTF(2);
void pf_sheet_add_block(struct pf_sheet *, const char *marker, struct prs_bytes);

#endif
