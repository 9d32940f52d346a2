/* The operations that take a response or a chain. */
#include <stdio.h>
#include <stdlib.h>

#include "ops.h"
#include "util/base64.h"

void
put_bytes(const char *before, const uint8_t *ptr, size_t len)
{
	char text[PRS_BASE64_SIZE(PRS_RP_MAX_KEY)];

	printf("%s\"%s\"", before, prs_base64_encode(text, PRS_BYTES(ptr, len), PRS_BASE64URL));
}

static void
put_flag(const char *name, unsigned int is_set)
{
	printf(",\"%s\":%s", name, is_set ? "true" : "false");
}

/* Leaves the object open. */
static void
put_credential(const char *name, const prs_rp_cred_t *cred, uint32_t counter)
{
	printf(",\"%s\":{", name);
	put_bytes("\"id\":", prs_rp_cred_id_ptr(cred), prs_rp_cred_id_len(cred));
	put_bytes(",\"publicKey\":", prs_rp_cred_key_ptr(cred), prs_rp_cred_key_len(cred));
	printf(",\"signCount\":%lu", (unsigned long)counter);
}

/* The names of transports have no characters that need escaping. */
static void
put_transports(const char *joined)
{
	if (*joined == '\0')
		return;
	fputs(",\"transports\":[\"", stdout);
	for (const char *c = joined; *c != '\0'; c++)
		if (*c == ',')
			fputs("\",\"", stdout);
		else
			putchar(*c);
	fputs("\"]", stdout);
}

static void
put_stored(const struct cli_request *request, const prs_rp_outcome_t *outcome)
{
	const prs_rp_cred_t *cred = prs_rp_outcome_cred(outcome);
	const struct cli_credential *before = request_credential(
	    request, PRS_BYTES(prs_rp_cred_id_ptr(cred), prs_rp_cred_id_len(cred)));
	const char *registered = prs_rp_outcome_transports(outcome);
	unsigned int flags = prs_rp_cred_flags(cred);
	char kept[PRS_RP_MAX_TRANSPORTS + 1];

	put_credential("credential", cred, prs_rp_cred_counter(cred));
	if (flags & PRS_RP_CRED_UNRECOVERABLE)
		put_flag("recoverable", false);
	if (flags & (PRS_RP_CRED_BACKUP_ELIGIBLE | PRS_RP_CRED_NOT_BACKUP_ELIGIBLE))
		put_flag("backupEligible", flags & PRS_RP_CRED_BACKUP_ELIGIBLE);
	prs_rp_transports_join(kept, before != NULL ? before->transports : NULL);
	put_transports(registered != NULL ? registered : kept);
	putchar('}');
}

/* The AAGUID is written as a UUID, by which FIDO's metadata service lists it. */
static void
put_attestation(const prs_rp_outcome_t *outcome)
{
	const uint8_t *aaguid = prs_rp_outcome_aaguid(outcome);

	printf(",\"attestationFormat\":\"%s\",\"attestationType\":\"%s\",\"aaguid\":\"",
	    prs_rp_outcome_attestation_format(outcome), prs_rp_outcome_attestation_type(outcome));
	for (size_t i = 0; i < PRS_RP_AAGUID_LEN; i++)
		printf("%s%02x", i == 4 || i == 6 || i == 8 || i == 10 ? "-" : "", aaguid[i]);
	putchar('"');
}

/* Leaves the object open. */
static void
put_outcome(const struct cli_request *request, const prs_rp_outcome_t *outcome)
{
	const uint8_t *remove = prs_rp_outcome_remove_ptr(outcome);
	unsigned int flags = prs_rp_outcome_auth_flags(outcome);

	printf("{\"ok\":true,\"kind\":\"%s\"", prs_rp_kind_name(prs_rp_outcome_kind(outcome)));
	if (remove != NULL)
		put_bytes(",\"remove\":", remove, prs_rp_outcome_remove_len(outcome));
	if (prs_rp_outcome_cred(outcome) != NULL)
		put_stored(request, outcome);
	if (prs_rp_outcome_unattested(outcome))
		put_flag("unattested", true);
	if (prs_rp_outcome_kind(outcome) == PRS_RP_KIND_REGISTERED)
		put_attestation(outcome);
	if (has(request, "response")) {
		put_flag("userPresent", flags & PRS_RP_AUTH_UP);
		put_flag("userVerified", flags & PRS_RP_AUTH_UV);
		put_flag("backupEligible", flags & PRS_RP_AUTH_BE);
		put_flag("backedUp", flags & PRS_RP_AUTH_BS);
	}
}

