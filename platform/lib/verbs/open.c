/* prs_dev_open(): chooses how to open a device from its path. */
#include "platform/lib/base/message.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/device/fido.h"
#include "platform/lib/soft/kinds.h"

enum prs_platform_result
prs_dev_open(
    struct prs_dev **out, struct prs_platform *platform, const char *path, enum prs_dev_kind kind)
{
	*out = NULL;
	if (pf_dev_noun(kind) == NULL)
		return PF_FAIL(
		    platform, PRS_PLATFORM_ERR_ARGUMENT, "There is no such kind of device.");
	if (path == NULL)
		return pf_fido_find(out, platform, kind);
	if (pf_dev_is_open(platform, path))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "%s is named twice. The command needs two devices.", path);
	if (pf_soft_named(path))
		return pf_soft_open(out, platform, path, kind);
	return pf_fido_open(out, platform, path, kind);
}
