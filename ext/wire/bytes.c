/* Compares, copies and wipes bytes. */
#include <string.h>

#include "prs/bytes.h"

struct prs_bytes
prs_string(const char *string)
{
	return PRS_BYTES(string, strlen(string));
}

bool
prs_same(const uint8_t *a, const uint8_t *b, size_t len)
{
	volatile uint8_t difference = 0;

	for (size_t i = 0; i < len; i++)
		difference = (uint8_t)(difference | (a[i] ^ b[i]));
	return difference == 0;
}

bool
prs_equal(struct prs_bytes a, struct prs_bytes b)
{
	return a.len == b.len && prs_same(a.ptr, b.ptr, a.len);
}

size_t
prs_copy(void *out, struct prs_bytes in)
{
	if (in.len > 0)
		memmove(out, in.ptr, in.len);
	return in.len;
}

void
prs_wipe(void *memory, size_t len)
{
#ifdef __GNUC__
	if (len > 0)
		memset(memory, 0, len);
	/* For all that the compiler knows, this reads the memory. */
	__asm__ volatile("" : : "r"(memory) : "memory");
#else
	volatile uint8_t *bytes = memory;

	for (size_t i = 0; i < len; i++)
		bytes[i] = 0;
#endif
}

struct prs_bytes
prs_truncate(struct prs_bytes text, size_t max)
{
	if (text.len <= max)
		return text;
	while (max > 0 && (text.ptr[max] & 0xc0) == 0x80)
		max--;
	return PRS_BYTES(text.ptr, max);
}