static bool
succeeded(struct cli_request *request, const prs_rp_outcome_t *outcome, enum prs_rp_result r)
{
	return r == PRS_RP_OK || request_refuse(request, r, "%s", prs_rp_outcome_message(outcome));
}

static void
conclude(struct cli_request *request, const prs_rp_outcome_t *outcome, enum prs_rp_result r)
{
	if (!succeeded(request, outcome, r))
		return;
	put_outcome(request, outcome);
	putchar('}');
}

void
op_register(struct cli_request *request, prs_rp_outcome_t *outcome)
{
	conclude(request, outcome,
	    prs_rp_register_verify(outcome, request->rp, request->response, request->challenge.ptr,
		request->challenge.len, request_lookup, request));
}

void
op_login(struct cli_request *request, prs_rp_outcome_t *outcome)
{
	conclude(request, outcome,
	    prs_rp_login_verify(outcome, request->rp, request->response, request->challenge.ptr,
		request->challenge.len, request_lookup, request));
}

void
op_push(struct cli_request *request, prs_rp_outcome_t *outcome)
{
	conclude(request, outcome,
	    prs_rp_push_verify(outcome, request->rp, request->chain.ptr, request->chain.len,
		request_lookup, request));
}

/* Two members that nothing signs, and that the other library may want, are passed on. */
static char *
plain_text(const struct cli_request *request)
{
	static const char *const passed_on[] = { "authenticatorAttachment",
		"clientExtensionResults" };
	const json_t *sent = json_object_get(request->json, "response");
	json_t *plain = prs_rp_response_to_json(request->response);
	bool whole = plain != NULL;
	char *text;

	for (size_t i = 0; i < PRS_COUNT(passed_on); i++) {
		json_t *value = json_object_get(sent, passed_on[i]);

		whole =
		    whole && (value == NULL || json_object_set(plain, passed_on[i], value) == 0);
	}
	text = whole ? json_dumps(plain, JSON_COMPACT | JSON_ENSURE_ASCII) : NULL;
	json_decref(plain);
	return text;
}

void
op_unwrap(struct cli_request *request, prs_rp_outcome_t *outcome)
{
	const json_t *origins = prs_rp_json_member(request->json, "origins");
	char *plain;

	/*
	 * An empty challenge or list of origins is refused, because it would look like a check and
	 * check nothing.
	 */
	if (!expect(request, !has(request, "challenge") || request->challenge.len > 0, "challenge",
		"left out or not empty") ||
	    !expect(request, origins == NULL || json_array_size(origins) > 0, "origins",
		"left out or not empty") ||
	    !succeeded(request, outcome,
		prs_rp_login_unwrap(outcome, request->response, request->rp, request->response,
		    request->challenge.ptr, request->challenge.len, request_lookup, request)))
		return;
	if ((plain = plain_text(request)) == NULL) {
		request_check(request, PRS_RP_ERR_INTERNAL);
		return;
	}
	put_outcome(request, outcome);
	put_credential(
	    "verifyWith", prs_rp_outcome_cred(outcome), prs_rp_outcome_prior_counter(outcome));
	printf("},\"response\":%s}", plain);
	free(plain);
}

static void
put_id(void *arg, const uint8_t *id, size_t len)
{
	size_t *count = arg;

	put_bytes((*count)++ == 0 ? "{\"ok\":true,\"ids\":[" : ",", id, len);
}

void
op_ids(struct cli_request *request, prs_rp_outcome_t *outcome)
{
	struct prs_bytes user_handle = prs_rp_field(request->response, PRS_RP_FIELD_USER_HANDLE);
	enum prs_rp_result r;
	size_t count = 0;

	(void)outcome;
	if (has(request, "chain"))
		r = prs_rp_chain_ids(request->chain.ptr, request->chain.len, put_id, &count);
	else
		r = prs_rp_response_ids(request->response, put_id, &count);
	if (!request_check(request, r))
		return;
	putchar(']');
	if (user_handle.len > 0)
		put_bytes(",\"userHandle\":", user_handle.ptr, user_handle.len);
	putchar('}');
}
