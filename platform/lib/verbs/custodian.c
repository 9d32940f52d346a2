/*
 * prs_platform_enrol_custodian(): gives a new backup to a custodian. The key pairs with the root
 * that the custodian gives back, opened with the code from the sheet on disk, which proves that
 * both work.
 */
#include <limits.h>
#include <stdio.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/custodian.h"
#include "platform/lib/paper/folder.h"
#include "platform/lib/paper/input.h"
#include "platform/lib/paper/recovery_code.h"
#include "platform/lib/paper/sheet.h"
#include "platform/lib/soft/backup_token.h"
#include "platform/lib/soft/from_custodian.h"
#include "platform/lib/soft/new_root.h"
#include "platform/lib/soft/vault.h"
#include "prs/crypto.h"

#define STEM "recovery-code"

struct enrolment {
	struct prs_dev *key, *backup;
	struct pf_custodian custodian;
	struct pf_folder folder;
	struct pf_backup_root root;
	uint8_t code[PF_RECOVERY_CODE_LEN];
	struct pf_sheet sheet;
	struct pf_symbols symbols;
};

/* Checks that a custodian answers at the URL, before any sheet names it, and draws the root. */
static enum prs_platform_result
prepare(struct enrolment *job)
{
	enum prs_platform_result r;
	struct prs_reader results;

	pf_custodian_request(&job->custodian, 0);
	if ((r = pf_custodian_check_apart(&job->custodian, job->key->platform->service)) != PF_OK ||
	    (r = pf_custodian_call(&results, &job->custodian, PRS_CUSTODIAN_CHALLENGE, 1)) !=
		PF_OK ||
	    (r = pf_backup_root_draw(&job->root, job->key)) != PF_OK)
		return r;
	return pf_custodian_check_apart(&job->custodian, job->root.service);
}

static enum prs_platform_result
write_sheet(struct enrolment *job)
{
	struct pf_sheet *sheet = &job->sheet;
	enum prs_platform_result r;

	if (prs_crypto_random(job->code, sizeof(job->code)) != PRS_OK)
		return PF_NO_MEMORY(job->key->platform);
	pf_sheet_start(sheet);
	pf_sheet_say(sheet, "prsRecovery: your recovery code");
	pf_sheet_add_block(sheet, PF_RECOVERY_CODE_PREFIX, PRS_ARRAY(job->code));
	pf_sheet_say(sheet,
	    "Whoever has this code can ask the custodian for your backup. They get it after a "
	    "wait, unless you run \"prsctl veto\" with a key. Without the code nobody can open "
	    "it, not even the custodian.");
	pf_sheet_say(sheet, "If a key is lost, run this, and again once the wait is over:");
	pf_sheet_say(sheet, "    prsctl recover --backup custodian:URL --lost NAME");
	pf_sheet_say(sheet, "URL: %s", job->custodian.url.text);
	pf_sheet_say(sheet, "Service: %s", job->root.service);
	if ((r = pf_folder_begin(&job->folder)) != PF_OK ||
	    (r = pf_folder_add(&job->folder, 1, sheet)) != PF_OK)
		return r;
	return pf_folder_finish(&job->folder);
}

static enum prs_platform_result
read_sheet(struct enrolment *job)
{
	struct prs_platform *platform = job->key->platform;
	enum prs_platform_result r;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/" STEM "-1.txt", job->folder.path);
	if ((r = pf_code_read(&job->symbols, platform, path)) != PF_OK ||
	    (r = pf_recovery_code_parse(job->code, platform, &job->symbols, path)) != PF_OK ||
	    job->folder.sheets == 0)
		return r;
	return pf_confirm(platform,
	    "%s holds a recovery code already. Go on with that one? If others may have seen it, "
	    "name another directory instead.",
	    job->folder.path);
}

/*
 * If the code is enrolled already, an earlier run got this far, and its root is the one that is
 * used.
 */
static enum prs_platform_result
deposit(struct enrolment *job)
{
	uint8_t id[PRS_DEVICE_ID_LEN];
	enum prs_platform_result r = pf_backup_root_id(id, job->key->platform, &job->root);
	struct prs_reader results;

	if (r != PF_OK)
		return r;
	pf_write_deposit(
	    pf_backup_token_request(&job->custodian, id, &job->root, 2), job->code, &job->root);
	r = pf_custodian_call(&results, &job->custodian, PRS_CUSTODIAN_ENROL, 0);
	return job->custodian.status == PRS_SERVICE_CONFLICT ? PF_OK : r;
}

static enum prs_platform_result
enrol(struct enrolment *job)
{
	enum prs_platform_result r;

	if ((r = prepare(job)) != PF_OK ||
	    (job->folder.sheets == 0 && (r = write_sheet(job)) != PF_OK) ||
	    (r = read_sheet(job)) != PF_OK || (r = deposit(job)) != PF_OK ||
	    (r = pf_custodian_release(&job->backup, &job->custodian, job->code)) != PF_OK ||
	    (r = pf_vault_open(job->backup, true)) != PF_OK ||
	    (r = prs_platform_setup(job->key, job->backup)) != PF_OK ||
	    (r = pf_custodian_close(job->backup)) != PF_OK)
		return r;
	pf_say(job->key->platform, PRS_PLATFORM_REPORT,
	    "The custodian keeps the backup, under the recovery code in %s. Print that, keep it "
	    "safe, and delete the files. %s",
	    job->folder.path, PF_ADVICE(job->key->platform, ADVICE_WATCH_FOR_REQUESTS));
	return PF_OK;
}

enum prs_platform_result
prs_platform_enrol_custodian(struct prs_dev *key, const char *url, const char *directory)
{
	struct enrolment job = { .key = key, .folder.fd = -1 };
	enum prs_platform_result r;

	if ((r = pf_custodian_init(&job.custodian, key->platform, url)) == PF_OK &&
	    (r = pf_folder_open(&job.folder, key->platform, directory, STEM)) == PF_OK)
		r = enrol(&job);
	prs_dev_free(&job.backup);
	pf_folder_close(&job.folder);
	prs_wipe(&job, sizeof(job));
	return r;
}
