/* Asks custodians whether anyone has requested a backup, and words what they answer. */
#include <stdio.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/format.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/assertion.h"
#include "platform/lib/client/custodian.h"
#include "platform/lib/client/custodian_look.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/hops.h"
#include "prs/crypto.h"

enum prs_platform_result
pf_custodian_ask(struct pf_custody *custody, struct pf_custodian *custodian, struct prs_dev *key,
    const struct pf_paired_backup *paired, const char *route, enum pf_pace pace)
{
	uint8_t challenge[PRS_SERVICE_CHALLENGE_LEN];
	enum prs_platform_result r;
	struct prs_reader results;
	struct prs_writer *args;
	size_t mark;

	if (pf_custodian_init(custodian, key->platform, paired->custodian) != PF_OK)
		return PRS_PLATFORM_ERR_SERVICE;
	custodian->pace = pace;
	pf_custodian_request(custodian, 0);
	if ((r = pf_custodian_call(&results, custodian, PRS_CUSTODIAN_CHALLENGE, 1)) != PF_OK)
		return r;
	prs_read_fixed(challenge, &results, sizeof(challenge));
	args = pf_custodian_request(custodian, 7);
	prs_write_bytes(args, PRS_ARRAY(paired->id));
	prs_write_card(args, &key->card);
	mark = args->len;
	if ((r = pf_custodian_parsed(custodian, &results)) != PF_OK ||
	    (r = pf_lineage_write(args, key, paired->id)) != PF_OK)
		return r;
	prs_wrap_bytes(args, mark);
	prs_write_bytes(args, PRS_ARRAY(challenge));
	if ((r = pf_write_assertion(args, key, custodian->url.origin, challenge)) != PF_OK ||
	    (r = pf_custodian_call(&results, custodian, route, PRS_CUSTODIAN_STATE_ITEMS)) != PF_OK)
		return r;
	pf_read_custody(custody, &results);
	return pf_custodian_parsed(custodian, &results);
}

bool
pf_custody_was_released(const struct pf_custody *custody)
{
	return custody->state != PRS_CUSTODY_IDLE && custody->released >= custody->ready;
}

/* Writes what the user must hear about a request state, or nothing. */
static void
write_notice(char notice[PF_MESSAGE_SIZE], const struct prs_platform *platform,
    const struct pf_custody *custody, const char *name)
{
	char date[PF_DATE_SIZE];

	notice[0] = '\0';
	if (custody->state == PRS_CUSTODY_ENROLLING)
		snprintf(notice, PF_MESSAGE_SIZE,
		    "The setup of the backup \"%s\" was cut short, and until %s its custodian "
		    "gives it out with no wait. %s",
		    name, pf_date(date, custody->ends),
		    PF_ADVICE(platform, ADVICE_FINISH_ENROLMENT));
	else if (custody->state == PRS_CUSTODY_OPEN && pf_custody_was_released(custody))
		snprintf(notice, PF_MESSAGE_SIZE,
		    "The custodian gave the backup \"%s\" out on %s. If that was you, %s If not, "
		    "%s",
		    name, pf_date(date, custody->released),
		    PF_ADVICE(platform, ADVICE_VETO_TO_LOCK),
		    PF_ADVICE(platform, ADVICE_REPLACE_BACKUP));
	else if (custody->state == PRS_CUSTODY_WAITING || custody->state == PRS_CUSTODY_OPEN)
		snprintf(notice, PF_MESSAGE_SIZE,
		    "Someone with your recovery code has asked for the backup \"%s\", and can have "
		    "it from %s. If that was not you, %s%s",
		    name, pf_date(date, custody->ready),
		    custody->vetoes_left > 0 ? "" : "no veto is left: at once ",
		    PF_ADVICE(platform,
			custody->vetoes_left > 0 ? ADVICE_VETO_NOW : ADVICE_REPLACE_BACKUP));
}

enum prs_platform_result
pf_custodian_look(struct pf_custody *custody, char notice[PF_MESSAGE_SIZE], struct prs_dev *key,
    const struct pf_paired_backup *paired, enum pf_pace pace)
{
	struct pf_custodian custodian;
	enum prs_platform_result r =
	    pf_custodian_ask(custody, &custodian, key, paired, PRS_CUSTODIAN_LOOK, pace);

	if (r == PF_OK)
		write_notice(notice, key->platform, custody, paired->home.name);
	else
		snprintf(notice, PF_MESSAGE_SIZE,
		    "A request for the backup \"%s\" would go unnoticed. %.2048s If that lasts, "
		    "add another backup and retire this one.",
		    paired->home.name, key->platform->error);
	return r;
}

enum prs_platform_result
pf_custodians_read(struct pf_backups *held, struct prs_dev *key)
{
	enum prs_platform_result r = PF_OK;

	held->count = 0;
	for (unsigned int slot = 0; r == PF_OK && held->count < PRS_MAX_BACKUPS; slot++) {
		struct pf_paired_backup *paired = &held->backup[held->count];

		if ((r = pf_slot_read(paired, key, (uint8_t)slot)) == PF_OK)
			held->count += !paired->retired && paired->custodian[0] != '\0';
	}
	return key->status == PRS_ERR_NOT_FOUND ? PF_OK : r;
}

static bool
is_news(uint8_t given[PRS_HASH_LEN], const char *text)
{
	const struct prs_bytes bytes = prs_string(text);
	uint8_t digest[PRS_HASH_LEN];
	const bool same = prs_crypto_sha256(digest, &bytes, 1) == PRS_OK &&
	    prs_equal(PRS_ARRAY(digest), PRS_BYTES(given, PRS_HASH_LEN));

	prs_copy(given, PRS_ARRAY(digest));
	return !same;
}

enum prs_platform_result
pf_custodians_warn(struct pf_notices_given *given, struct prs_dev *key, enum pf_pace pace)
{
	struct pf_backups held;
	enum prs_platform_result r = pf_custodians_read(&held, key);

	for (size_t i = 0; r == PF_OK && i < held.count; i++) {
		char notice[PF_MESSAGE_SIZE];
		struct pf_custody custody;

		r = pf_custodian_look(&custody, notice, key, &held.backup[i], pace);
		if (r != PF_OK && r != PRS_PLATFORM_ERR_SERVICE)
			break;
		/*
		 * A failure is remembered by the custodian's URL, because its text may differ each
		 * time.
		 */
		if (is_news(given->digest[i], r == PF_OK ? notice : held.backup[i].custodian) &&
		    notice[0] != '\0')
			pf_say(key->platform, PRS_PLATFORM_WARNING, "%s", notice);
		r = PF_OK;
	}
	return r;
}
