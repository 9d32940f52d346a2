/* Values by name. Every secret enters and leaves the store here, and nowhere else. */
#ifndef KEY_SECRET_H
#define KEY_SECRET_H

#include "authenticator/store/store.h"

/* Each owner has its own set of names. These numbers are stored in the file. */
enum secret_owner {
	SECRET_DEVICE = 1,
	SECRET_CREDENTIAL = 2,
	SECRET_EXTENSION = 3,
};

/* As load(), next(), save() and erase() in prs/host.h. */
enum prs_result secret_load(
    struct prs_writer *value, struct store *, enum secret_owner, struct prs_bytes name);
enum prs_result secret_next(
    struct prs_writer *name, struct store *, enum secret_owner, struct prs_bytes after);
enum prs_result secret_save(
    struct store *, enum secret_owner, struct prs_bytes name, struct prs_bytes value);
enum prs_result secret_erase(struct store *, enum secret_owner, struct prs_bytes name);

#endif
