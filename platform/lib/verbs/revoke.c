/*
 * prs_platform_revoke(): removes a lost key from its sites. It can be run again: on the backup only
 * the key's standing changes, and a site that is told twice says that it no longer has the
 * credential.
 */
#include <stdlib.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/context.h"
#include "platform/lib/base/message.h"
#include "platform/lib/chains/delivery.h"
#include "platform/lib/chains/revoke_plan.h"
#include "platform/lib/client/routes.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/hops.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/records/adopt.h"
#include "platform/lib/records/key_records.h"
#include "platform/lib/records/label.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/warn.h"

struct revocation {
	struct prs_platform *platform;
	struct prs_dev *backup;
	bool even_if_last;
	struct pf_roster *roster;
	struct pf_session *session;
	struct pf_key_records *key_records;
	struct pf_revoke_plan plan;
	size_t total, left;
};

/*
 * A superseded record is skipped, since the chain of its rotation revokes it too. include_deleted
 * is for when a thief made that rotation.
 */
static bool
is_due(const struct revocation *job, const struct pf_record *record)
{
	char site[PF_LABEL_SIZE];

	return (!record->superseded || job->platform->include_deleted) &&
	    pf_site_is_wanted(job->platform, pf_record_site(site, record));
}

static void
list_one(const struct revocation *job, const struct pf_record *record)
{
	const struct pf_revoke_action action = pf_revoke_plan_action(&job->plan, record);
	char label[PF_LABEL_SIZE];

	pf_record_label(label, record);
	if (action.replacement != NULL)
		pf_say(job->platform, PRS_PLATFORM_REQUEST, "  %s: hand to \"%s\"", label,
		    action.replacement->key->name);
	else if (action.replaced != NULL)
		pf_say(job->platform, PRS_PLATFORM_REQUEST,
		    "  %s: remove, and with it \"%s\" if the site still has that", label,
		    action.replaced->name);
	else
		pf_say(job->platform, PRS_PLATFORM_REQUEST, "  %s: %s", label,
		    action.revokes ? "remove" : "leave alone");
}

static enum prs_platform_result
ask(struct revocation *job)
{
	const struct pf_records *records = &job->key_records->credentials;
	const char *name = job->plan.lost->name;

	for (size_t i = 0; i < records->count; i++) {
		if (!is_due(job, records->record[i]))
			continue;
		if (job->total++ == 0)
			pf_say(job->platform, PRS_PLATFORM_REQUEST, "The sites of \"%s\":", name);
		list_one(job, records->record[i]);
	}
	if (job->total == 0 && job->platform->site[0] != '\0')
		return PF_FAIL(job->platform, PRS_PLATFORM_PARTIAL,
		    "The backup has no record of \"%s\" at %s. %s", name, job->platform->site,
		    PF_ADVICE(job->platform, ADVICE_REVOKE_WITHOUT_SITE));
	if (job->platform->site[0] == '\0')
		pf_say(job->platform, PRS_PLATFORM_REQUEST,
		    "Revoking retires \"%s\" at the service for good%s: it can never sync again.",
		    name,
		    job->platform->out[0] != '\0' ?
			PF_ADVICE(job->platform, ADVICE_EVEN_WITH_FILES) :
			"");
	else if (job->platform->out[0] != '\0' && !job->even_if_last)
		return PF_OK; /* it only writes files */
	return pf_confirm(job->platform,
	    "Revoke %zu credential%s of \"%s\"%s? That cannot be undone.", PRS_PLURAL(job->total),
	    name, job->even_if_last ? ", even where that locks you out" : "");
}

/* Adds the revocation of a record's own id. It lasts until the backup's next operation. */
static enum prs_platform_result
add_revocation(struct pf_delivery *delivery, struct prs_dev *backup, const struct pf_record *record)
{
	struct prs_hop *hop = &delivery->hops[delivery->count++];
	enum prs_platform_result r;
	struct prs_reader result;

	prs_write_bytes(pf_op(backup, PRS_OP_REVOKE, 1), pf_record_part(record, 0));
	r = pf_op_tuple(&result, backup, 1);
	*hop = (struct prs_hop){ record->core.id, prs_read_bytes(&result, PRS_MAX_PART) };
	return r == PF_OK ? pf_dev_parsed(backup, &result) : r;
}

static enum prs_platform_result
deliver(struct pf_delivery_result *result, struct revocation *job, const struct pf_record *record,
    size_t first, bool revokes)
{
	char site[PF_LABEL_SIZE];
	struct pf_delivery delivery = { .site = pf_record_site(site, record) };
	enum prs_platform_result r;

	for (size_t position = first; position < record->core.hops; position++)
		prs_hop_parse(&delivery.hops[delivery.count++],
		    pf_record_part(record, PRS_FIXED_PARTS + position));
	if ((r = revokes ? add_revocation(&delivery, job->backup, record) :
			   pf_ceremony_keep(job->backup)) != PF_OK)
		return r;
	return pf_deliver(result, job->platform, &delivery);
}

/*
 * Returns whether the lost key no longer works there, or its file is written. replacement is NULL
 * for a revocation.
 */
