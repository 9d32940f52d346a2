/*
 * Seals a root for a custodian, and opens it again. The recovery code never leaves this computer.
 */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "platform/lib/base/format.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/custodian.h"
#include "platform/lib/paper/backup_root.h"
#include "platform/lib/paper/recovery_code.h"
#include "platform/lib/soft/from_custodian.h"
#include "platform/lib/soft/seal.h"
#include "platform/lib/soft/soft.h"
#include "prs/crypto.h"
#include "util/url.h"

#define ROUND_UP 59 /* seconds, since a date shows whole minutes */

static const char ticket_label[] = "prsRecovery ticket v1";
static const char deposit_label[] = "prsRecovery deposit v1";

void
pf_write_deposit(struct prs_writer *w, const uint8_t code[PF_RECOVERY_CODE_LEN],
    const struct pf_backup_root *root)
{
	const struct pf_seal seal = { PRS_BYTES(code, PF_RECOVERY_CODE_LEN),
		PRS_ARRAY(deposit_label), 0 };
	uint8_t ticket[PRS_SECRET_LEN], buffer[sizeof(*root)];
	struct prs_writer content = PRS_WRITER(buffer);
	size_t mark;

	w->failed |= prs_crypto_hkdf(ticket, seal.secret, PRS_ARRAY(ticket_label)) != PRS_OK;
	prs_write_bytes(w, PRS_ARRAY(ticket));
	if (root != NULL) {
		prs_write_raw(&content, PRS_ARRAY(root->secret));
		prs_write_raw(&content, prs_string(root->service));
		mark = w->len;
		w->failed |= !pf_seal(w, &seal, prs_written(&content));
		prs_wrap_bytes(w, mark);
	}
	prs_wipe(ticket, sizeof(ticket));
	prs_wipe(buffer, sizeof(buffer));
}

/* Returns as pf_unseal() does. */
static enum prs_result
open_deposit(
    struct pf_backup_root *root, const uint8_t code[PF_RECOVERY_CODE_LEN], struct prs_bytes sealed)
{
	const struct pf_seal seal = { PRS_BYTES(code, PF_RECOVERY_CODE_LEN),
		PRS_ARRAY(deposit_label), 0 };
	uint8_t buffer[PRS_CUSTODIAN_MAX_SEALED];
	struct prs_bytes content = PRS_NOTHING;
	enum prs_result status = pf_unseal(&content, PRS_WRITER(buffer), &seal, sealed);
	struct prs_reader r = prs_reader(content);

	prs_copy(root->secret, prs_read_raw(&r, sizeof(root->secret)));
	if (status == PRS_OK && (r.failed || !pf_backup_root_set_service(root, r.rest)))
		status = PRS_ERR_MALFORMED;
	prs_wipe(buffer, sizeof(buffer));
	return status;
}

/* The origin, less its scheme and port. */
static struct prs_bytes
host_of(const struct prs_url *url)
{
	const char *host = &strrchr(url->origin, '/')[1];

	return PRS_BYTES(host, strcspn(host, host[0] == '[' ? "]" : ":"));
}

enum prs_platform_result
pf_custodian_check_apart(const struct pf_custodian *custodian, const char *service)
{
	const struct prs_url *ours = &custodian->url;
	struct prs_url theirs;

	if (prs_url_parse(&theirs, service) == NULL &&
	    (strcmp(ours->origin, theirs.origin) == 0 ||
		(!ours->loopback && prs_equal(host_of(ours), host_of(&theirs)))))
		return PF_FAIL(custodian->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "The custodian %s is where the service is. Choose one that others run: the two "
		    "together would need only your recovery code to take every account.",
		    ours->text);
	if (strlen(ours->text) + strlen(service) > PRS_MAX_SERVICE)
		return PF_FAIL(custodian->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "The service's and the custodian's names may have %d bytes together.",
		    PRS_MAX_SERVICE);
	return PF_OK;
}

