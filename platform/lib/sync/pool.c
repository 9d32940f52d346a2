/*
 * Has a backup make as many offers as a key needs, and more if the key refuses those in the pool.
 */
#include <stdlib.h>

#include "platform/lib/base/message.h"
#include "platform/lib/client/holdings.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/sync/pool.h"
#include "platform/lib/sync/upload.h"

/*
 * How far the service's highest serial may be ahead of the backup's. Without a limit, a service
 * could make the backup use up all serials for good.
 */
#define MAX_SERIAL_JUMP PRS_SERVICE_MAX_POOL

static enum prs_platform_result
make_batch(struct prs_writer *batch, struct prs_dev *backup, size_t count, uint32_t above)
{
	enum prs_platform_result r;
	struct prs_reader result;

	while (count > 0) {
		struct prs_writer *args = pf_op(backup, PRS_OP_OFFERS, 2);
		size_t made;

		prs_write_uint(args, count);
		prs_write_uint(args, above);
		if ((r = pf_op_call(&result, backup)) != PF_OK)
			return r;
		made = prs_read_array(&result, count);
		prs_read_require(&result, made > 0);
		for (size_t i = 0; i < made; i++)
			prs_write_raw(batch, prs_read_item(&result));
		if ((r = pf_dev_parsed(backup, &result)) != PF_OK)
			return r;
		count -= made;
	}
	return PF_OK;
}

static enum prs_platform_result
add_offers(struct pf_pair *pair, size_t total, uint32_t above)
{
	enum prs_platform_result r;

	for (size_t done = 0; done < total;) {
		size_t count =
		    total - done < PRS_SERVICE_MAX_OFFERS ? total - done : PRS_SERVICE_MAX_OFFERS;
		struct prs_writer *args = pf_request(pair->backup_session, 1);

		prs_write_array(args, count);
		if ((r = make_batch(args, pair->backup, count, above)) != PF_OK ||
		    (r = pf_request_run(pair->backup_session, PRS_ROUTE_OFFERS)) != PF_OK ||
		    (r = pf_ceremony_keep(pair->key)) != PF_OK)
			return r;
		pf_progress(pair->platform, "Making offers", done += count, total);
	}
	return PF_OK;
}

/* Makes the pool hold at least this many, and adds extra in any case. */
static enum prs_platform_result
fill(struct pf_pair *pair, size_t least, size_t extra)
{
	const struct pf_paired_backup *paired = pf_backups_find(&pair->backups, pair->backup->id);
	uint32_t above = paired != NULL ? paired->serial : 0;
	struct pf_holdings holdings;
	enum prs_platform_result r;
	size_t usable;

	if ((r = pf_holdings_read(&holdings, pair->backup_session, NULL, pair->backup->id)) !=
	    PF_OK)
		return r;
	usable = pf_holdings_offers(&holdings, above);
	if (holdings.serial > above &&
	    holdings.serial <= (uint64_t)pair->roster->serial + MAX_SERIAL_JUMP)
		above = holdings.serial;
	return add_offers(pair, extra + (least > usable ? least - usable : 0), above);
}

/* The key logs in after each filling, because its allowance follows the size of the pool. */
static enum prs_platform_result
upload(struct pf_upload *tally, struct pf_pair *pair, uint32_t after, enum pf_asking asking)
{
	enum prs_platform_result r = pf_session_login(pair->key_session, pair->home.account);

	return r == PF_OK ? pf_upload(tally, pair->key_session, pair->backup->id, after, asking) :
			    r;
}

/*
 * Counts the offers that the key needs. It includes each shed entry whose record the service lacks.
 */
static enum prs_platform_result
count_needed(size_t *needed, struct pf_pair *pair)
{
	struct pf_holdings holdings;
	struct pf_journal journal;
	enum prs_platform_result r = pf_journal_read(&journal, pair->key, pair->backup->id);

	*needed = r == PF_OK ? pf_journal_offers_needed(&journal) : 0;
	if (r == PF_OK && pf_journal_shed(&journal) > 0 &&
	    (r = pf_holdings_read(
		 &holdings, pair->backup_session, pair->key->id, pair->backup->id)) == PF_OK)
		*needed += pf_holdings_lacks_shed(&holdings, &journal);
	free(journal.traits);
	return r;
}

enum prs_platform_result
pf_pair_cover(struct pf_upload *tally, struct pf_pair *pair, size_t pool, enum pf_asking asking)
{
	enum prs_platform_result r;
	struct pf_upload first;
	size_t needed;

	pair->key->keep_alive = pair->backup;
	if ((r = count_needed(&needed, pair)) != PF_OK ||
	    (r = fill(pair, pool + needed, 0)) != PF_OK ||
	    (r = upload(tally, pair, 0, asking)) != PF_OK || tally->lacking == 0)
		return r;

	/* The service has damaged or withheld the old offers, so all of them are replaced. */
	first = *tally;
	if ((r = fill(pair, 0, pool + first.lacking)) != PF_OK ||
	    (r = upload(tally, pair, pair->roster->serial, asking)) != PF_OK)
		return r;
	tally->restored += first.restored;
	tally->refused += first.refused;
	tally->recalled += first.recalled;
	tally->written_off += first.written_off;
	return PF_OK;
}
