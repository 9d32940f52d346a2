/* cmocka, with the headers that it needs first, and views as test values. */
#ifndef PRS_UNIT_H
#define PRS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "prs/bytes.h"

/* cmocka 2 warns about the only name that cmocka 1 has. */
#ifdef assert_int_in_range
#undef assert_in_range
#define assert_in_range assert_int_in_range
#endif

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_bytes_equal(a, b) assert_true(prs_equal(a, b))

#endif
