/* Reads CLOCK_BOOTTIME, which unlike CLOCK_MONOTONIC counts the time of a suspend. */
#include <time.h>

#include "util/clock.h"

uint64_t
prs_clock_ms(void)
{
	struct timespec now = { 0 };

	clock_gettime(CLOCK_BOOTTIME, &now);
	return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}
