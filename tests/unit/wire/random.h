/* Random numbers that are the same in every run. */
#ifndef PRS_RANDOM_H
#define PRS_RANDOM_H

#include <stdint.h>
#include <stdlib.h>

static unsigned short seed[3] = { 1, 2, 3 };

static inline uint32_t
between(uint32_t least, uint32_t most)
{
	return least + (uint32_t)nrand48(seed) % (most - least + 1);
}

/* Of any width, and often the first or last of its width. */
static inline uint64_t
some_number(uint32_t bits)
{
	const uint64_t most = UINT64_MAX >> between(64 - bits, 63);
	const uint64_t any = (uint64_t)jrand48(seed) << 32 | (uint32_t)jrand48(seed);
	const uint64_t choices[] = { most, most / 2 + 1, any & most };

	return choices[between(0, 2)];
}

#endif
