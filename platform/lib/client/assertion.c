/* Builds the client data of a login, and has the device sign it. */
#include <stdio.h>

#include "platform/lib/base/message.h"
#include "platform/lib/client/assertion.h"
#include "platform/lib/device/operation.h"
#include "prs/crypto.h"
#include "util/base64.h"

enum prs_platform_result
pf_write_assertion(struct prs_writer *args, struct prs_dev *dev, const char *origin,
    const uint8_t challenge[PRS_SERVICE_CHALLENGE_LEN])
{
	char text[PRS_BASE64_SIZE(PRS_SERVICE_CHALLENGE_LEN)], json[PRS_SERVICE_MAX_LOGIN_FIELD];
	fido_assert_t *assert = fido_assert_new();
	uint8_t digest[PRS_HASH_LEN];
	struct prs_bytes client_data;
	enum prs_platform_result r;

	prs_base64_encode(text, PRS_BYTES(challenge, PRS_SERVICE_CHALLENGE_LEN), PRS_BASE64URL);
	snprintf(json, sizeof(json),
	    "{\"type\":\"webauthn.get\",\"challenge\":\"%s\",\"origin\":\"%s\"}", text, origin);
	client_data = prs_string(json);
	if (assert == NULL || prs_crypto_sha256(digest, &client_data, 1) != PRS_OK) {
		r = PF_NO_MEMORY(dev->platform);
	} else if ((r = pf_op_login(assert, dev, digest)) == PF_OK) {
		prs_write_bytes(args, client_data);
		/* libfido2 gives authData as a CBOR byte string already. */
		prs_write_raw(args,
		    PRS_BYTES(
			fido_assert_authdata_ptr(assert, 0), fido_assert_authdata_len(assert, 0)));
		prs_write_bytes(args,
		    PRS_BYTES(fido_assert_sig_ptr(assert, 0), fido_assert_sig_len(assert, 0)));
	}
	fido_assert_free(&assert);
	return r;
}
