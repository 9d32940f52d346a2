/* The one dialogue that may be open while the key goes on: a polled question, or a notice. */
#ifndef KEY_BACKGROUND_H
#define KEY_BACKGROUND_H

#include "authenticator/presence/method.h"

/* Prints why, if it returns NULL. */
struct background *background_new(const struct presence *);
void background_free(struct background **);

/*
 * Closes any open dialogue, so that another can start. A yes that no client has fetched is
 * forgotten.
 */
void background_withdraw(struct background *);

#endif
