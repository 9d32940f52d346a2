#ifndef PF_PAPER_PDF_H
#define PF_PAPER_PDF_H

#include "platform/lib/paper/sheet.h"

/* One page, which fits both A4 and US Letter. */
bool pf_sheet_write_pdf(struct prs_writer *, const struct pf_sheet *);

#endif
