/* Finds a device's account, and tries the other ways in if the service does not know it there. */
#include "platform/lib/client/login.h"
#include "platform/lib/base/advice.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/home.h"
#include "platform/lib/device/hops.h"

enum prs_platform_result
pf_key_login(struct pf_session **out, struct prs_dev *key, const struct pf_paired_backup *paired,
    struct pf_timing *timing)
{
	const struct pf_home *home = &paired->home;
	enum prs_platform_result r =
	    pf_session_open(out, key, pf_location(key->platform, home->service), false);
	struct pf_session *session = *out;
	struct prs_writer *args;
	size_t mark;

	if (r != PF_OK)
		return r;
	session->timing = timing;
	if ((r = pf_session_login(session, home->account)) == PF_OK ||
	    session->status != PRS_SERVICE_NOT_ENROLLED)
		return r;
	args = pf_request(session, 3);
	prs_write_bytes(args, PRS_ARRAY(home->account));
	prs_write_card(args, &key->card);
	mark = args->len;
	if ((r = pf_lineage_write(args, key, paired->id)) != PF_OK)
		return r;
	if (args->len > mark) {
		prs_wrap_bytes(args, mark);
		r = pf_request_run(session, PRS_ROUTE_INHERIT);
		if (session->status == PRS_SERVICE_RETIRED) {
			/* An earlier key is barred, not this one. */
			session->status = PRS_SERVICE_NOT_ENROLLED;
			return PF_FAIL(key->platform, r,
			    "The service %s does not take this key, since one that it follows was "
			    "retired there first. The key has lost nothing. %s",
			    session->location,
			    PF_ADVICE(key->platform, ADVICE_PAIR_OR_RETIRE, .name = home->name));
		}
		if (r != PF_OK && session->status != PRS_SERVICE_BAD_CHAIN)
			return r;
	}
	return pf_session_login(session, home->account);
}

enum prs_platform_result
pf_backup_login(struct pf_session **out, struct prs_dev *backup)
{
	enum prs_platform_result r;
	struct pf_home home;

	*out = NULL;
	if ((r = pf_home_read(&home, NULL, backup)) != PF_OK)
		return r;
	if (home.service[0] == '\0')
		return PF_FAIL(backup->platform, PRS_PLATFORM_ERR_NOT_PAIRED,
		    "This backup has never been set up, so no service has anything of it.");
	r = pf_session_resume_at(out, backup, &home);
	if (*out != NULL && (*out)->status == PRS_SERVICE_NOT_ENROLLED)
		r = pf_session_login(*out, backup->id);
	return r;
}
