/* Calls the routes "retire", "enrol", "take" and "append". */
#include "platform/lib/client/routes.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/session.h"

enum prs_platform_result
pf_service_bar_key(struct pf_session *session, struct prs_bytes chain, const char *key_name)
{
	struct prs_platform *platform = session->dev->platform;
	enum prs_platform_result r;

	prs_write_bytes(pf_request(session, 1), chain);
	if ((r = pf_request_run(session, PRS_ROUTE_RETIRE)) != PRS_PLATFORM_ERR_SERVICE)
		return r;
	pf_say(platform, PRS_PLATFORM_WARNING, "The service did not retire \"%s\". %s", key_name,
	    platform->error);
	return PF_OK;
}

enum prs_platform_result
pf_service_enrol(struct pf_session *session, const struct prs_dev *dev)
{
	prs_write_card(pf_request(session, 1), &dev->card);
	return pf_request_run(session, PRS_ROUTE_ENROL);
}

enum prs_platform_result
pf_service_take(struct pf_offer *offers, size_t *count, struct pf_session *session,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t after)
{
	struct prs_writer *args = pf_request(session, 3);
	enum prs_platform_result r;
	struct prs_reader results;
	size_t wanted = *count, got;

	*count = 0;
	prs_write_bytes(args, PRS_BYTES(backup, PRS_DEVICE_ID_LEN));
	prs_write_uint(args, after);
	prs_write_uint(args, wanted);
	if ((r = pf_request_call(&results, session, PRS_ROUTE_TAKE, 1)) != PF_OK)
		return r;
	got = prs_read_array(&results, wanted);
	for (size_t i = 0; i < got; i++) {
		prs_read_tuple(&results, 2);
		offers[i].serial = prs_read_u32(&results);
		offers[i].len =
		    prs_copy(offers[i].sealed, prs_read_bytes(&results, sizeof(offers[i].sealed)));
	}
	if ((r = pf_session_parsed(session, &results)) == PF_OK)
		*count = got;
	return r;
}

enum prs_platform_result
pf_service_append(struct pf_session *session, const uint8_t backup[PRS_DEVICE_ID_LEN],
    struct prs_bytes records, size_t count)
{
	struct prs_writer *args = pf_request(session, 2);

	prs_write_bytes(args, PRS_BYTES(backup, PRS_DEVICE_ID_LEN));
	prs_write_array(args, count);
	prs_write_raw(args, records);
	return pf_request_run(session, PRS_ROUTE_APPEND);
}
