/* The members of a request that describe the site. */
#include "request.h"
#include "util/base64.h"

#define LAST_SECOND 253402300799 /* of the year 9999, where X.509 ends */

static const struct {
	const char *name;
	bool by_default;
	enum prs_rp_policy otherwise;
} switches[] = {
	{ "requireUserVerification", false, PRS_RP_REQUIRE_UV },
	{ "requireUserVerificationForSwap", false, PRS_RP_REQUIRE_UV_FOR_SWAP },
	{ "requireUserPresence", true, PRS_RP_OPTIONAL_PRESENCE },
	{ "allowPaddedSignatures", false, PRS_RP_ALLOW_PADDED_ECDSA },
	{ "recordBackupEligible", false, PRS_RP_RECORD_BACKUP_ELIGIBLE },
};

typedef enum prs_rp_result text_setter(prs_rp_t *, const char *);

/* Turns a setter's refusal of a member's value into a message that names the member. */
static void
check_set(struct cli_request *request, enum prs_rp_result r, const char *name, const char *what)
{
	expect(request, r != PRS_RP_ERR_BAD_REQUEST, name, what);
	request_check(request, r);
}

static void
set_text(struct cli_request *request, const json_t *value, const char *name, text_setter *set)
{
	if (value != NULL)
		check_set(request, set(request->rp, read_text(request, value, name)), name,
		    set == prs_rp_set_name ? "of 1 to 1,024 bytes" : "text that is not empty");
}

static void
read_origins(struct cli_request *request, const char *name, text_setter *add)
{
	const json_t *list = read_array(request, request->json, name);

	for (size_t i = 0; i < json_array_size(list); i++)
		set_text(request, json_array_get(list, i), name, add);
}

/*
 * An anchor may be PEM, as makers publish it, or DER in either alphabet of base64. FIDO's metadata
 * service uses the standard alphabet.
 */
static struct prs_bytes
anchor_bytes(struct cli_request *request, struct prs_bytes text)
{
	static const enum prs_base64 alphabets[] = { PRS_BASE64URL, PRS_BASE64 };
	size_t mark = request->decoded.len;

	for (size_t i = 0; i < PRS_COUNT(alphabets); i++) {
		if (prs_base64_decode(&request->decoded, text, alphabets[i]))
			return prs_written_since(&request->decoded, mark);
		prs_write_rewind(&request->decoded, mark);
	}
	return text;
}

static void
read_anchors(struct cli_request *request)
{
	const char *name = "trustAnchors";
	const json_t *list = read_array(request, request->json, name);

	expect(request, list == NULL || json_array_size(list) > 0, name,
	    "left out, to accept any attestation, or have a certificate");
	for (size_t i = 0; i < json_array_size(list) && request->result == PRS_RP_OK; i++) {
		struct prs_bytes anchor =
		    anchor_bytes(request, prs_rp_json_text(json_array_get(list, i)));

		check_set(request, prs_rp_add_trust_anchor(request->rp, anchor.ptr, anchor.len),
		    name,
		    "X.509 certificates, as PEM in ASCII or UTF-8 or as DER in base64, "
		    "of at most 65,536 bytes each");
	}
}

static void
read_algorithms(struct cli_request *request)
{
	const char *name = "algorithms";
	const json_t *list = read_array(request, request->json, name);
	int algorithms[PRS_RP_ALGORITHMS + 1]; /* one too many, for the setter to refuse */
	size_t count = 0;

	if (list == NULL)
		return;
	for (; count < json_array_size(list) && count < PRS_COUNT(algorithms); count++)
		algorithms[count] = (int)read_whole(
		    request, json_array_get(list, count), name, INT32_MIN, INT32_MAX);
	check_set(request, prs_rp_set_algorithms(request->rp, algorithms, count), name,
	    "one or more of -7, -8, -35, -36, -37, -53 and -257");
}

static int64_t
given_time(void *request)
{
	return ((const struct cli_request *)request)->now;
}

void
read_site(struct cli_request *request)
{
	const json_t *json = request->json, *now = prs_rp_json_member(json, "now");
	unsigned int policy = 0;

	set_text(request, prs_rp_json_member(json, "rpId"), "rpId", prs_rp_set_id);
	set_text(request, prs_rp_json_member(json, "rpName"), "rpName", prs_rp_set_name);
	set_text(request, prs_rp_json_member(json, "appid"), "appid", prs_rp_set_appid);
	read_origins(request, "origins", prs_rp_add_origin);
	read_origins(request, "topOrigins", prs_rp_add_top_origin);
	read_anchors(request);
	read_algorithms(request);
	if (now != NULL) {
		request->now = read_whole(request, now, "now", 0, LAST_SECOND);
		prs_rp_set_clock(request->rp, given_time, request);
	}
	for (size_t i = 0; i < PRS_COUNT(switches); i++)
		if (read_bool(request, json, switches[i].name, switches[i].by_default) !=
		    switches[i].by_default)
			policy |= switches[i].otherwise;
	request_check(request, prs_rp_set_policy(request->rp, policy));
}
