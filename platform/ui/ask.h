/* Questions to the user. Each returns NULL, or a sentence that says why there is no answer. */
#ifndef UI_ASK_H
#define UI_ASK_H

#include "prs/platform.h"

/* Asks for a PIN, unseen, at the terminal or from the program in PRS_ASKPASS. */
const char *ui_ask_pin(char pin[PRS_PLATFORM_PIN_SIZE], const char *prompt);

/* The same for a line of a sheet. It is a prs_platform_ask_secret, and ignores its argument. */
const char *ui_ask_secret(void *, char *line, size_t size, const char *prompt);

/* Asks for yes or no at the terminal. The caller has shown the question. */
const char *ui_ask_consent(void);

#endif
