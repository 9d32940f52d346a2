/* A device's status as text. */
#ifndef UI_STATUS_H
#define UI_STATUS_H

/* Prints the JSON of prs_platform_status() for a reader, on standard output. */
void ui_print_status(const char *json);

#endif
