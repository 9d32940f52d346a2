/*
 * Chains, as a site takes them, and the formats that they are made of. An input is the site's
 * policy, the ids that the account and that other accounts have, and a chain. One key pair stands
 * for every credential and backup. It signs each signature that the chain leaves empty.
 */
#define OPENSSL_SUPPRESS_DEPRECATED

#include <openssl/ec.h>
#include <openssl/obj_mac.h>
#include <openssl/sha.h>
#include <string.h>

#include "fuzz.h"
#include "prs/chain.h"
#include "prs/rp.h"

#define SITE "example.org"

struct accounts {
	struct prs_bytes own, others; /* the first bytes of their ids */
	unsigned int flags;
};

static EC_KEY *pair;
static uint8_t cose[PRS_COSE_ES256_LEN], rp_hash[PRS_HASH_LEN];
static prs_rp_t *rp;
static prs_rp_outcome_t *outcome;

static void
require_same(const struct prs_writer *w, struct prs_bytes bytes)
{
	REQUIRE(!w->failed && prs_equal(prs_written(w), bytes));
}

static void
write_chain(struct prs_writer *w, const struct prs_chain *chain)
{
	prs_write_chain_head(w, chain->first_id, chain->count);
	for (size_t i = 0; i < chain->count; i++)
		prs_write_step(w, &chain->steps[i]);
}

/* Each of these formats has one encoding of each value. */
static void
require_round_trips(struct prs_bytes in)
{
	uint8_t buffer[FUZZ_MAX_INPUT], sig[PRS_SIG_LEN];
	struct prs_writer w = PRS_WRITER(buffer);
	struct prs_bytes first, second;
	struct prs_chain chain;

	if (prs_chain_parse(&chain, in) == NULL) {
		REQUIRE(!prs_read_document(in).failed);
		write_chain(&w, &chain);
		fuzz_check_reply(prs_written(&w));
	} else if (prs_envelope_parse(&first, &second, in)) {
		REQUIRE(prs_is_envelope(in));
		prs_write_envelope(&w, first, second);
		fuzz_check_reply(prs_written_since(&w, sizeof(PRS_EXTENSION)));
	} else if (prs_der_signature_parse(sig, in)) {
		prs_write_der_signature(&w, sig);
	} else {
		return;
	}
	require_same(&w, in);
}

/* Gives the statement's hash, and the signature if there is none yet. */
static void
sign(uint8_t hash[PRS_HASH_LEN], struct prs_bytes *sig, const struct prs_writer *statement)
{
	uint8_t der[PRS_MAX_DER_SIG];
	unsigned int len;

	REQUIRE(!statement->failed && SHA256(statement->ptr, statement->len, hash) != NULL);
	if (sig->len > 0)
		return;
	REQUIRE(ECDSA_sign(0, hash, PRS_HASH_LEN, der, &len, pair) == 1);
	*sig = fuzz_copy(PRS_BYTES(der, len));
}

static void
sign_step(struct prs_step *step, struct prs_bytes from)
{
	uint8_t buffer[2 * PRS_MAX_CHAIN], hash[PRS_HASH_LEN];
	struct prs_writer w = PRS_WRITER(buffer);

	if (step->kind != PRS_KIND_TRANSFER) {
		prs_write_statement(
		    &w, PRS_KIND_DELEGATE, rp_hash, from, PRS_NOTHING, step->backup_key);
		sign(hash, &step->delegation, &w);
		from = PRS_ARRAY(hash);
		prs_write_rewind(&w, 0);
	}
	prs_write_statement(&w, step->kind, rp_hash, from, step->to_id, step->to_key);
	sign(hash, &step->sig, &w);
}

static bool
is_among(struct prs_bytes id, struct prs_bytes firsts)
{
	return id.len > 0 && firsts.len > 0 && memchr(firsts.ptr, id.ptr[0], firsts.len) != NULL;
}

static enum prs_rp_owner
look_up(void *arg, const uint8_t *id, size_t len, prs_rp_cred_t *cred)
{
	const struct accounts *accounts = arg;

	REQUIRE(len > 0 && len <= PRS_MAX_ID);
	if (!is_among(PRS_BYTES(id, len), accounts->own))
		return is_among(PRS_BYTES(id, len), accounts->others) ? PRS_RP_OWNER_OTHER :
									PRS_RP_OWNER_NONE;
	prs_rp_cred_set_key(cred, cose, sizeof(cose));
	prs_rp_cred_set_flags(cred, accounts->flags);
	return PRS_RP_OWNER_THIS;
}

