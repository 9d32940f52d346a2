/* Checks the service that a sheet or a deposit names. */
#include "platform/lib/paper/backup_root.h"
#include "util/text.h"

bool
pf_backup_root_set_service(struct pf_backup_root *root, struct prs_bytes service)
{
	if (service.len == 0 || service.len > PRS_MAX_SERVICE || !prs_text_is_plain(service))
		return false;
	root->service[prs_copy(root->service, service)] = '\0';
	return true;
}
