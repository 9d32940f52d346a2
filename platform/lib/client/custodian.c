/* Frames a request to a custodian, and reads its reply. */
#include <stdio.h>
#include <time.h>

#include "platform/lib/base/message.h"
#include "platform/lib/client/custodian.h"
#include "platform/lib/http/retry.h"
#include "util/text.h"
#include "util/url.h"

#define LAST_SECOND 253402300799 /* of the year 9999 */

enum prs_platform_result
pf_custodian_init(struct pf_custodian *custodian, struct prs_platform *platform, const char *url)
{
	const char *fault = prs_url_parse(&custodian->url, url);

	custodian->platform = platform;
	custodian->pace = PF_PATIENT;
	custodian->status = PRS_SERVICE_FAILED;
	return fault == NULL ? PF_OK :
			       PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
				   "The custodian's URL is not usable: %s.", fault);
}

struct prs_writer *
pf_custodian_request(struct pf_custodian *custodian, size_t arguments)
{
	struct prs_writer *w = &custodian->request;

	*w = PRS_WRITER(custodian->request_buffer);
	prs_write_array(w, 2);
	prs_write_uint(w, PRS_CUSTODIAN_VERSION);
	prs_write_array(w, arguments);
	return w;
}

static enum prs_platform_result
unreachable(const struct pf_custodian *custodian, const char *cause)
{
	return PF_FAIL(custodian->platform, PRS_PLATFORM_ERR_SERVICE,
	    "Cannot reach the custodian %s: %s.", custodian->url.text, cause);
}

enum prs_platform_result
pf_custodian_parsed(struct pf_custodian *custodian, const struct prs_reader *results)
{
	return prs_read_end(results) ? PF_OK :
				       unreachable(custodian, "the reply is not a custodian's");
}

enum prs_platform_result
pf_custodian_call(
    struct prs_reader *results, struct pf_custodian *custodian, const char *route, size_t count)
{
	struct pf_http_reply reply = { .body = PRS_WRITER(custodian->reply_buffer) };
	char url[2 * PRS_URL_SIZE], text[PRS_ESCAPED_SIZE(PRS_SERVICE_MAX_MESSAGE)];
	const struct pf_http_request request = { .url = url,
		.cbor = prs_written(&custodian->request),
		.milliseconds = PF_HTTP_MS,
		.pace = custodian->pace };
	const char *fault;
	uint8_t status;

	*results = (struct prs_reader){ .failed = true };
	custodian->status = PRS_SERVICE_FAILED;
	if (custodian->request.failed)
		return PF_NO_MEMORY(custodian->platform);
	snprintf(url, sizeof(url), "%s/%s", custodian->url.text, route);
	fault = pf_http_post(&reply, custodian->platform, &request);
	if (fault != NULL)
		return unreachable(custodian, fault);
	if (reply.status != HTTP_OK) {
		snprintf(text, sizeof(text), "HTTP status %ld", reply.status);
		return unreachable(custodian, text);
	}
	*results = prs_read_document(prs_written(&reply.body));
	prs_read_tuple(results, 2);
	if ((status = prs_read_u8(results, UINT8_MAX)) == PRS_SERVICE_OK)
		prs_read_tuple(results, count);
	else
		prs_text_escape(
		    text, sizeof(text), prs_read_text(results, PRS_SERVICE_MAX_MESSAGE));
	if (results->failed)
		return pf_custodian_parsed(custodian, results);
	if ((custodian->status = (enum prs_service_status)status) != PRS_SERVICE_OK)
		return PF_FAIL(custodian->platform, PRS_PLATFORM_ERR_SERVICE,
		    "The custodian %s refused: %s", custodian->url.text, text);
	return PF_OK;
}

void
pf_read_custody(struct pf_custody *custody, struct prs_reader *r)
{
	custody->state = (enum prs_custody)prs_read_u8(r, PRS_CUSTODY_ENROLLING);
	custody->ready = (time_t)prs_read_uint(r, LAST_SECOND);
	custody->ends = (time_t)prs_read_uint(r, LAST_SECOND);
	custody->released = (time_t)prs_read_uint(r, LAST_SECOND);
	custody->vetoes_left = prs_read_u32(r);
	custody->wait = prs_read_u32(r);
}
