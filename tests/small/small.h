/*
 * A key with Solo 1's limits, for tests: the Solo adapter over stand-ins for the firmware. The
 * stand-ins make a plain CTAP 2.0 key, with the hooks that docs/porting.md adds to Solo.
 */
#ifndef SMALL_H
#define SMALL_H

#include "authenticator/ctap/field.h"
#include "ext/ports/solo1/firmware.h"
#include "prs/crypto.h"

#define FIRST_PAGE    64
#define MAX_RESIDENTS 50
#define PIN_HASH_LEN  16
#define PIN_TRIES     8
#define BOOT_TRIES    3	 /* wrong PINs in a row that lock the key until it restarts */
#define HANDLE_LEN    48 /* the length of a U2F key handle */

/*
 * What Solo keeps outside the extension's pages. Simulated power cuts never interrupt a change to
 * it.
 */
struct state {
	uint8_t master[PRS_SECRET_LEN];
	uint32_t counter;
	bool made, has_pin;
	uint8_t pin_hash[PIN_HASH_LEN], tries;
	struct solo_resident residents[MAX_RESIDENTS];
};

extern struct state *state;
extern struct prs_solo solo;

/* Maps the key's files in the directory, and returns the address of the extension's flash. */
const uint8_t *board_open(const char *directory, uint8_t pages, uint32_t residents, bool touches);
/* Ends the program unless the result is PRS_OK. */
void must(enum prs_result);

void ctap_reset(void);
/* Appends the signature, in DER, of the credential with this id. */
void sign_as(
    struct prs_writer *, struct prs_bytes id, struct prs_bytes data, struct prs_bytes more);
void point_of(uint8_t point[PRS_POINT_LEN], struct prs_bytes id);

void pin_start(void);
ctap_status pin_command(struct prs_writer *reply, struct field request);

#endif
