#include <openssl/rand.h>
#include <openssl/sha.h>
#include <stdarg.h>
#include <stdio.h>

#include "service/request.h"

enum prs_service_status
prs_refuse(
    struct prs_service_request *request, enum prs_service_status status, const char *format, ...)
{
	va_list values;

	va_start(values, format);
	vsnprintf(request->message, sizeof(request->message), format, values);
	va_end(values);
	return status;
}

enum prs_service_status
prs_request_hash(
    uint8_t out[PRS_HASH_LEN], struct prs_service_request *request, struct prs_bytes in)
{
	if (SHA256(in.ptr, in.len, out) == NULL)
		return prs_refuse(
		    request, PRS_SERVICE_FAILED, "The service cannot compute a hash.");
	return PRS_SERVICE_OK;
}

enum prs_service_status
prs_request_random(uint8_t *out, struct prs_service_request *request, size_t len)
{
	if (RAND_bytes(out, (int)len) != 1)
		return prs_refuse(
		    request, PRS_SERVICE_FAILED, "The service has no random numbers.");
	return PRS_SERVICE_OK;
}

void
prs_read_stored_record(struct prs_stored_record *record, struct prs_reader *r)
{
	struct prs_reader fields;
	size_t parts;

	record->encoded = prs_read_item(r);
	fields = prs_reader(record->encoded);
	prs_read_tuple(&fields, 4);
	record->number = prs_read_u32(&fields);
	prs_read_fixed(record->tag, &fields, sizeof(record->tag));
	record->serial = prs_read_u32(&fields);
	parts = prs_read_array(&fields, PRS_SERVICE_MAX_PARTS);
	for (size_t i = 0; i < parts; i++)
		prs_read_bytes(&fields, PRS_SERVICE_MAX_PART);
	prs_read_require(r, parts >= PRS_SERVICE_MIN_PARTS && prs_read_end(&fields));
}
