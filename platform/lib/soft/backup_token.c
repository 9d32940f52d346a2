/* Derives the backup token from the root, and calls the routes that take it. */
#include "platform/lib/soft/backup_token.h"
#include "platform/lib/client/custodian.h"
#include "platform/lib/soft/soft.h"
#include "prs/crypto.h"

static const char label[] = "prsRecovery steward v1";

struct prs_writer *
pf_backup_token_request(struct pf_custodian *custodian, const uint8_t id[PRS_DEVICE_ID_LEN],
    const struct pf_backup_root *root, size_t arguments)
{
	struct prs_writer *w = pf_custodian_request(custodian, 2 + arguments);
	uint8_t token[PRS_SECRET_LEN];

	prs_write_bytes(w, PRS_BYTES(id, PRS_DEVICE_ID_LEN));
	w->failed |= prs_crypto_hkdf(token, PRS_ARRAY(root->secret), PRS_ARRAY(label)) != PRS_OK;
	prs_write_bytes(w, PRS_ARRAY(token));
	prs_wipe(token, sizeof(token));
	return w;
}

/* The argument is encoded, or empty for none. */
static enum prs_platform_result
tell(struct prs_dev *backup, const char *route, struct prs_bytes argument)
{
	struct pf_custodian custodian = { backup->platform, .url = backup->soft->custodian };
	enum prs_platform_result r;
	struct prs_reader results;

	prs_write_raw(
	    pf_backup_token_request(&custodian, backup->id, &backup->soft->root, argument.len > 0),
	    argument);
	r = pf_custodian_call(&results, &custodian, route, 0);
	prs_wipe(&custodian, sizeof(custodian));
	return r;
}

enum prs_platform_result
pf_custodian_admit(struct prs_dev *backup, const struct prs_card *key)
{
	uint8_t buffer[PRS_CARD_PREIMAGE_LEN];
	struct prs_writer w = PRS_WRITER(buffer);

	prs_write_card(&w, key);
	return tell(backup, PRS_CUSTODIAN_ADMIT, prs_written(&w));
}

enum prs_platform_result
pf_custodian_dismiss(struct prs_dev *backup, const uint8_t key[PRS_DEVICE_ID_LEN])
{
	uint8_t buffer[1 + PRS_DEVICE_ID_LEN];
	struct prs_writer w = PRS_WRITER(buffer);

	prs_write_bytes(&w, PRS_BYTES(key, PRS_DEVICE_ID_LEN));
	return tell(backup, PRS_CUSTODIAN_DISMISS, prs_written(&w));
}

enum prs_platform_result
pf_custodian_close(struct prs_dev *backup)
{
	return tell(backup, PRS_CUSTODIAN_CLOSE, PRS_NOTHING);
}
