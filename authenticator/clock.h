/* The clock for all of the key's time limits. */
#ifndef KEY_CLOCK_H
#define KEY_CLOCK_H

#include <stdint.h>

/*
 * Milliseconds. It never goes back, and runs on while the computer sleeps, so that sleep does not
 * lengthen a time limit.
 */
uint64_t clock_ms(void);

#endif
