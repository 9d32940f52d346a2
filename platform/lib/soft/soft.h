/*
 * A soft backup: one that is only a root, from shares or a custodian. The extension's backup role
 * runs in this process, and takes no PIN and no touch. All that it stores but the root goes into
 * its vault at the service.
 */
#ifndef PF_SOFT_SOFT_H
#define PF_SOFT_SOFT_H

#include "platform/lib/client/session.h"
#include "platform/lib/paper/backup_root.h"
#include "platform/lib/soft/memory_store.h"

struct pf_soft {
	struct pf_memory_store store; /* the root's value, and then the others */
	size_t root_len;
	struct prs_host host;
	struct prs_ext ext;
	struct prs_platform *platform;
	struct pf_backup_root root;
	struct prs_url custodian;	 /* empty for shares */
	uint8_t lost[PRS_DEVICE_ID_LEN]; /* the lost key, from the terms of the ceremony */
	uint8_t reply[PRS_MAX_REPLY];

	/*
	 * The other values as the last good operation left them, and whether the vault is behind.
	 */
	uint8_t kept[PF_MEMORY_STORE_SIZE];
	size_t kept_len;
	bool unsaved;

	bool has_vault; /* until it is set, the values stay in memory */
	uint32_t version;
	struct prs_dev *vault_dev; /* a second backup with this root, to log in for the vault */
	struct pf_session *session;
};

/* Makes a backup that has this root and no vault yet. Free it also after a failure. */
enum prs_platform_result pf_soft_new(
    struct prs_dev **, struct prs_platform *, const char *path, const struct pf_backup_root *);

#endif
