/* Dialogues about the state's passphrase. Each takes a locked store, and prints why if it fails. */
#ifndef KEY_PASSPHRASE_H
#define KEY_PASSPHRASE_H

#include "authenticator/presence.h"
#include "authenticator/store/store.h"

/* Asks for the passphrase, if the state has one. Call it before store_open(). */
bool passphrase_unlock(struct store *, const struct presence_method *);

/* These open the store and print what they did. Afterwards the store can only be closed. */
bool passphrase_set(struct store *, const struct presence_method *, enum prs_role);
bool passphrase_remove(struct store *, const struct presence_method *, enum prs_role);

#endif
