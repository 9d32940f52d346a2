/* prs_rp_response_t: the fields of a client's response, and their JSON form. */
#include <stdlib.h>

#include "json.h"
#include "util/base64.h"

#define MEMBER(name)                                                           \
	{                                                                      \
		name, "The response's \"" name "\" is not a base64url string." \
	}

/* WebAuthn section 5.1: the id is a member of the credential, the rest of its "response". */
static const struct {
	const char *name, *complaint;
} members[PRS_RP_FIELDS] = {
	[PRS_RP_FIELD_ID] = MEMBER("id"),
	[PRS_RP_FIELD_CLIENT_DATA] = MEMBER("clientDataJSON"),
	[PRS_RP_FIELD_ATTESTATION] = MEMBER("attestationObject"),
	[PRS_RP_FIELD_AUTH_DATA] = MEMBER("authenticatorData"),
	[PRS_RP_FIELD_SIGNATURE] = MEMBER("signature"),
	[PRS_RP_FIELD_USER_HANDLE] = MEMBER("userHandle"),
};

prs_rp_response_t *
prs_rp_response_new(void)
{
	return calloc(1, sizeof(prs_rp_response_t));
}

void
prs_rp_response_clear(prs_rp_response_t *response)
{
	for (size_t i = 0; i < PRS_RP_FIELDS; i++)
		free(response->fields[i].ptr);
	*response = (prs_rp_response_t){ 0 };
}

void
prs_rp_response_free(prs_rp_response_t **handle)
{
	if (handle == NULL || *handle == NULL)
		return;
	prs_rp_response_clear(*handle);
	free(*handle);
	*handle = NULL;
}

static size_t
limit(enum prs_rp_field field)
{
	if (field == PRS_RP_FIELD_ID)
		return PRS_MAX_ID;
	return field == PRS_RP_FIELD_USER_HANDLE ? PRS_MAX_USER_ID : PRS_RP_MAX_FIELD;
}

enum prs_rp_result
prs_rp_response_set(
    prs_rp_response_t *response, enum prs_rp_field field, const uint8_t *ptr, size_t len)
{
	uint8_t *copy = NULL;

	if ((size_t)field >= PRS_RP_FIELDS || (ptr == NULL && len > 0))
		return PRS_RP_ERR_BAD_REQUEST;
	if (len > limit(field))
		return PRS_RP_ERR_TOO_LARGE;
	if (len > 0 && (copy = malloc(len)) == NULL)
		return PRS_RP_ERR_INTERNAL;
	response->fields[field].len = prs_copy(copy, PRS_BYTES(ptr, len));
	free(response->fields[field].ptr);
	response->fields[field].ptr = copy;
	return PRS_RP_OK;
}

enum prs_rp_result
prs_rp_response_copy(
    prs_rp_response_t *to, const prs_rp_response_t *from, struct prs_bytes id, struct prs_bytes sig)
{
	enum prs_rp_result r = PRS_RP_OK;
	prs_rp_response_t copy = { 0 };

	for (enum prs_rp_field field = 0; field < PRS_RP_FIELDS && r == PRS_RP_OK; field++) {
		struct prs_bytes value = prs_rp_field(from, field);

		if (field == PRS_RP_FIELD_ID)
			value = id;
		else if (field == PRS_RP_FIELD_SIGNATURE)
			value = sig;
		r = prs_rp_response_set(&copy, field, value.ptr, value.len);
	}
	prs_rp_response_clear(r == PRS_RP_OK ? to : &copy);
	if (r == PRS_RP_OK)
		*to = copy;
	return r;
}

struct prs_bytes
prs_rp_field(const prs_rp_response_t *response, enum prs_rp_field field)
{
	if ((size_t)field >= PRS_RP_FIELDS)
		return PRS_NOTHING;
	return PRS_BYTES(response->fields[field].ptr, response->fields[field].len);
}

const uint8_t *
prs_rp_response_ptr(const prs_rp_response_t *response, enum prs_rp_field field)
{
	return prs_rp_field(response, field).ptr;
}

size_t
prs_rp_response_len(const prs_rp_response_t *response, enum prs_rp_field field)
{
	return prs_rp_field(response, field).len;
}

