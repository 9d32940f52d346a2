/* The commands' wording of advice. prs/advice.h gives the form of the table. */
#ifndef UI_ADVICE_H
#define UI_ADVICE_H

#include "prs/advice.h"

extern const char *const ui_wording[PRS_ADVICE_COUNT];

#endif
