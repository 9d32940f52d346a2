/* Parses a record, and checks that its parts belong together. */
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/records/record.h"
#include "prs/crypto.h"
#include "prs/service.h"

#define LABEL_RECORD "prsRecovery record v1"

struct prs_bytes
pf_record_part(const struct pf_record *record, size_t index)
{
	struct prs_reader parts = prs_reader(PRS_BYTES(record->parts, record->len));

	for (size_t i = 0; i < index; i++)
		prs_read_bytes(&parts, PRS_MAX_PART);
	return prs_read_bytes(&parts, PRS_MAX_PART);
}

struct prs_bytes
pf_record_id(const struct pf_record *record, size_t position)
{
	struct prs_hop hop;

	return prs_hop_parse(&hop, pf_record_part(record, PRS_FIXED_PARTS + position)) ?
	    hop.from_id :
	    record->core.id;
}

/* Parses the header. PRS_ERR_MALFORMED unless the other parts are those that it names, in order. */
static enum prs_result
check_parts(struct pf_record *record, size_t count)
{
	uint8_t rest[PRS_HASH_LEN] = { 0 };
	struct prs_signed object;
	struct prs_hop hop;

	if (!prs_signed_parse(&object, pf_record_part(record, 0)) ||
	    !prs_core_parse(&record->core, object.body) ||
	    count != (size_t)PRS_FIXED_PARTS + record->core.hops ||
	    record->core.number >= PRS_SERVICE_MAX_KEY_RECORDS)
		return PRS_ERR_MALFORMED;
	for (size_t i = 1; i < count; i++) {
		const struct prs_bytes parts[] = { PRS_ARRAY(rest), pf_record_part(record, i) };

		if (prs_crypto_sha256(rest, parts, PRS_COUNT(parts)) != PRS_OK)
			return PRS_ERR_HOST;
		if (i >= PRS_FIXED_PARTS && !prs_hop_parse(&hop, parts[1]))
			return PRS_ERR_MALFORMED;
	}
	return prs_equal(PRS_ARRAY(rest), PRS_ARRAY(record->core.rest)) ? PRS_OK :
									  PRS_ERR_MALFORMED;
}

enum prs_platform_result
pf_record_new(
    struct pf_record **out, struct prs_platform *platform, struct prs_bytes parts, size_t count)
{
	enum prs_result status;

	if ((*out = calloc(1, sizeof(**out) + parts.len)) == NULL)
		return PF_NO_MEMORY(platform);
	(*out)->len = prs_copy((*out)->parts, parts);
	if ((status = check_parts(*out, count)) != PRS_OK)
		pf_record_free(out);
	return status == PRS_ERR_HOST ? PF_NO_MEMORY(platform) : PF_OK;
}

/* A note is wiped, because it holds a backup's offer secret. */
void
pf_record_free(struct pf_record **record)
{
	if (*record != NULL && ((*record)->core.traits & PRS_TRAIT_NOTE))
		prs_wipe((*record)->parts, (*record)->len);
	free(*record);
	*record = NULL;
}

enum prs_result
pf_record_verify(const struct pf_record *record, const uint8_t identity[PRS_POINT_LEN])
{
	static const uint8_t label[] = LABEL_RECORD; /* with its NUL */
	struct prs_bytes message[] = { PRS_ARRAY(label), PRS_NOTHING };
	uint8_t digest[PRS_HASH_LEN];
	struct prs_signed object;

	if (!prs_signed_parse(&object, pf_record_part(record, 0)))
		return PRS_ERR_FORGED;
	message[1] = object.body;
	if (prs_crypto_sha256(digest, message, PRS_COUNT(message)) != PRS_OK)
		return PRS_ERR_HOST;
	return prs_crypto_verify(object.sig, identity, digest);
}

bool
pf_record_is_nameless(const struct pf_record *record)
{
	static const uint8_t no_site[PRS_HASH_LEN];

	return (record->core.traits & PRS_TRAIT_DELETED) != 0 &&
	    prs_equal(PRS_ARRAY(record->core.rp_hash), PRS_ARRAY(no_site));
}

bool
pf_record_is_written_off(const struct pf_record *record)
{
	return pf_record_is_nameless(record) &&
	    prs_equal(record->core.id, PRS_LITERAL(PF_WRITTEN_OFF));
}

struct prs_credential
pf_record_details(const struct pf_record *record)
{
	struct prs_credential details = { 0 };

	prs_about_parse(&details, pf_record_part(record, 1));
	memcpy(details.rp_hash, record->core.rp_hash, PRS_HASH_LEN);
	return details;
}
