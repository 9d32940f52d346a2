#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "request.h"
#include "util/base64.h"
#include "util/text.h"

#define MAX_SHOWN_NAME 64

bool
request_refuse(struct cli_request *request, enum prs_rp_result r, const char *format, ...)
{
	va_list args;

	if (request->result != PRS_RP_OK)
		return false;
	request->result = r;
	va_start(args, format);
	vsnprintf(request->message, sizeof(request->message), format, args);
	va_end(args);
	return false;
}

bool
request_check(struct cli_request *request, enum prs_rp_result r)
{
	return r == PRS_RP_OK || request_refuse(request, r, "%s", prs_rp_strerror(r));
}

bool
expect(struct cli_request *request, bool condition, const char *name, const char *what)
{
	return condition ||
	    request_refuse(request, PRS_RP_ERR_BAD_REQUEST, "\"%s\" must be %s.", name, what);
}

bool
has(const struct cli_request *request, const char *name)
{
	return prs_rp_json_member(request->json, name) != NULL;
}

static bool
is_listed(const char *name, const char *const *list)
{
	while (list != NULL && *list != NULL)
		if (strcmp(*list++, name) == 0)
			return true;
	return false;
}

/*
 * Unknown members are refused, because a misspelt one would silently turn off a check that the site
 * relies on.
 */
void
check_names(
    struct cli_request *request, json_t *object, const char *const *known, const char *const *more)
{
	for (void *at = json_object_iter(object); at != NULL;
	     at = json_object_iter_next(object, at)) {
		const char *name = json_object_iter_key(at);
		char shown[MAX_SHOWN_NAME];

		if (!is_listed(name, known) && !is_listed(name, more))
			request_refuse(request, PRS_RP_ERR_BAD_REQUEST,
			    "There is no member \"%s\" here; see prs-rp(1).",
			    prs_text_escape(shown, sizeof(shown), prs_string(name)));
	}
}

struct prs_bytes
decode(struct cli_request *request, const json_t *value, const char *name)
{
	size_t mark = request->decoded.len;

	expect(request,
	    json_is_string(value) &&
		prs_base64_decode(&request->decoded, prs_rp_json_text(value), PRS_BASE64URL),
	    name, "given in base64url");
	return prs_written_since(&request->decoded, mark);
}

const char *
read_text(struct cli_request *request, const json_t *value, const char *name)
{
	const char *text = json_string_value(value);
	bool good = text != NULL && strlen(text) == json_string_length(value);

	return expect(request, good, name, "given as text, with no NUL") ? text : NULL;
}

int64_t
read_whole(
    struct cli_request *request, const json_t *value, const char *name, int64_t min, int64_t max)
{
	double number = json_number_value(value);

	if (json_is_number(value) && number >= (double)min && number <= (double)max &&
	    number == (double)(int64_t)number)
		return (int64_t)number;
	request_refuse(request, PRS_RP_ERR_BAD_REQUEST,
	    "\"%s\" must be a whole number from %" PRId64 " to %" PRId64 ".", name, min, max);
	return min;
}

struct prs_bytes
read_bytes(struct cli_request *request, const char *name)
{
	const json_t *value = prs_rp_json_member(request->json, name);

	return value == NULL ? PRS_NOTHING : decode(request, value, name);
}

bool
read_bool(struct cli_request *request, const json_t *object, const char *name, bool by_default)
{
	const json_t *value = prs_rp_json_member(object, name);

	if (value == NULL || !expect(request, json_is_boolean(value), name, "true or false"))
		return by_default;
	return json_is_true(value);
}

const json_t *
read_array(struct cli_request *request, const json_t *object, const char *name)
{
	const json_t *value = prs_rp_json_member(object, name);

	if (value == NULL || !expect(request, json_is_array(value), name, "a list"))
		return NULL;
	return value;
}

static void
read_response(struct cli_request *request)
{
	const json_t *json = prs_rp_json_member(request->json, "response");
	const char *why = NULL;
	enum prs_rp_result r;

	if (json == NULL)
		return;
	if ((r = prs_rp_response_from_json(request->response, json, &why)) != PRS_RP_OK)
		request_refuse(request, r, "%s", why != NULL ? why : prs_rp_strerror(r));
}

bool
request_read(struct cli_request *request, size_t size)
{
	request->response = prs_rp_response_new();
	request->decoded = prs_writer(malloc(size), size);
	if (request->response == NULL || request->decoded.ptr == NULL)
		return request_check(request, PRS_RP_ERR_INTERNAL);
	read_site(request);
	read_account(request);
	request->challenge = read_bytes(request, "challenge");
	request->chain = read_bytes(request, "chain");
	read_response(request);
	return request->result == PRS_RP_OK;
}

void
request_free(struct cli_request *request)
{
	prs_rp_response_free(&request->response);
	free(request->credentials);
	free(request->other_ids);
	free(request->decoded.ptr);
}