static enum prs_platform_result
request(struct pf_custody *custody, struct prs_bytes *sealed, struct pf_custodian *custodian,
    const uint8_t code[PF_RECOVERY_CODE_LEN], bool starts)
{
	struct prs_writer *args = pf_custodian_request(custodian, 2);
	enum prs_platform_result r;
	struct prs_reader results;

	pf_write_deposit(args, code, NULL);
	prs_write_bool(args, starts);
	r = pf_custodian_call(
	    &results, custodian, PRS_CUSTODIAN_REQUEST, PRS_CUSTODIAN_STATE_ITEMS + 1);
	if (custodian->status == PRS_SERVICE_NOT_ENROLLED)
		return PF_FAIL(custodian->platform, PRS_PLATFORM_ERR_PIN,
		    "The custodian %s has no backup under that recovery code. Check that the code "
		    "and the URL are from one sheet.",
		    custodian->url.text);
	pf_read_custody(custody, &results);
	*sealed = prs_read_bytes(&results, PRS_CUSTODIAN_MAX_SEALED);
	return r == PF_OK ? pf_custodian_parsed(custodian, &results) : r;
}

/* Gives a phrase for a date that does not fit, as after 2038 in a time_t of 32 bits. */
static const char *
date_after(char out[PF_DATE_SIZE], time_t start, uint32_t seconds)
{
	const int64_t when = (int64_t)start + seconds;

	return (time_t)when == when ? pf_date(out, (time_t)when) : "2038 or later";
}

static enum prs_platform_result
offer_to_wait(const struct pf_custodian *custodian, const struct pf_custody *custody)
{
	char date[PF_DATE_SIZE];

	if (custody->state == PRS_CUSTODY_VETOED)
		pf_say(custodian->platform, PRS_PLATFORM_WARNING,
		    "One of this backup's keys vetoed the last request. If a thief has that key "
		    "and its PIN, keep asking: keys may veto %zu more time%s in a row.",
		    PRS_PLURAL(custody->vetoes_left));
	return pf_confirm(custodian->platform,
	    "The custodian gives this backup out only after a wait, until about %s, during which "
	    "its keys are told and can veto. Start the wait?",
	    date_after(date, time(NULL), custody->wait));
}

enum prs_platform_result
pf_custodian_release(
    struct prs_dev **out, struct pf_custodian *custodian, const uint8_t code[PF_RECOVERY_CODE_LEN])
{
	struct prs_platform *platform = custodian->platform;
	char ready[PF_DATE_SIZE], ends[PF_DATE_SIZE], path[2 * PRS_URL_SIZE];
	struct pf_custody custody;
	enum prs_platform_result r;
	struct prs_bytes sealed;
	struct pf_backup_root root;
	enum prs_result status;

	if ((r = request(&custody, &sealed, custodian, code, false)) != PF_OK ||
	    ((custody.state == PRS_CUSTODY_IDLE || custody.state == PRS_CUSTODY_VETOED) &&
		((r = offer_to_wait(custodian, &custody)) != PF_OK ||
		    (r = request(&custody, &sealed, custodian, code, true)) != PF_OK)))
		return r;
	if (sealed.len == 0)
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
		    "The custodian is waiting, and nothing else was done. Run this command again "
		    "after %s, and before %s.",
		    date_after(ready, custody.ready, ROUND_UP), pf_date(ends, custody.ends));
	snprintf(path, sizeof(path), "custodian:%s", custodian->url.text);
	if ((status = open_deposit(&root, code, sealed)) == PRS_ERR_HOST)
		r = PF_NO_MEMORY(platform);
	else if (status != PRS_OK)
		r = PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
		    "What the custodian %s gave back is damaged, or of a later version. Ask its "
		    "operator for an older copy, or use another backup.",
		    custodian->url.text);
	else if ((r = pf_custodian_check_apart(custodian, pf_location(platform, root.service))) ==
		PF_OK &&
	    (r = pf_soft_new(out, platform, path, &root)) == PF_OK)
		(*out)->soft->custodian = custodian->url;
	prs_wipe(&root, sizeof(root));
	return r;
}

enum prs_platform_result
pf_custodian_open(struct prs_dev **out, struct prs_platform *platform, const char *url)
{
	uint8_t code[PF_RECOVERY_CODE_LEN];
	struct pf_custodian custodian;
	enum prs_platform_result r;

	if ((r = pf_custodian_init(&custodian, platform, url)) == PF_OK &&
	    (r = pf_custodian_check_apart(&custodian, platform->service)) == PF_OK &&
	    (r = pf_recovery_code_ask(code, platform)) == PF_OK)
		r = pf_custodian_release(out, &custodian, code);
	prs_wipe(code, sizeof(code));
	prs_wipe(&custodian, sizeof(custodian));
	return r;
}
