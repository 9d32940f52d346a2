/* Joins shares into a root, and makes its backup. */
#include "platform/lib/soft/from_shares.h"
#include "platform/lib/base/message.h"
#include "platform/lib/paper/gather.h"
#include "platform/lib/paper/shares.h"
#include "platform/lib/soft/soft.h"

enum prs_platform_result
pf_shares_backup(struct prs_dev **out, struct prs_platform *platform, struct pf_shares *shares)
{
	enum prs_platform_result r;

	if (!pf_shares_join(shares))
		return PF_NO_MEMORY(platform);
	if ((r = pf_soft_new(out, platform, "shares:", &shares->root)) == PF_OK &&
	    !prs_equal(PRS_BYTES((*out)->id, PF_CODE_ID_LEN), PRS_ARRAY(shares->share[0].set)))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
		    "These shares do not join into their set's backup, although each reads well: "
		    "one was altered. Nothing is lost: try another choice of %u.",
		    shares->share[0].need);
	return r;
}

enum prs_platform_result
pf_shares_open(struct prs_dev **out, struct prs_platform *platform, const char *sources)
{
	struct pf_shares shares;
	enum prs_platform_result r = pf_shares_gather(&shares, platform, sources);

	if (r == PF_OK)
		r = pf_shares_backup(out, platform, &shares);
	prs_wipe(&shares, sizeof(shares));
	return r;
}
