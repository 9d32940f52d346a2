/* Gets the user's PIN and consent for a recall, and runs the operation RECALL. */
#include "platform/lib/sync/recall.h"
#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/shed_records.h"

/* The ceremony of a sync allows nothing but a login. */
static bool
may_recall(const struct prs_dev *key)
{
	return key->ceremony.open && key->ceremony.purpose != PRS_PURPOSE_SYNC;
}

static bool
agrees_to_write_off(
    struct prs_platform *platform, const struct pf_shed_records *shed_records, size_t lost)
{
	if (shed_records->trouble[0] != '\0' && !platform->writes_off) {
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "The key waits for %zu record%s that only another service may have. %s %s",
		    PRS_PLURAL(lost), shed_records->trouble, PF_ADVICE(platform, ADVICE_WRITE_OFF));
		return false;
	}
	pf_say(platform, PRS_PLATFORM_WARNING,
	    "No service in reach has %zu record%s that the key stored and then shed. The key "
	    "cannot tell for which sites. They go on working, but no backup covers them.",
	    PRS_PLURAL(lost));
	return platform->writes_off ||
	    pf_confirm(platform,
		"If there is a newer copy of the service, answer no and restore it. Write them "
		"off?") == PF_OK;
}

enum prs_platform_result
pf_recall_prepare(
    struct pf_shed_records *shed_records, bool *writes_off, struct prs_dev *key, bool may_ask)
{
	struct prs_platform *platform = key->platform;
	enum prs_platform_result r;
	size_t lost;

	*writes_off = false;
	if (!may_recall(key)) {
		if (!may_ask)
			return PF_OK;
		pf_say(platform, PRS_PLATFORM_REQUEST,
		    "A service lacks records that the key has shed. Copying them takes its PIN.");
		if ((r = pf_ceremony_begin(key, PRS_PURPOSE_LIST, NULL)) != PF_OK)
			return r;
	}
	if ((r = pf_shed_records_read(shed_records, key)) != PF_OK)
		pf_shed_records_free(shed_records);
	else if ((lost = pf_shed_records_lost(shed_records)) > 0 && may_ask)
		*writes_off = agrees_to_write_off(platform, shed_records, lost);
	return r;
}

bool
pf_recall_needs_offer(const struct pf_record *record)
{
	return record != NULL && !record->deleted;
}

enum prs_platform_result
pf_recall(
    struct prs_dev *key, uint32_t number, const struct pf_record *record, bool voids_fingerprints)
{
	const struct prs_core nothing = { .id = PRS_LITERAL(PF_WRITTEN_OFF),
		.protect = PRS_PROTECT_NONE };
	const struct prs_core *core = record != NULL ? &record->core : &nothing;
	const bool live = pf_recall_needs_offer(record);
	struct prs_writer *args = pf_op(key, PRS_OP_RECALL, 8);

	prs_write_uint(args, number);
	prs_write_bytes(args, PRS_ARRAY(core->rp_hash));
	prs_write_bytes(args, core->id);
	prs_write_bytes(args, PRS_ARRAY(core->point));
	prs_write_uint(args,
	    live ? core->traits & (PRS_TRAIT_DISCOVERABLE | PRS_TRAIT_SECRETS) : PRS_TRAIT_DELETED);
	prs_write_uint(args, core->protect);
	prs_write_bytes(args, live ? pf_record_part(record, 1) : PRS_NO_DETAILS);
	prs_write_bool(args, voids_fingerprints);
	return pf_op_run(key);
}
