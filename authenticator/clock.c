#include "authenticator/clock.h"
#include "util/clock.h"

uint64_t
clock_ms(void)
{
	return prs_clock_ms();
}