/* The site has taken it, so it leads on from the account by signatures that were made here. */
static void
require_earned(const struct prs_chain *given, const struct accounts *accounts)
{
	const struct prs_step *last = &given->steps[given->count - 1];
	const prs_rp_cred_t *cred = prs_rp_outcome_cred(outcome);
	size_t at = given->count;

	REQUIRE(!is_among(last->to_id, accounts->own) && !is_among(last->to_id, accounts->others));
	REQUIRE((accounts->flags & PRS_RP_CRED_UNRECOVERABLE) == 0);
	REQUIRE(last->kind != PRS_KIND_REVOKE || (accounts->flags & PRS_RP_CRED_NOT_LAST) != 0);
	do {
		REQUIRE(at > 0);
		at--;
		REQUIRE(given->steps[at].sig.len == 0 && given->steps[at].delegation.len == 0);
	} while (!is_among(prs_chain_id(given, at), accounts->own));
	REQUIRE(prs_equal(prs_chain_id(given, at),
	    PRS_BYTES(prs_rp_outcome_remove_ptr(outcome), prs_rp_outcome_remove_len(outcome))));
	REQUIRE((cred == NULL) == prs_step_revokes(last));
	if (cred == NULL)
		return;
	REQUIRE(
	    prs_equal(last->to_id, PRS_BYTES(prs_rp_cred_id_ptr(cred), prs_rp_cred_id_len(cred))));
	REQUIRE(prs_equal(
	    last->to_key, PRS_BYTES(prs_rp_cred_key_ptr(cred), prs_rp_cred_key_len(cred))));
}

void
fuzz_run(struct prs_reader *r)
{
	struct accounts accounts = { .flags = prs_read_u8(r, UINT8_MAX) & 3 };
	uint8_t buffer[2 * PRS_MAX_CHAIN];
	struct prs_writer w = PRS_WRITER(buffer);
	struct prs_chain given, chain;
	enum prs_rp_result result;
	struct prs_bytes in;

	fuzz_dice = 0;
	prs_rp_set_policy(rp, prs_read_bool(r) ? PRS_RP_REQUIRE_UV_FOR_SWAP : 0);
	accounts.own = prs_read_bytes(r, SIZE_MAX);
	accounts.others = prs_read_bytes(r, SIZE_MAX);
	require_round_trips(in = fuzz_copy(prs_read_bytes(r, SIZE_MAX)));
	if (prs_chain_parse(&given, in) == NULL) {
		chain = given;
		for (size_t i = 0; i < chain.count; i++)
			sign_step(&chain.steps[i], prs_chain_id(&chain, i));
		write_chain(&w, &chain);
		in = fuzz_copy(prs_written(&w));
	}
	result = prs_rp_push_verify(outcome, rp, in.ptr, in.len, look_up, &accounts);
	REQUIRE(result != PRS_RP_ERR_INTERNAL);
	if (result == PRS_RP_OK) {
		REQUIRE(given.count > 0);
		require_earned(&given, &accounts);
	} else {
		REQUIRE(prs_rp_outcome_kind(outcome) == PRS_RP_KIND_REFUSED);
		REQUIRE(prs_rp_outcome_remove_len(outcome) == 0);
		REQUIRE(prs_rp_outcome_cred(outcome) == NULL);
	}
}

static const char *const seeds[] = {
	"0 F <`a`> <> <[1 <`a`> [[1 <`b`> <$0> <>]]]>",
	"0 F <`a`> <`c`> <[1 <`a`> [[2 <`b`> <$0> <> <$0> <>]]]>",
	"2 T <`a`> <> <[1 <`a`> [[3 <> <> <> <$0> <>]]]>",
	"0 F <`ab`> <> <[1 <`a`> [[1 <`b`> <$0> #8] [1 <`c`> <$0> <>] [4 <> <> <> <$0> <>]]]>",
	"0 F <`a`> <> <[1 <`a`> [[1 <`b`> <{1:1 3:-8 -1:6 -2:#32}> <>]]]>",
	"0 F <`a`> <> <[1 <`a`> [[1 <`b`> <{1:1 3:-53 -1:7 -2:#57}> <>]]]>",
	"0 F <`a`> <> <[1 <`a`> [[1 <`b`> <{1:2 3:-35 -1:2 -2:#48 -3:#48}> <>]]]>",
	"0 F <`a`> <> <[1 <`a`> [[1 <`b`> <{1:3 3:-257 -1:<`\xff` _254 1> -2:<1 0 1>}> <>]]]>",
	"0 F <> <> <`prsRecovery` 0 [#16 #16]>",
	"0 F <> <> <`0` 7 2 1 1 2 2 0 `\x80`>",
};

void
fuzz_setup(void)
{
	struct prs_writer w = PRS_WRITER(cose);
	uint8_t point[1 + PRS_POINT_LEN];

	openssl_load_dice();
	pair = EC_KEY_new_by_curve_name(NID_X9_62_prime256v1);
	REQUIRE(EC_KEY_generate_key(pair) == 1 &&
	    EC_POINT_point2oct(EC_KEY_get0_group(pair), EC_KEY_get0_public_key(pair),
		POINT_CONVERSION_UNCOMPRESSED, point, sizeof(point), NULL) == sizeof(point));
	prs_write_cose_p256(&w, &point[1], PRS_COSE_ES256);
	SHA256((const uint8_t *)SITE, strlen(SITE), rp_hash);
	rp = prs_rp_new();
	outcome = prs_rp_outcome_new();
	REQUIRE(prs_rp_set_id(rp, SITE) == PRS_RP_OK && outcome != NULL);
	for (size_t i = 0; i < PRS_COUNT(seeds); i++)
		fuzz_seed_text(seeds[i], &PRS_ARRAY(cose));
}
