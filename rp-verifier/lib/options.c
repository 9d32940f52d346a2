/* The options of create() and get(), in the JSON of WebAuthn's sections 5.1.8 and 5.1.9. */
#include <openssl/rand.h>
#include <stdlib.h>

#include "json.h"
#include "prs/chain.h"

#define CHALLENGE_LEN	32
#define DEFAULT_TIMEOUT 300000 /* section 15.1 */
#define CHROMIUM_LIST	64     /* Chromium refuses a request that lists more credentials */
#define KNOWN_FLAGS \
	(PRS_RP_OPT_DISCOVERABLE | PRS_RP_OPT_PREFER_DISCOVERABLE | PRS_RP_OPT_ATTESTATION)

struct prs_rp_options {
	json_t *user, *exclude, *allow;
	bool has_unrecoverable;
	unsigned int flags;
	uint32_t timeout;
	uint8_t challenge[CHALLENGE_LEN];
	char *text; /* there is no challenge while this is NULL */
};

prs_rp_options_t *
prs_rp_options_new(void)
{
	prs_rp_options_t *options = calloc(1, sizeof(*options));

	if (options == NULL)
		return NULL;
	options->timeout = DEFAULT_TIMEOUT;
	if ((options->exclude = json_array()) == NULL || (options->allow = json_array()) == NULL)
		prs_rp_options_free(&options);
	return options;
}

void
prs_rp_options_free(prs_rp_options_t **handle)
{
	prs_rp_options_t *options;

	if (handle == NULL || (options = *handle) == NULL)
		return;
	json_decref(options->user);
	json_decref(options->exclude);
	json_decref(options->allow);
	free(options->text);
	free(options);
	*handle = NULL;
}

enum prs_rp_result
prs_rp_options_set_user(prs_rp_options_t *options, const uint8_t *handle, size_t len,
    const char *name, const char *display_name)
{
	if (display_name == NULL)
		display_name = name;
	if (handle == NULL || len == 0 || len > PRS_MAX_USER_ID || !prs_rp_is_name(name) ||
	    !prs_rp_is_name(display_name))
		return PRS_RP_ERR_BAD_REQUEST;
	json_decref(options->user);
	options->user = json_pack("{so ss ss}", "id", prs_rp_json_bytes(PRS_BYTES(handle, len)),
	    "name", name, "displayName", display_name);
	return options->user != NULL ? PRS_RP_OK : PRS_RP_ERR_INTERNAL;
}

static bool
add_descriptor(json_t *list, struct prs_bytes id, json_t *transports)
{
	json_t *descriptor =
	    json_pack("{ss so sO*}", "type", "public-key", "id", prs_rp_json_bytes(id),
		"transports", json_array_size(transports) > 0 ? transports : NULL);

	return json_array_append_new(list, descriptor) == 0;
}

enum prs_rp_result
prs_rp_options_add_cred(prs_rp_options_t *options, const uint8_t *id, size_t len,
    unsigned int flags, const char *transports)
{
	bool unrecoverable = flags & PRS_RP_CRED_UNRECOVERABLE, added;
	json_t *list = NULL;

	if (json_array_size(options->exclude) == PRS_RP_MAX_LISTED)
		return PRS_RP_ERR_TOO_LARGE;
	if (id == NULL || len == 0 || len > PRS_MAX_ID ||
	    (transports != NULL && (list = prs_rp_transports_split(transports)) == NULL))
		return PRS_RP_ERR_BAD_REQUEST;
	options->has_unrecoverable |= unrecoverable;
	/*
	 * The allow list gives no transports for a recoverable credential, because those of a lost
	 * key could keep a browser from asking the new key.
	 */
	added = add_descriptor(options->exclude, PRS_BYTES(id, len), list) &&
	    add_descriptor(options->allow, PRS_BYTES(id, len), unrecoverable ? list : NULL);
	json_decref(list);
	return added ? PRS_RP_OK : PRS_RP_ERR_INTERNAL;
}

enum prs_rp_result
prs_rp_options_set_flags(prs_rp_options_t *options, unsigned int flags)
{
	if (flags & ~(unsigned int)KNOWN_FLAGS)
		return PRS_RP_ERR_BAD_REQUEST;
	options->flags = flags;
	return PRS_RP_OK;
}

enum prs_rp_result
prs_rp_options_set_timeout(prs_rp_options_t *options, uint32_t milliseconds)
{
	if (milliseconds == 0)
		return PRS_RP_ERR_BAD_REQUEST;
	options->timeout = milliseconds;
	return PRS_RP_OK;
}