static enum prs_rp_result
set_member(
    prs_rp_response_t *response, enum prs_rp_field field, const json_t *object, const char **why)
{
	const json_t *value = prs_rp_json_member(object, members[field].name);
	struct prs_bytes text = prs_rp_json_text(value);
	struct prs_writer w;
	enum prs_rp_result r;

	if (value == NULL)
		return PRS_RP_OK;
	if ((w = prs_writer(malloc(text.len + 1), text.len)).ptr == NULL)
		return PRS_RP_ERR_INTERNAL;
	if (json_is_string(value) && prs_base64_decode(&w, text, PRS_BASE64URL))
		r = prs_rp_response_set(response, field, w.ptr, w.len);
	else
		r = prs_rp_refuse(why, PRS_RP_ERR_BAD_RESPONSE, members[field].complaint);
	free(w.ptr);
	return r;
}

/* Compared as bytes, since a client may pad one and not the other. */
static bool
is_raw_id(const json_t *value, struct prs_bytes id)
{
	uint8_t buffer[PRS_MAX_ID];
	struct prs_writer w = PRS_WRITER(buffer);

	return prs_base64_decode(&w, prs_rp_json_text(value), PRS_BASE64URL) &&
	    prs_equal(prs_written(&w), id);
}

static enum prs_rp_result
set_members(prs_rp_response_t *response, const json_t *json, const char **why)
{
	const json_t *inner = json_object_get(json, "response");
	const json_t *raw_id = prs_rp_json_member(json, "rawId");
	enum prs_rp_result r;

	if (!json_is_object(inner) ||
	    !prs_equal(prs_rp_json_text(json_object_get(json, "type")), PRS_LITERAL("public-key")))
		return prs_rp_refuse(why, PRS_RP_ERR_BAD_RESPONSE,
		    "The response is not a credential of type \"public-key\" with a \"response\".");
	for (enum prs_rp_field field = 0; field < PRS_RP_FIELDS; field++) {
		r = set_member(response, field, field == PRS_RP_FIELD_ID ? json : inner, why);
		if (r != PRS_RP_OK)
			return r;
	}
	if (raw_id != NULL && !is_raw_id(raw_id, prs_rp_field(response, PRS_RP_FIELD_ID)))
		return prs_rp_refuse(
		    why, PRS_RP_ERR_BAD_RESPONSE, "The response's \"id\" and \"rawId\" differ.");
	/* Transports are only a hint, so one that is malformed is dropped. */
	prs_rp_transports_join(response->transports, json_object_get(inner, "transports"));
	return PRS_RP_OK;
}

enum prs_rp_result
prs_rp_response_from_json(prs_rp_response_t *response, const json_t *json, const char **why)
{
	enum prs_rp_result r;

	prs_rp_response_clear(response);
	if ((r = set_members(response, json, why)) != PRS_RP_OK)
		prs_rp_response_clear(response);
	return r;
}

json_t *
prs_rp_response_to_json(const prs_rp_response_t *response)
{
	struct prs_bytes id = prs_rp_field(response, PRS_RP_FIELD_ID);
	json_t *json = json_pack("{so so ss s{}}", "id", prs_rp_json_bytes(id), "rawId",
	    prs_rp_json_bytes(id), "type", "public-key", "response");

	for (enum prs_rp_field field = PRS_RP_FIELD_ID + 1; field < PRS_RP_FIELDS; field++) {
		struct prs_bytes value = prs_rp_field(response, field);

		if (value.len > 0 &&
		    json_object_set_new(json_object_get(json, "response"), members[field].name,
			prs_rp_json_bytes(value)) != 0) {
			json_decref(json);
			return NULL;
		}
	}
	return json;
}

enum prs_rp_result
prs_rp_response_set_json(prs_rp_response_t *response, const char *json, size_t len)
{
	enum prs_rp_result r;
	const char *why;
	json_t *parsed;

	prs_rp_response_clear(response);
	if (json == NULL && len > 0)
		return PRS_RP_ERR_BAD_REQUEST;
	if (len > PRS_RP_MAX_JSON)
		return PRS_RP_ERR_TOO_LARGE;
	parsed = prs_rp_json_parse(PRS_BYTES(json, len), NULL);
	r = prs_rp_response_from_json(response, parsed, &why);
	json_decref(parsed);
	return r;
}
