/* The operations that make the options for create() and get(). */
#include <stdio.h>

#include "ops.h"

static void
read_user(struct cli_request *request, prs_rp_options_t *options)
{
	const json_t *shown = prs_rp_json_member(request->json, "userDisplayName");
	const char *name =
	    read_text(request, json_object_get(request->json, "userName"), "userName");
	const char *display_name =
	    shown != NULL ? read_text(request, shown, "userDisplayName") : name;

	if (expect(request, prs_rp_is_name(name), "userName", "of at most 1,024 bytes") &&
	    expect(
		request, prs_rp_is_name(display_name), "userDisplayName", "of at most 1,024 bytes"))
		request_check(request,
		    prs_rp_options_set_user(options, request->user_handle.ptr,
			request->user_handle.len, name, display_name));
}

static void
read_flags(struct cli_request *request, prs_rp_options_t *options)
{
	const char *name = "residentKey";
	struct prs_bytes resident = prs_rp_json_text(json_object_get(request->json, name));
	unsigned int flags = 0;

	if (prs_equal(resident, PRS_LITERAL("required")))
		flags = PRS_RP_OPT_DISCOVERABLE;
	else if (prs_equal(resident, PRS_LITERAL("preferred")))
		flags = PRS_RP_OPT_PREFER_DISCOVERABLE;
	else
		expect(request,
		    !has(request, name) || prs_equal(resident, PRS_LITERAL("discouraged")), name,
		    "\"required\", \"preferred\" or \"discouraged\"");
	if (read_bool(request, request->json, "requestAttestation", false))
		flags |= PRS_RP_OPT_ATTESTATION;
	request_check(request, prs_rp_options_set_flags(options, flags));
}

static void
read_credentials(struct cli_request *request, prs_rp_options_t *options)
{
	for (size_t i = 0; i < request->credential_count && request->result == PRS_RP_OK; i++) {
		const struct cli_credential *each = &request->credentials[i];
		char transports[PRS_RP_MAX_TRANSPORTS + 1];
		enum prs_rp_result r;

		prs_rp_transports_join(transports, each->transports);
		r = prs_rp_options_add_cred(
		    options, each->id.ptr, each->id.len, each->flags, transports);
		expect(request, r == PRS_RP_OK || r == PRS_RP_ERR_INTERNAL, "credentials",
		    "a list of at most 1,024, with ids of 1 to 1,023 bytes");
		request_check(request, r);
	}
}

static void
answer_with(struct cli_request *request, prs_rp_options_t *options,
    enum prs_rp_result (*make)(prs_rp_options_t *, const prs_rp_t *))
{
	const json_t *timeout = prs_rp_json_member(request->json, "timeout");

	if (timeout != NULL)
		request_check(request,
		    prs_rp_options_set_timeout(
			options, (uint32_t)read_whole(request, timeout, "timeout", 1, UINT32_MAX)));
	read_credentials(request, options);
	if (request->result != PRS_RP_OK || !request_check(request, make(options, request->rp)))
		return;
	put_bytes("{\"ok\":true,\"challenge\":", prs_rp_options_challenge_ptr(options),
	    prs_rp_options_challenge_len(options));
	printf(",\"options\":%s}", prs_rp_options_json(options));
}

void
op_register_options(struct cli_request *request, prs_rp_outcome_t *outcome)
{
	prs_rp_options_t *options = prs_rp_options_new();

	(void)outcome;
	if (request_check(request, options != NULL ? PRS_RP_OK : PRS_RP_ERR_INTERNAL)) {
		read_user(request, options);
		read_flags(request, options);
		answer_with(request, options, prs_rp_register_options);
	}
	prs_rp_options_free(&options);
}

void
op_login_options(struct cli_request *request, prs_rp_outcome_t *outcome)
{
	prs_rp_options_t *options = prs_rp_options_new();

	(void)outcome;
	if (request_check(request, options != NULL ? PRS_RP_OK : PRS_RP_ERR_INTERNAL))
		answer_with(request, options, prs_rp_login_options);
	prs_rp_options_free(&options);
}
