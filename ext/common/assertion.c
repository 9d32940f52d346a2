/* The assertion that carries an operation's result, and so LOGIN. */
#include "assertion.h"
#include "crypto.h"
#include "step.h"

#define AUTH_DATA_LEN (PRS_HASH_LEN + 1 + 4)

/*
 * Only for LOGIN is it a real assertion: the identity key signs authData || clientDataHash. Within
 * a ceremony, its flags say that the user gave a PIN and a touch.
 */
void
prs_write_assertion(struct prs_writer *w, struct prs_call *c, const struct prs_device *device,
    const struct prs_request *request)
{
	const bool login = request->op == PRS_OP_LOGIN;
	uint8_t rp_hash[PRS_HASH_LEN], buffer[AUTH_DATA_LEN], digest[PRS_HASH_LEN],
	    sig[PRS_SIG_LEN];
	struct prs_writer auth_data = PRS_WRITER(buffer);

	prs_hash_reserved(rp_hash, c);
	prs_write_auth_data(
	    &auth_data, rp_hash, login && request->has_mac ? PRS_FLAG_UP | PRS_FLAG_UV : 0, 0);

	prs_write_map(w, 4);
	prs_write_u32(w, PRS_GA_REPLY_CREDENTIAL);
	prs_write_descriptor(w, PRS_ARRAY(device->id));
	prs_write_u32(w, PRS_GA_REPLY_AUTH_DATA);
	prs_write_bytes(w, prs_written(&auth_data));
	prs_write_u32(w, PRS_GA_REPLY_SIGNATURE);
	if (login) {
		prs_hash_joined(digest, c, prs_written(&auth_data),
		    PRS_BYTES(request->client_data_hash, PRS_HASH_LEN));
		prs_device_sign(sig, c, device, digest);
		prs_write_es256_signature(w, sig);
	} else {
		prs_write_bytes(w, PRS_NOTHING);
	}
	prs_write_u32(w, PRS_GA_REPLY_UNSIGNED);
	prs_write_map(w, 1);
	prs_write_string(w, PRS_EXTENSION);
	prs_write_array(w, request->has_mac ? 2 : 1);
}
