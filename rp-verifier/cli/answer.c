#include <stdio.h>

#include "answer.h"
#include "ops.h"
#include "util/text.h"

/* Every operation takes these, so that a site can send the same description of itself to all. */
static const char *const common_members[] = { "op", "rpId", "rpName", "appid", "origins",
	"topOrigins", "algorithms", "trustAnchors", "now", "requireUserVerification",
	"requireUserVerificationForSwap", "requireUserPresence", "allowPaddedSignatures",
	"recordBackupEligible", "credentials", "otherIds", "userHandle", NULL };
static const char *const verify_members[] = { "challenge", "response", "chain", NULL };
static const char *const create_members[] = { "userName", "userDisplayName", "residentKey",
	"requestAttestation", "timeout", NULL };
static const char *const get_members[] = { "timeout", NULL };

static const struct op {
	const char *name;
	op_t *run;
	const char *const *members;
	const char *needs[6]; /* ends with NULL */
} ops[] = {
	{ "login", op_login, verify_members,
	    { "rpId", "origins", "challenge", "response", "credentials" } },
	{ "register", op_register, verify_members, { "rpId", "origins", "challenge", "response" } },
	{ "push", op_push, verify_members, { "rpId", "chain", "credentials" } },
	{ "unwrap", op_unwrap, verify_members, { "rpId", "response", "credentials" } },
	{ "ids", op_ids, verify_members, { NULL } },
	{ "registerOptions", op_register_options, create_members,
	    { "rpId", "userHandle", "userName" } },
	{ "loginOptions", op_login_options, get_members, { "rpId" } },
};

static const struct op *
find_op(struct cli_request *request)
{
	struct prs_bytes name = prs_rp_json_text(json_object_get(request->json, "op"));

	for (size_t i = 0; i < PRS_COUNT(ops); i++)
		if (prs_equal(name, prs_string(ops[i].name)))
			return &ops[i];
	request_refuse(request, PRS_RP_ERR_BAD_REQUEST,
	    "\"op\" must be register, login, push, unwrap, ids, registerOptions or loginOptions.");
	return NULL;
}

static bool
is_complete(struct cli_request *request, const struct op *op)
{
	for (size_t i = 0; op->needs[i] != NULL; i++)
		if (!has(request, op->needs[i]))
			return request_refuse(request, PRS_RP_ERR_BAD_REQUEST,
			    "The operation \"%s\" needs \"%s\".", op->name, op->needs[i]);
	if (op->members == verify_members && has(request, "response") == has(request, "chain"))
		return request_refuse(request, PRS_RP_ERR_BAD_REQUEST,
		    "A request must have either \"response\" or \"chain\".");
	check_names(request, request->json, common_members, op->members);
	return request->result == PRS_RP_OK;
}

static bool
parse(struct cli_request *request, struct prs_bytes line)
{
	json_error_t error = { 0 };
	char cause[JSON_ERROR_TEXT_LENGTH];

	if (line.len > MAX_LINE)
		return request_refuse(request, PRS_RP_ERR_TOO_LARGE,
		    "The line is longer than %zu bytes, and was skipped.", MAX_LINE);
	if ((request->json = prs_rp_json_parse(line, &error)) != NULL)
		return true;
	return request_refuse(request, PRS_RP_ERR_BAD_REQUEST,
	    "The line is not one JSON object in UTF-8%s%s.", error.text[0] != '\0' ? ": " : "",
	    prs_text_escape(cause, sizeof(cause), prs_string(error.text)));
}

/* The message is plain text, so only two characters need escaping. */
static void
put_refusal(const struct cli_request *request)
{
	printf(
	    "{\"ok\":false,\"error\":\"%s\",\"message\":\"", prs_rp_result_name(request->result));
	for (const char *c = request->message; *c != '\0'; c++) {
		if (*c == '"' || *c == '\\')
			putchar('\\');
		putchar(*c);
	}
	fputs("\"}", stdout);
}

void
answer(prs_rp_t *rp, prs_rp_outcome_t *outcome, struct prs_bytes line)
{
	struct cli_request request = { .rp = rp };
	const struct op *op;

	if (parse(&request, line) && (op = find_op(&request)) != NULL &&
	    is_complete(&request, op) && request_read(&request, line.len))
		op->run(&request, outcome);
	if (request.result != PRS_RP_OK)
		put_refusal(&request);
	prs_rp_reset(rp);
	request_free(&request);
	json_decref(request.json);
}