static bool
report(struct revocation *job, const char *label, const struct pf_delivery_result *result,
    const struct pf_known_id *replacement)
{
	struct prs_platform *platform = job->platform;

	if (result->reply == PF_TAKEN && replacement != NULL)
		pf_say(platform, PRS_PLATFORM_REPORT, "%s: handed to \"%s\".", label,
		    replacement->key->name);
	else if (result->reply == PF_TAKEN)
		pf_say(platform, PRS_PLATFORM_REPORT, "%s: removed.", label);
	else if (result->reply == PF_APPLIED_BEFORE || result->reply == PF_UNKNOWN)
		pf_say(platform, PRS_PLATFORM_REPORT, "%s: the site no longer has it.", label);
	else if (result->reply == PF_LAST)
		pf_say(platform, PRS_PLATFORM_REPORT, "%s: refused as the last credential. %s",
		    label, PF_ADVICE(platform, ADVICE_RECOVER_OR_FORCE));
	else
		pf_delivery_report(platform, label, result);
	return result->reply <= PF_UNKNOWN || result->reply == PF_WRITTEN;
}

static enum prs_platform_result
revoke_one(struct revocation *job, const struct pf_record *record)
{
	const struct pf_revoke_action action = pf_revoke_plan_action(&job->plan, record);
	bool out = action.replacement != NULL || action.revokes;
	enum prs_platform_result r;
	struct pf_delivery_result result;
	char label[PF_LABEL_SIZE];

	pf_record_label(label, record);
	if (!out)
		pf_say(job->platform, PRS_PLATFORM_REPORT,
		    "%s: left alone, since a revocation could strand a key that has taken it over. "
		    "%s",
		    label, PF_ADVICE(job->platform, ADVICE_PUSH_ON_THAT_KEY));
	if (action.replacement != NULL) {
		if ((r = deliver(&result, job, action.replacement->record, 0, false)) != PF_OK)
			return r;
		if (!action.revokes || result.reply != PF_UNKNOWN)
			out = report(job, label, &result, action.replacement);
	}
	if (out && action.revokes &&
	    (action.replacement == NULL || result.reply == PF_UNKNOWN ||
		result.reply == PF_WRITTEN)) {
		if ((r = deliver(&result, job, record, action.first, true)) != PF_OK)
			return r;
		out = report(job, label, &result, NULL);
	}
	job->left += !out;
	return PF_OK;
}

/* Has the service bar the key, and the backup mark it as revoked. */
static enum prs_platform_result
bar_lost_key(struct revocation *job)
{
	const struct pf_records *identities = &job->key_records->identities;
	enum prs_platform_result r;

	for (size_t i = 0; i < identities->count; i++) {
		uint8_t buffer[PRS_MAX_PART];
		struct prs_writer chain = PRS_WRITER(buffer);
		struct pf_delivery delivery = { 0 };

		if ((r = add_revocation(&delivery, job->backup, identities->record[i])) != PF_OK)
			return r;
		pf_write_chain(&chain, delivery.hops, 1);
		if ((r = pf_service_bar_key(
			 job->session, prs_written(&chain), job->plan.lost->name)) != PF_OK)
			return r;
	}
	pf_op(job->backup, PRS_OP_REVOKED, 0);
	return pf_op_run(job->backup);
}

static enum prs_platform_result
read_records(struct revocation *job, const char *name)
{
	struct pf_terms terms = { .even_if_last = job->even_if_last };
	struct prs_dev *backup = job->backup;
	const struct pf_home *home;
	enum prs_platform_result r;

	if ((r = pf_roster_need(&job->roster, backup)) != PF_OK ||
	    (r = pf_roster_lost(&job->plan.lost, job->platform, job->roster, name)) != PF_OK)
		return r;
	job->plan.roster = job->roster;
	home = &job->roster->home;
	terms.lost = job->plan.lost->id;
	if ((r = pf_session_resume_at(&job->session, backup, home)) != PF_OK ||
	    (r = pf_ceremony_begin(backup, PRS_PURPOSE_REVOKE, &terms)) != PF_OK ||
	    (r = pf_session_login(job->session, home->account)) != PF_OK ||
	    (r = pf_key_records_read(
		 &job->key_records, job->session, job->roster, job->plan.lost)) != PF_OK)
		return r;
	return pf_revoke_plan_make(&job->plan, job->session);
}

static enum prs_platform_result
run(struct revocation *job, const char *name)
{
	struct prs_platform *platform = job->platform;
	enum prs_platform_result r;
	bool incomplete;

	if (job->even_if_last)
		pf_say(platform, PRS_PLATFORM_WARNING, "%s",
		    PF_ADVICE(platform, ADVICE_BEWARE_OF_LOCKOUT));
	if ((r = pf_delivery_prepare(platform)) != PF_OK || (r = read_records(job, name)) != PF_OK)
		return r;
	incomplete = pf_key_records_warn(platform, job->key_records, 0);
	if ((r = ask(job)) != PF_OK ||
	    (platform->site[0] == '\0' && (r = bar_lost_key(job)) != PF_OK))
		return r;
	for (size_t i = 0; r == PF_OK && i < job->key_records->credentials.count; i++)
		if (is_due(job, job->key_records->credentials.record[i]))
			r = revoke_one(job, job->key_records->credentials.record[i]);
	if (r == PF_OK && job->left > 0)
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
		    "%zu of %zu credential%s of \"%s\" may still work. Remove the key in those "
		    "sites' own settings, or run the command again later.",
		    job->left, PRS_PLURAL(job->total), name);
	if (r == PF_OK && incomplete)
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
		    "The key may have more sites than the service has records of.");
	return r;
}

enum prs_platform_result
prs_platform_revoke(struct prs_dev *backup, const char *lost_name, bool even_if_last)
{
	struct revocation job = {
		.platform = backup->platform, .backup = backup, .even_if_last = even_if_last
	};
	enum prs_platform_result r = run(&job, lost_name);

	pf_ceremony_end(backup);
	pf_revoke_plan_free(&job.plan);
	pf_key_records_free(&job.key_records);
	pf_session_close(&job.session);
	free(job.roster);
	return r;
}
