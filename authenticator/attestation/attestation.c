#include "authenticator/attestation/attestation.h"
#include "authenticator/attestation/certificate.h"
#include "prs/crypto.h"

/* A random UUID, the same for every prs-key. */
const uint8_t attestation_aaguid[PRS_AAGUID_LEN] = { 0x28, 0x15, 0x15, 0xca, 0x2d, 0x84, 0x46, 0x62,
	0x8d, 0x4f, 0x49, 0x4b, 0x05, 0x29, 0x48, 0x8a };

/*
 * A new certificate is made each time. One that the key kept would act as a serial number, by which
 * any two sites could link the user's accounts.
 */
enum prs_result
attester_get(struct attester *attester, const struct key_attestation *attestation)
{
	*attester = attestation->own;
	return attester->count > 0 || certificate_make(attester) ? PRS_OK : PRS_ERR_HOST;
}

static void
write_path(struct prs_writer *w, const struct attester *attester)
{
	struct prs_reader path = prs_reader(PRS_ARRAY(attester->path));

	prs_write_string(w, "x5c");
	prs_write_array(w, attester->count);
	for (size_t i = 0; i < attester->count; i++)
		prs_write_bytes(w, prs_read_raw(&path, attester->lengths[i]));
}

enum prs_result
attestation_write_packed(struct prs_writer *w, const struct key_attestation *attestation,
    const uint8_t credential_secret[PRS_SECRET_LEN], struct prs_bytes auth_data,
    struct prs_bytes client_data_hash)
{
	const struct prs_bytes message[] = { auth_data, client_data_hash };
	bool self = attestation->self;
	struct attester attester;
	enum prs_result r;
	size_t mark;

	if (!self && (r = attester_get(&attester, attestation)) != PRS_OK)
		goto out;
	prs_write_map(w, self ? 2 : 3);
	prs_write_string(w, "alg");
	prs_write_int(w, PRS_COSE_ES256);
	prs_write_string(w, "sig");
	mark = w->len;
	r = prs_crypto_sign_message(
	    w, self ? credential_secret : attester.secret, message, PRS_COUNT(message));
	prs_wrap_bytes(w, mark);
	if (!self)
		write_path(w, &attester);
out:
	prs_wipe(&attester, sizeof(attester));
	return r;
}
