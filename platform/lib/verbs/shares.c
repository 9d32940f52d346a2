/*
 * prs_platform_make_shares(): makes a set of shares. The key pairs with a backup that is joined
 * from the sheets on disk, which proves that they work.
 */
#include "platform/lib/paper/shares.h"
#include "platform/lib/base/message.h"
#include "platform/lib/paper/code.h"
#include "platform/lib/paper/folder.h"
#include "platform/lib/paper/gather.h"
#include "platform/lib/paper/sheet.h"
#include "platform/lib/soft/from_shares.h"
#include "platform/lib/soft/new_root.h"
#include "platform/lib/soft/vault.h"

static void
compose(struct pf_sheet *sheet, const struct pf_shares *shares, const struct pf_share *share)
{
	const struct prs_bytes service = prs_string(shares->root.service);
	uint8_t buffer[1 + PRS_MAX_SERVICE];
	struct prs_writer w = PRS_WRITER(buffer);
	char set[PF_CODE_ID_SIZE];

	pf_sheet_start(sheet);
	pf_sheet_say(sheet, "prsRecovery share %u of %zu, set %s", share->number, shares->count,
	    pf_code_id(set, share->set));
	pf_sheet_add_block(sheet, PF_SHARE_PREFIX, PRS_BYTES(share, sizeof(*share)));
	pf_sheet_say(sheet,
	    "With %u of this set's shares, anyone can take over the accounts of its keys. Keep "
	    "each in a place of its own. If a key is lost, run this, and type the three lines "
	    "above when it asks:",
	    share->need);
	pf_sheet_say(sheet, "    prsctl recover --backup shares: --lost NAME");
	pf_sheet_say(sheet, "Service: %s", shares->root.service);
	prs_write_be(&w, (uint32_t)service.len, 1);
	prs_write_raw(&w, service);
	pf_sheet_say(sheet, "The same for programs, with no need to type it:");
	pf_sheet_add_block(sheet, PF_SERVICE_PREFIX, prs_written(&w));
}

static enum prs_platform_result
write_set(struct pf_folder *folder, struct prs_dev *key, size_t need, size_t count)
{
	struct pf_shares shares = { .count = count };
	uint8_t id[PRS_DEVICE_ID_LEN];
	enum prs_platform_result r;
	struct pf_sheet sheet;

	if ((r = pf_backup_root_draw(&shares.root, key)) != PF_OK ||
	    (r = pf_backup_root_id(id, key->platform, &shares.root)) != PF_OK)
		goto out;
	for (size_t i = 0; i < count; i++) {
		prs_copy(shares.share[i].set, PRS_BYTES(id, PF_CODE_ID_LEN));
		shares.share[i].need = (uint8_t)need;
		shares.share[i].number = (uint8_t)(i + 1);
	}
	r = pf_shares_split(&shares) ? pf_folder_begin(folder) : PF_NO_MEMORY(key->platform);
	for (size_t i = 0; r == PF_OK && i < count; i++) {
		compose(&sheet, &shares, &shares.share[i]);
		r = pf_folder_add(folder, i + 1, &sheet);
	}
	if (r == PF_OK)
		r = pf_folder_finish(folder);
out:
	prs_wipe(&shares, sizeof(shares));
	prs_wipe(&sheet, sizeof(sheet));
	return r;
}

static enum prs_platform_result
read_back(struct prs_dev **backup, const struct pf_folder *folder, size_t need, size_t count)
{
	struct prs_platform *platform = folder->platform;
	char set[PF_CODE_ID_SIZE];
	struct pf_shares shares;
	enum prs_platform_result r = pf_shares_gather(&shares, platform, folder->path);

	if (r != PRS_PLATFORM_ERR_INTERNAL &&
	    (r != PF_OK || shares.count != count || shares.share[0].need != need))
		r = PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
		    "%s holds shares that are not a whole set of %zu of %zu. They were left as "
		    "they are: name another directory.",
		    folder->path, need, count);
	if (r == PF_OK && folder->sheets > 0)
		r = pf_confirm(platform,
		    "%s holds the set %s already. Pair the key with that one? If others may have "
		    "seen it, name another directory instead.",
		    folder->path, pf_code_id(set, shares.share[0].set));
	if (r == PF_OK)
		r = pf_shares_backup(backup, platform, &shares);
	prs_wipe(&shares, sizeof(shares));
	return r;
}

enum prs_platform_result
prs_platform_make_shares(struct prs_dev *key, size_t need, size_t count, const char *directory)
{
	struct prs_platform *platform = key->platform;
	struct prs_dev *backup = NULL;
	enum prs_platform_result r;
	struct pf_folder folder;

	if (need == 0 || need > count || count > PF_MAX_SHEETS)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "A set has at most %d shares, and needs from one to all of them.",
		    PF_MAX_SHEETS);
	if ((r = pf_folder_open(&folder, platform, directory, PF_SHARE_STEM)) == PF_OK &&
	    (folder.sheets > 0 || (r = write_set(&folder, key, need, count)) == PF_OK) &&
	    (r = read_back(&backup, &folder, need, count)) == PF_OK &&
	    (r = pf_vault_open(backup, true)) == PF_OK &&
	    (r = prs_platform_setup(key, backup)) == PF_OK)
		pf_say(platform, PRS_PLATFORM_REPORT,
		    "The backup is the %zu share%s in %s, of which it takes %zu. Print them, keep "
		    "each in a place of its own, and delete the files.",
		    PRS_PLURAL(count), directory, need);
	prs_dev_free(&backup);
	pf_folder_close(&folder);
	return r;
}
