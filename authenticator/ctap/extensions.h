/* The standard's extensions at a registration: CTAP 2.1, section 12. */
#ifndef KEY_EXTENSIONS_H
#define KEY_EXTENSIONS_H

#include "authenticator/ctap/field.h"
#include "authenticator/store/credential.h"
#include "authenticator/store/settings.h"

#define EXTENSION_BLOB		 "credBlob"
#define EXTENSION_PROTECT	 "credProtect"
#define EXTENSION_HMAC_SECRET	 "hmac-secret"
#define EXTENSION_LARGE_BLOB_KEY "largeBlobKey"
#define EXTENSION_MIN_PIN_LENGTH "minPinLength"

struct extensions {
	struct field blob, protect, hmac_secret, large_blob_key, min_pin_length;
};

void extensions_read(struct extensions *, struct field inputs);
ctap_status extensions_check(const struct extensions *, bool discoverable);
/* Gives a new credential what was asked for. */
enum prs_result extensions_apply(struct credential *, const struct extensions *);
/* Writes the map of outputs, unless there are none. */
void extensions_write(struct prs_writer *, const struct extensions *, const struct credential *,
    const struct key_settings *);

#endif
