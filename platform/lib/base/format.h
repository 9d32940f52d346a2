/* Bytes and times as text. */
#ifndef PF_BASE_FORMAT_H
#define PF_BASE_FORMAT_H

#include <time.h>

#include "prs/bytes.h"

#define PF_DATE_SIZE sizeof("9999-12-31 23:59 UTC")
/* Writes 2 * len digits and a NUL. Returns out. */
char *pf_hex(char *out, struct prs_bytes);

/* Writes the time in UTC, to the minute, or an empty string if that fails. Returns out. */
char *pf_date(char out[PF_DATE_SIZE], time_t);

#endif
