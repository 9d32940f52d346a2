/* A site takes no chain with a changed byte, unless that is in a step that the site is past. */
#include "../change.h"
#include "prs/rp.h"
#include "vectors.h"

/* It has the vector's first credential. */
struct test_site {
	prs_rp_t *rp;
	prs_rp_outcome_t *outcome;
	uint8_t id[PRS_MAX_ID], key[PRS_RP_MAX_KEY];
	size_t id_len, key_len;
};

static enum prs_rp_owner
lookup(void *arg, const uint8_t *id, size_t len, prs_rp_cred_t *cred)
{
	const struct test_site *site = arg;

	if (!prs_equal(PRS_BYTES(id, len), PRS_BYTES(site->id, site->id_len)))
		return PRS_RP_OWNER_NONE;
	assert_int_equal(prs_rp_cred_set_key(cred, site->key, site->key_len), PRS_RP_OK);
	prs_rp_cred_set_flags(cred, PRS_RP_CRED_NOT_LAST);
	return PRS_RP_OWNER_THIS;
}

/* All that the site is told to do, or nothing for a refusal. */
static struct prs_bytes
meaning(struct prs_writer w, struct test_site *site, struct prs_bytes chain)
{
	prs_rp_outcome_t *out = site->outcome;
	const prs_rp_cred_t *cred;

	if (prs_rp_push_verify(out, site->rp, chain.ptr, chain.len, lookup, site) != PRS_RP_OK)
		return PRS_NOTHING;
	prs_write_u32(&w, prs_rp_outcome_kind(out));
	prs_write_fixed(&w, prs_rp_outcome_remove_ptr(out), prs_rp_outcome_remove_len(out));
	if ((cred = prs_rp_outcome_cred(out)) != NULL) {
		prs_write_fixed(&w, prs_rp_cred_id_ptr(cred), prs_rp_cred_id_len(cred));
		prs_write_fixed(&w, prs_rp_cred_key_ptr(cred), prs_rp_cred_key_len(cred));
	}
	assert_false(w.failed);
	return prs_written(&w);
}

static struct prs_bytes
chain_of(struct prs_writer w, const json_t *request)
{
	const json_t *login = json_object_get(json_object_get(request, "response"), "response");
	struct prs_bytes chain, sig;

	if (login == NULL)
		return PRS_BYTES(w.ptr, decode(w, request, "chain"));
	assert_true(
	    prs_envelope_parse(&chain, &sig, PRS_BYTES(w.ptr, decode(w, login, "signature"))));
	return chain;
}

static void
check(const char *vector, bool past_first_step)
{
	uint8_t buffer[PRS_MAX_CHAIN], one[PRS_MAX_CHAIN], other[PRS_MAX_CHAIN];
	json_t *request = vector_request(vector);
	const json_t *credential = json_array_get(json_object_get(request, "credentials"), 0);
	struct test_site site = { .rp = prs_rp_new(), .outcome = prs_rp_outcome_new() };
	struct change c = { .original = chain_of(PRS_WRITER(buffer), request) };
	struct prs_bytes expected;
	struct prs_chain chain;
	size_t unread = 0;

	site.id_len = decode(PRS_WRITER(site.id), credential, "id");
	site.key_len = decode(PRS_WRITER(site.key), credential, "publicKey");
	assert_int_equal(prs_rp_set_id(site.rp, "example.org"), PRS_RP_OK);
	expected = meaning(PRS_WRITER(one), &site, c.original);
	assert_true(expected.len > 0);
	assert_null(prs_chain_parse(&chain, c.original));
	if (past_first_step)
		unread = (size_t)(chain.steps[0].delegation.ptr - c.original.ptr) +
		    chain.steps[0].delegation.len;
	while (next_change(&c)) {
		const struct prs_bytes found = meaning(PRS_WRITER(other), &site, c.bytes);

		assert_of_change(
		    found.len == 0 || (c.position < unread && prs_equal(found, expected)), &c);
	}
	prs_rp_outcome_free(&site.outcome);
	prs_rp_free(&site.rp);
	json_decref(request);
}

TEST(changed_step_of_any_kind_is_refused)
{
	check("transfer", false);
	check("recovery pushed", false);
	check("revocation", false);
	check("forced revocation of the last credential", false);
}

TEST(change_in_either_of_two_steps_is_refused)
{
	check("two losses, site saw neither", false);
}

TEST(change_in_a_step_that_the_site_is_past_changes_no_outcome)
{
	check("two losses, site saw the first", true);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(changed_step_of_any_kind_is_refused),
		cmocka_unit_test(change_in_either_of_two_steps_is_refused),
		cmocka_unit_test(change_in_a_step_that_the_site_is_past_changes_no_outcome),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
