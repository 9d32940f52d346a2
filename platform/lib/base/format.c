/* Writes hexadecimal and dates. */
#include <stdio.h>
#include <time.h>

#include "platform/lib/base/format.h"

char *
pf_hex(char *out, struct prs_bytes bytes)
{
	out[0] = '\0';
	for (size_t i = 0; i < bytes.len; i++)
		snprintf(out + 2 * i, sizeof("ff"), "%02x", bytes.ptr[i]);
	return out;
}

char *
pf_date(char out[PF_DATE_SIZE], time_t when)
{
	struct tm fields;

	if (gmtime_r(&when, &fields) == NULL ||
	    strftime(out, PF_DATE_SIZE, "%Y-%m-%d %H:%M UTC", &fields) == 0)
		out[0] = '\0';
	return out;
}
