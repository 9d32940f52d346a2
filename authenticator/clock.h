/* The clock for all of the key's time limits. */
#ifndef KEY_CLOCK_H
#define KEY_CLOCK_H

#include <stdint.h>

/* This is prs_clock_ms(). Tests that control the time link their own in place of clock.c. */
uint64_t clock_ms(void);

#endif
