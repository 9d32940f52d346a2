/* prs-assert -V -x: has libprs-rp verify a login to an account that has one credential. */
#include <openssl/core_names.h>

#include "platform/tools/pubkey.h"
#include "platform/tools/verify.h"
#include "prs/chain.h"
#include "prs/rp.h"

#define COORDINATE_LEN (PRS_POINT_LEN / 2)

struct account {
	struct prs_bytes id;
	uint8_t point[PRS_POINT_LEN];
};

bool
chain_is_carried(const struct signed_data *data)
{
	struct prs_reader value;

	return prs_is_envelope(BLOB(data->sig)) || verify_extension(&value, data, PRS_EXTENSION);
}

static bool
parse_chain(struct prs_chain *chain, const struct signed_data *data)
{
	struct prs_bytes encoded, sig;
	struct prs_reader value;
	const char *fault;

	if (verify_extension(&value, data, PRS_EXTENSION))
		encoded = prs_read_bytes(&value, SIZE_MAX);
	else if (!prs_envelope_parse(&encoded, &sig, BLOB(data->sig)))
		return FAIL("The envelope on the signature's line is malformed.");
	return (fault = prs_chain_parse(chain, encoded)) == NULL || FAIL("%s", fault);
}

static bool
get_coordinate(uint8_t out[COORDINATE_LEN], const EVP_PKEY *key, const char *name)
{
	BIGNUM *number = NULL;
	bool ok = EVP_PKEY_get_bn_param(key, name, &number) == 1 &&
	    BN_bn2binpad(number, out, COORDINATE_LEN) == COORDINATE_LEN;

	BN_free(number);
	return ok || FAIL("The public key is not usable.");
}

static bool
get_point(uint8_t point[PRS_POINT_LEN], struct prs_bytes cose)
{
	struct prs_reader r = prs_reader(cose);

	prs_read_cose_p256(point, &r, PRS_COSE_ES256);
	return !r.failed;
}

/*
 * The input has no credential id, so the account's is taken to be the newest one that the chain
 * gives its key, or else the first. A false claim gains nothing: the walk starts from the
 * account's own key, whose signature covers that id.
 */
static bool
find_account(struct account *account, const struct prs_chain *chain, const EVP_PKEY *key)
{
	uint8_t point[PRS_POINT_LEN];

	if (!get_coordinate(account->point, key, OSSL_PKEY_PARAM_EC_PUB_X) ||
	    !get_coordinate(&account->point[COORDINATE_LEN], key, OSSL_PKEY_PARAM_EC_PUB_Y))
		return false;
	account->id = chain->first_id;
	for (size_t i = 0; i < chain->count; i++)
		if (get_point(point, chain->steps[i].to_key) &&
		    prs_equal(PRS_ARRAY(point), PRS_ARRAY(account->point)))
			account->id = chain->steps[i].to_id;
	return true;
}

static enum prs_rp_owner
look_up(void *arg, const uint8_t *id, size_t len, prs_rp_cred_t *cred)
{
	const struct account *account = arg;
	uint8_t buffer[PRS_COSE_ES256_LEN];
	struct prs_writer cose = PRS_WRITER(buffer);

	if (!prs_equal(PRS_BYTES(id, len), account->id))
		return PRS_RP_OWNER_NONE;
	prs_write_cose_p256(&cose, account->point, PRS_COSE_ES256);
	prs_rp_cred_set_key(cred, cose.ptr, cose.len);
	return PRS_RP_OWNER_THIS;
}

static bool
set(prs_rp_response_t *response, enum prs_rp_field field, struct prs_bytes value)
{
	return prs_rp_response_set(response, field, value.ptr, value.len) == PRS_RP_OK;
}

static bool
log_in(prs_rp_outcome_t *outcome, const struct signed_data *data, struct account *account)
{
	const unsigned policy = PRS_RP_CHALLENGE_IS_HASH | PRS_RP_OPTIONAL_PRESENCE;
	const struct blob *hash = &data->start.client_data_hash;
	prs_rp_response_t *response = prs_rp_response_new();
	prs_rp_t *rp = prs_rp_new();
	bool ok = true;

	if (outcome == NULL || response == NULL || rp == NULL ||
	    prs_rp_set_id(rp, data->start.rp_id) != PRS_RP_OK ||
	    prs_rp_set_policy(rp, policy) != PRS_RP_OK ||
	    !set(response, PRS_RP_FIELD_ID, account->id) ||
	    !set(response, PRS_RP_FIELD_AUTH_DATA, data->auth_data) ||
	    !set(response, PRS_RP_FIELD_SIGNATURE, BLOB(data->sig)))
		ok = FAIL("Out of memory.");
	else if (prs_rp_login_verify(
		     outcome, rp, response, hash->ptr, hash->len, look_up, account) != PRS_RP_OK)
		ok = FAIL("%s Keep the public key that you have.", prs_rp_outcome_message(outcome));
	prs_rp_response_free(&response);
	prs_rp_free(&rp);
	return ok;
}

static bool
write_successor(const prs_rp_cred_t *cred, const char *path)
{
	struct prs_bytes id = PRS_BYTES(prs_rp_cred_id_ptr(cred), prs_rp_cred_id_len(cred));
	uint8_t point[PRS_POINT_LEN];
	struct output out = { 0 };
	bool done;

	if (!get_point(point, PRS_BYTES(prs_rp_cred_key_ptr(cred), prs_rp_cred_key_len(cred))))
		return FAIL("The chain ends in a key that is not es256.");
	done = output_open(&out, path) &&
	    pubkey_print(out.stream, id, PRS_ARRAY(point), COSE_ES256) &&
	    output_finish(&out, "The chain is good: run the command again.");
	output_close(&out);
	return done;
}

bool
chain_verify(const struct signed_data *data, const EVP_PKEY *old, const char *path)
{
	prs_rp_outcome_t *outcome = prs_rp_outcome_new();
	struct prs_chain chain;
	struct account account;
	bool done = parse_chain(&chain, data) && find_account(&account, &chain, old) &&
	    log_in(outcome, data, &account) &&
	    (prs_rp_outcome_kind(outcome) == PRS_RP_KIND_LOGIN ||
		write_successor(prs_rp_outcome_cred(outcome), path));

	prs_rp_outcome_free(&outcome);
	return done;
}