/* These return NULL when memory runs out, which json_pack() passes on. */
static json_t *
algorithms(const prs_rp_t *rp)
{
	json_t *list = json_array();

	for (size_t i = 0; i < rp->algorithm_count; i++)
		if (json_array_append_new(list,
			json_pack("{ss si}", "type", "public-key", "alg", rp->algorithms[i])) !=
		    0) {
			json_decref(list);
			return NULL;
		}
	return list;
}

static json_t *
allow_list(const prs_rp_options_t *options)
{
	size_t count = json_array_size(options->allow);
	json_t *list = json_copy(options->allow);

	if (count == 0 || count == CHROMIUM_LIST || options->has_unrecoverable ||
	    add_descriptor(list, PRS_LITERAL(PRS_SITE_MARKER), NULL))
		return list;
	json_decref(list);
	return NULL;
}

static const char *
user_verification(const prs_rp_t *rp)
{
	return rp->policy & PRS_RP_REQUIRE_UV ? "required" : "preferred";
}

static const char *
resident_key(unsigned int flags)
{
	if (flags & PRS_RP_OPT_DISCOVERABLE)
		return "required";
	return flags & PRS_RP_OPT_PREFER_DISCOVERABLE ? "preferred" : "discouraged";
}

static json_t *
creation(const prs_rp_options_t *options, const prs_rp_t *rp)
{
	bool attested = rp->anchors != NULL || (options->flags & PRS_RP_OPT_ATTESTATION);

	/* clang-format off */
	return json_pack("{s{ss ss} sO so sO s{ss sb ss} ss s{ss*}}",
	    "rp", "id", rp->id, "name", rp->name != NULL ? rp->name : rp->id,
	    "user", options->user,
	    "pubKeyCredParams", algorithms(rp),
	    "excludeCredentials", options->exclude,
	    "authenticatorSelection",
		"residentKey", resident_key(options->flags),
		"requireResidentKey", (options->flags & PRS_RP_OPT_DISCOVERABLE) != 0,
		"userVerification", user_verification(rp),
	    "attestation", attested ? "direct" : "none",
	    "extensions", "appidExclude", rp->appid);
	/* clang-format on */
}

static json_t *
request(const prs_rp_options_t *options, const prs_rp_t *rp)
{
	return json_pack("{ss so ss s{ss*}}", "rpId", rp->id, "allowCredentials",
	    allow_list(options), "userVerification", user_verification(rp), "extensions", "appid",
	    rp->appid);
}

/* This avoids json_dumps(), whose memory comes from whatever allocator the program gave Jansson. */
static char *
dump(const json_t *json)
{
	size_t len = json_dumpb(json, NULL, 0, JSON_COMPACT | JSON_ENSURE_ASCII);
	char *text = len > 0 ? calloc(len + 1, 1) : NULL;

	if (text != NULL && json_dumpb(json, text, len, JSON_COMPACT | JSON_ENSURE_ASCII) == len)
		return text;
	free(text);
	return NULL;
}

static enum prs_rp_result
make(prs_rp_options_t *options, const prs_rp_t *rp,
    json_t *(*members)(const prs_rp_options_t *, const prs_rp_t *))
{
	json_t *json;

	if (options == NULL)
		return PRS_RP_ERR_BAD_REQUEST;
	free(options->text);
	options->text = NULL;
	if (rp == NULL || !prs_rp_is_name(rp->id) ||
	    (rp->appid != NULL && !prs_rp_is_name(rp->appid)) ||
	    (members == creation && options->user == NULL))
		return PRS_RP_ERR_BAD_REQUEST;
	json = members(options, rp);
	if (RAND_bytes(options->challenge, sizeof(options->challenge)) == 1 &&
	    json_object_set_new(
		json, "challenge", prs_rp_json_bytes(PRS_ARRAY(options->challenge))) == 0 &&
	    json_object_set_new(json, "timeout", json_integer(options->timeout)) == 0)
		options->text = dump(json);
	json_decref(json);
	return options->text != NULL ? PRS_RP_OK : PRS_RP_ERR_INTERNAL;
}

enum prs_rp_result
prs_rp_register_options(prs_rp_options_t *options, const prs_rp_t *rp)
{
	return make(options, rp, creation);
}

enum prs_rp_result
prs_rp_login_options(prs_rp_options_t *options, const prs_rp_t *rp)
{
	return make(options, rp, request);
}

const char *
prs_rp_options_json(const prs_rp_options_t *options)
{
	return options->text;
}

const uint8_t *
prs_rp_options_challenge_ptr(const prs_rp_options_t *options)
{
	return options->text != NULL ? options->challenge : NULL;
}

size_t
prs_rp_options_challenge_len(const prs_rp_options_t *options)
{
	return options->text != NULL ? sizeof(options->challenge) : 0;
}
