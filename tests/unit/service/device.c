/* What a device signs, done with OpenSSL. */
#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <string.h>

#include "client.h"
#include "util/base64.h"

uint8_t chain_backup_key[PRS_POINT_LEN];

static struct prs_bytes
sign(uint8_t out[PRS_MAX_DER_SIG], const struct test_device *signer, struct prs_bytes data)
{
	EVP_MD_CTX *context = EVP_MD_CTX_new();
	size_t len = PRS_MAX_DER_SIG;

	assert_int_equal(
	    EVP_DigestSignInit(context, NULL, EVP_sha256(), NULL, signer->identity), 1);
	assert_int_equal(EVP_DigestSign(context, out, &len, data.ptr, data.len), 1);
	EVP_MD_CTX_free(context);
	return PRS_BYTES(out, len);
}

static struct prs_bytes
hash(uint8_t out[PRS_HASH_LEN], struct prs_bytes data)
{
	return PRS_BYTES(SHA256(data.ptr, data.len, out), PRS_HASH_LEN);
}

static struct prs_bytes
cose(uint8_t out[PRS_COSE_ES256_LEN], const struct test_device *device)
{
	struct prs_writer w = prs_writer(out, PRS_COSE_ES256_LEN);

	prs_write_cose_p256(&w, device->card.identity, PRS_COSE_ES256);
	return prs_written(&w);
}

struct test_device *
device_new(enum prs_role role)
{
	uint8_t point[1 + PRS_POINT_LEN], preimage[PRS_CARD_PREIMAGE_LEN], digest[PRS_HASH_LEN];
	struct test_device device = { .identity = EVP_EC_gen("P-256"), .card.role = role }, *kept;
	struct prs_writer w = PRS_WRITER(preimage);

	assert_true(EVP_PKEY_get_octet_string_param(
	    device.identity, OSSL_PKEY_PARAM_PUB_KEY, point, sizeof(point), NULL));
	memcpy(device.card.identity, &point[1], PRS_POINT_LEN);
	assert_int_equal(RAND_bytes(device.card.agreement, PRS_POINT_LEN), 1);
	prs_write_card_preimage(&w, &device.card);
	hash(digest, prs_written(&w));
	memcpy(device.id, digest, sizeof(device.id));
	memcpy(device.account, digest, sizeof(device.account));
	kept = device_copy(&device);
	EVP_PKEY_free(device.identity);
	return kept;
}

struct login_attempt
attempt_new(const struct test_device *device, uint8_t flags)
{
	struct login_attempt attempt = { .flags = flags,
		.type = "webauthn.get",
		.origin = ORIGIN,
		.rp_id = PRS_RESERVED_RP_ID,
		.signer = device };

	request(NULL, 0);
	assert_ok(submit(PRS_ROUTE_CHALLENGE));
	prs_read_fixed(attempt.challenge, &results, sizeof(attempt.challenge));
	assert_true(prs_read_end(&results));
	return attempt;
}

enum prs_service_status
attempt_login(struct test_device *device, const struct login_attempt *attempt)
{
	char text[PRS_BASE64_SIZE(PRS_SERVICE_CHALLENGE_LEN)], client_data[256];
	uint8_t buffer[128], digest[PRS_HASH_LEN], der[PRS_MAX_DER_SIG];
	struct prs_writer data = PRS_WRITER(buffer),
			  *w = request(NULL, attempt->invitation != NULL ? 6 : 5);
	enum prs_service_status s;
	size_t mark;

	snprintf(client_data, sizeof(client_data),
	    "{\"type\":\"%s\",\"challenge\":\"%s\",\"origin\":\"%s\"}", attempt->type,
	    prs_base64_encode(text, PRS_ARRAY(attempt->challenge), PRS_BASE64URL), attempt->origin);
	prs_write_auth_data(&data, hash(digest, prs_string(attempt->rp_id)).ptr, attempt->flags, 0);
	if (attempt->invitation != NULL)
		prs_write_bytes(w, PRS_BYTES(attempt->invitation, PRS_SERVICE_INVITATION_LEN));
	prs_write_bytes(w, PRS_ARRAY(device->account));
	prs_write_card(w, &device->card);
	prs_write_bytes(w, prs_string(client_data));
	prs_write_bytes(w, prs_written(&data));
	prs_write_raw(&data, hash(digest, prs_string(client_data)));
	mark = w->len;
	if (attempt->chain.len > 0)
		prs_write_envelope(
		    w, attempt->chain, sign(der, attempt->signer, prs_written(&data)));
	else
		prs_write_raw(w, sign(der, attempt->signer, prs_written(&data)));
	prs_wrap_bytes(w, mark);
	s = submit(attempt->invitation != NULL ? PRS_ROUTE_SIGN_UP : PRS_ROUTE_LOGIN);
	if (s == PRS_SERVICE_OK) {
		prs_read_fixed(device->session, &results, sizeof(device->session));
		assert_true(prs_read_end(&results));
	}
	return s;
}

enum prs_service_status
login(struct test_device *device, uint8_t flags)
{
	const struct login_attempt attempt = attempt_new(device, flags);

	return attempt_login(device, &attempt);
}

struct succession
succession(const struct test_device *from, const struct test_device *to)
{
	return (struct succession){ PRS_KIND_RECOVER, PRS_RESERVED_RP_ID, from, from, to, to };
}

struct prs_bytes
succession_chain(struct succession s)
{
	static uint8_t chain[PRS_MAX_CHAIN];
	uint8_t keys[2][PRS_COSE_ES256_LEN], sigs[2][PRS_MAX_DER_SIG], buffer[512];
	uint8_t rp_hash[PRS_HASH_LEN], digest[PRS_HASH_LEN];
	const struct test_device *offered = device_new(PRS_ROLE_KEY), *signer = s.delegator;
	struct prs_writer w = PRS_WRITER(buffer), out = PRS_WRITER(chain);
	struct prs_bytes from = PRS_ARRAY(s.from->id);
	struct prs_step step = { .kind = s.kind };

	hash(rp_hash, prs_string(s.rp_id));
	memcpy(chain_backup_key, offered->card.identity, sizeof(chain_backup_key));
	if (!prs_step_revokes(&step)) {
		step.to_id = PRS_ARRAY(s.to->id);
		step.to_key = cose(keys[0], s.to_key);
	}
	if (s.kind != PRS_KIND_TRANSFER) {
		step.backup_key = cose(keys[1], offered);
		prs_write_statement(
		    &w, PRS_KIND_DELEGATE, rp_hash, from, PRS_NOTHING, step.backup_key);
		step.delegation = sign(sigs[0], s.delegator, prs_written(&w));
		from = hash(digest, prs_written(&w));
		signer = offered;
		prs_write_rewind(&w, 0);
	}
	prs_write_statement(&w, s.kind, rp_hash, from, step.to_id, step.to_key);
	step.sig = sign(sigs[1], signer, prs_written(&w));
	prs_write_chain_head(&out, PRS_ARRAY(s.from->id), 1);
	prs_write_step(&out, &step);
	return prs_written(&out);
}
