/* The table of a key's sites. */
#ifndef UI_SITES_H
#define UI_SITES_H

#include <jansson.h>

/* Prints the "sites" of a key's status, if it has any, on standard output. */
void ui_print_sites(const json_t *key);

#endif
