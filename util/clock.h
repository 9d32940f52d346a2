/* The clock for time limits. */
#ifndef PRS_CLOCK_H
#define PRS_CLOCK_H

#include <stdint.h>

/* Never goes back, and runs on while the computer sleeps, so that no time limit is stretched. */
uint64_t prs_clock_ms(void);

#endif
