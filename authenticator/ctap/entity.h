/* PublicKeyCredentialUserEntity: WebAuthn, section 5.4.3. */
#ifndef KEY_ENTITY_H
#define KEY_ENTITY_H

#include "authenticator/ctap/field.h"
#include "prs/host.h"

/* Fills in the user's id and names, and cuts names that are too long. */
void entity_read_user(struct prs_credential *, struct field user);
/* Writes text that a client gave, as valid UTF-8 of the same length. */
void entity_write_text(struct prs_writer *, struct prs_bytes);
/* Writes the id and, if named is set, the names. */
void entity_write_user(struct prs_writer *, const struct prs_credential *, bool named);

#endif
