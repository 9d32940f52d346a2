/* Puts an upload into words. */
#include <stdio.h>

#include "platform/lib/base/message.h"
#include "platform/lib/sync/report.h"

static void
warn(struct prs_platform *platform, const struct pf_upload *tally)
{
	if (tally->refused > 0)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "The key refused %zu offer%s from the service as forged, foreign or used "
		    "before.",
		    PRS_PLURAL(tally->refused));
	if (tally->restored > 0)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "The service lacked %zu record%s that it had before; the key has filled the "
		    "gap.",
		    PRS_PLURAL(tally->restored));
	if (tally->recalled > 0)
		pf_say(platform, PRS_PLATFORM_REPORT, "Copied %zu record%s that the key had shed.",
		    PRS_PLURAL(tally->recalled));
	if (tally->written_off > 0)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "Wrote off %zu record%s. Log in once at each site that \"prsctl status "
		    "--sites\" does not list, and sync: the key then covers it anew.",
		    PRS_PLURAL(tally->written_off));
}

static enum prs_platform_result
check(struct prs_platform *platform, const struct pf_upload *tally, const char *backup_name)
{
	char total[sizeof(" of 18446744073709551615")] = "";

	if (tally->shed == 0)
		snprintf(total, sizeof(total), " of %zu", tally->sites);
	if (tally->lacking > 0)
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
		    "%zu%s credential%s %s not covered by \"%s\": %s. Plug in that backup and run "
		    "\"prsctl setup\".",
		    tally->uncovered, total,
		    (tally->shed == 0 ? tally->sites : tally->uncovered) == 1 ? "" : "s",
		    tally->uncovered == 1 ? "is" : "are", backup_name,
		    tally->refused > 0 ? "the pool has no good offer" : "the pool is empty");
	if (tally->unrecalled > 0)
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
		    "\"%s\" lacks %zu record%s that the key has shed. Run \"prsctl sync\"%s, and "
		    "give the key's PIN.",
		    backup_name, PRS_PLURAL(tally->unrecalled),
		    tally->out_of_reach ? " when every service can be reached" : "");
	return PF_OK;
}

enum prs_platform_result
pf_upload_report(
    struct prs_platform *platform, const struct pf_upload *tally, const char *backup_name)
{
	enum prs_platform_result r;

	warn(platform, tally);
	if ((r = check(platform, tally, backup_name)) != PF_OK)
		return r;
	if (tally->small)
		pf_say(platform, PRS_PLATFORM_REPORT,
		    "\"%s\" has all that the key has noted: %zu credential%s, and %zu older "
		    "record%s. Its pool has %zu offer%s left.",
		    backup_name, PRS_PLURAL(tally->sites), PRS_PLURAL(tally->shed),
		    PRS_PLURAL(tally->offers));
	else
		pf_say(platform, PRS_PLATFORM_REPORT,
		    "\"%s\" covers everything on the key: %zu credential%s. Its pool has %zu "
		    "offer%s left.",
		    backup_name, PRS_PLURAL(tally->sites), PRS_PLURAL(tally->offers));
	if (tally->offers < PF_LOW_POOL)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "Each new credential needs an offer. Plug in \"%s\" and run \"prsctl setup\" "
		    "to add more.",
		    backup_name);
	return PF_OK;
}
