#include "service/message.h"

bool
prs_message_open_request(
    struct prs_reader *r, struct prs_bytes encoded, uint64_t version, size_t fields)
{
	size_t count;

	*r = prs_read_document(encoded);
	count = prs_read_array(r, SIZE_MAX);
	/* The version is checked first, because another version may have other fields. */
	if (prs_read_uint(r, UINT64_MAX) != version && !r->failed)
		return false;
	prs_read_require(r, count == fields);
	return true;
}

void
prs_message_begin_reply(struct prs_writer *reply, size_t results)
{
	prs_write_array(reply, 2);
	prs_write_uint(reply, PRS_SERVICE_OK);
	prs_write_array(reply, results);
}

void
prs_message_refuse(
    struct prs_writer *reply, size_t mark, enum prs_service_status status, const char *message)
{
	prs_write_rewind(reply, mark);
	prs_write_array(reply, 2);
	prs_write_uint(reply, status);
	prs_write_string(reply, message);
}

enum prs_service_status
prs_message_status(struct prs_reader *reply)
{
	prs_read_tuple(reply, 2);
	return (enum prs_service_status)prs_read_u8(reply, UINT8_MAX);
}

bool
prs_status_is_fault(enum prs_service_status status)
{
	return status == PRS_SERVICE_FAILED || status == PRS_SERVICE_FULL ||
	    status == PRS_SERVICE_BUSY;
}
