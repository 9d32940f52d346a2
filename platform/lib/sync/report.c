/* Words the tally of an upload. */
#include <stdio.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/sync/report.h"

static void
warn(struct prs_platform *platform, const struct pf_listener *listener,
    const struct pf_upload *tally)
{
	if (tally->refused > 0)
		pf_tell(listener, PRS_PLATFORM_WARNING,
		    "The key refused %zu offer%s from the service as forged, foreign or used "
		    "before.",
		    PRS_PLURAL(tally->refused));
	if (tally->restored > 0)
		pf_tell(listener, PRS_PLATFORM_WARNING,
		    "The service lacked %zu record%s that it had before; the key has filled the "
		    "gap.",
		    PRS_PLURAL(tally->restored));
	if (tally->recalled > 0)
		pf_tell(listener, PRS_PLATFORM_REPORT, "Copied %zu record%s that the key had shed.",
		    PRS_PLURAL(tally->recalled));
	if (tally->written_off > 0)
		pf_tell(listener, PRS_PLATFORM_WARNING, "Wrote off %zu record%s. %s",
		    PRS_PLURAL(tally->written_off), PF_ADVICE(platform, ADVICE_LOG_IN_AT_UNLISTED));
}

static enum prs_platform_result
check(struct prs_platform *platform, const struct pf_upload *tally, const char *backup_name)
{
	char total[sizeof(" of 18446744073709551615")] = "";

	if (tally->shed == 0)
		snprintf(total, sizeof(total), " of %zu", tally->sites);
	if (tally->lacking > 0)
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
		    "%zu%s credential%s %s not covered by \"%s\": %s. %s", tally->uncovered, total,
		    (tally->shed == 0 ? tally->sites : tally->uncovered) == 1 ? "" : "s",
		    tally->uncovered == 1 ? "is" : "are", backup_name,
		    tally->refused > 0 ? "the pool has no good offer" : "the pool is empty",
		    PF_ADVICE(platform, ADVICE_REFILL_POOL));
	if (tally->unrecalled > 0)
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
		    "\"%s\" lacks %zu record%s that the key has shed. %s", backup_name,
		    PRS_PLURAL(tally->unrecalled),
		    PF_ADVICE(platform,
			tally->out_of_reach ? ADVICE_SYNC_WHEN_REACHABLE : ADVICE_SYNC_WITH_PIN));
	return PF_OK;
}

enum prs_platform_result
pf_upload_report(struct prs_platform *platform, const struct pf_listener *listener,
    const struct pf_upload *tally, const char *backup_name)
{
	enum prs_platform_result r;

	warn(platform, listener, tally);
	if ((r = check(platform, tally, backup_name)) != PF_OK)
		return r;
	if (tally->small)
		pf_tell(listener, PRS_PLATFORM_REPORT,
		    "\"%s\" has all that the key has noted: %zu credential%s, and %zu older "
		    "record%s. Its pool has %zu offer%s left.",
		    backup_name, PRS_PLURAL(tally->sites), PRS_PLURAL(tally->shed),
		    PRS_PLURAL(tally->offers));
	else
		pf_tell(listener, PRS_PLATFORM_REPORT,
		    "\"%s\" covers everything on the key: %zu credential%s. Its pool has %zu "
		    "offer%s left.",
		    backup_name, PRS_PLURAL(tally->sites), PRS_PLURAL(tally->offers));
	if (tally->offers < PF_LOW_POOL)
		pf_tell(listener, PRS_PLATFORM_WARNING, "Each new credential needs an offer. %s",
		    PF_ADVICE(platform, ADVICE_ADD_OFFERS, .name = backup_name));
	return PF_OK;
}
