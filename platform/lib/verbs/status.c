/* prs_platform_status(): gathers a device's facts, judges them, and gives the JSON. */
#include "platform/lib/base/message.h"
#include "platform/lib/status/backup.h"
#include "platform/lib/status/json.h"
#include "platform/lib/status/key.h"
#include "platform/lib/status/verdict.h"

enum prs_platform_result
prs_platform_status(char **json, struct prs_dev *dev, bool sites)
{
	struct pf_status status = { .dev = dev, .root = json_object() };
	enum prs_platform_result r;

	*json = NULL;
	pf_status_set(&status, status.root, "role", json_string(dev->noun));
	pf_status_id(&status, status.root, dev->id);
	r = dev->card.role == PRS_ROLE_KEY ? pf_status_of_key(&status, sites) :
					     pf_status_of_backup(&status);
	if (r == PF_OK && !status.failed)
		pf_status_advise(&status);
	if (r == PF_OK &&
	    (status.failed || (*json = json_dumps(status.root, JSON_INDENT(2))) == NULL))
		r = PF_NO_MEMORY(dev->platform);
	json_decref(status.root);
	if (r == PF_OK && status.partial)
		return PF_FAIL(dev->platform, PRS_PLATFORM_PARTIAL,
		    "A service could not be asked, so this status is not complete.");
	return r;
}
