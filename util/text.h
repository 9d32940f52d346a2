/* Text that comes from users, sites and devices. */
#ifndef PRS_TEXT_H
#define PRS_TEXT_H

#include "prs/bytes.h"

/* Reads the first character. Returns its length, or 0 unless it is valid UTF-8. */
size_t prs_text_decode(uint32_t *code, struct prs_bytes);

/* Whether it is UTF-8 with no character that controls a terminal or the direction of text. */
bool prs_text_is_plain(struct prs_bytes);

/* Puts a question mark in the place of each byte that is not part of a UTF-8 character. */
void prs_text_mend(uint8_t *text, size_t len);

/* The text less the UTF-8 byte-order mark that it starts with, if it does. */
struct prs_bytes prs_text_without_mark(struct prs_bytes);

/* For "%zu offer%s". */
#define PRS_PLURAL(count) (size_t)(count), (count) == 1 ? "" : "s"

/* Room for all that prs_text_escape() can make of len bytes. */
#define PRS_ESCAPED_SIZE(len) (4 * (size_t)(len) + 1)

/*
 * Makes a string that is safe to show: each byte of anything but plain text becomes \xNN. What does
 * not fit in size bytes, of which there must be one, is left off. Returns out.
 */
char *prs_text_escape(char *out, size_t size, struct prs_bytes);

#endif
