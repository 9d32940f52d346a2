/* A sheet as a PDF file. */
#ifndef PF_PAPER_PDF_H
#define PF_PAPER_PDF_H

#include "platform/lib/paper/sheet.h"

/* Appends one page that fits both A4 and US Letter. Returns false if memory or room ran out. */
bool pf_sheet_write_pdf(struct prs_writer *, const struct pf_sheet *);

#endif
