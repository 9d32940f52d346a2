/* prs_platform_veto(): ends the requests for a key's backups at their custodians. */
#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/custodian_look.h"
#include "platform/lib/device/ceremony.h"

static void
report(struct prs_platform *platform, const struct pf_custody *custody, const char *name)
{
	if (pf_custody_was_released(custody))
		pf_say(platform, PRS_PLATFORM_REPORT,
		    "The backup \"%s\" is locked again, but it was given out already. If that was "
		    "not to you, %s",
		    name, PF_ADVICE(platform, ADVICE_REPLACE_BACKUP));
	else
		pf_say(platform, PRS_PLATFORM_REPORT,
		    "Vetoed the request for the backup \"%s\". If it was not yours, someone has "
		    "your recovery code and can ask again, and you can veto %zu more time%s in a "
		    "row: %s",
		    name, PRS_PLURAL(custody->vetoes_left),
		    PF_ADVICE(platform, ADVICE_REPLACE_BACKUP));
}

static enum prs_platform_result
veto(struct prs_dev *key, const struct pf_paired_backup *paired)
{
	const char *name = paired->home.name;
	struct pf_custodian custodian;
	struct pf_custody custody;
	enum prs_platform_result r =
	    pf_custodian_ask(&custody, &custodian, key, paired, PRS_CUSTODIAN_LOOK, PF_PATIENT);

	if (r != PF_OK)
		return r;
	if (custody.state == PRS_CUSTODY_IDLE || custody.state == PRS_CUSTODY_VETOED) {
		pf_say(key->platform, PRS_PLATFORM_REPORT,
		    "No request for the backup \"%s\" is waiting.", name);
		return PF_OK;
	}
	if (!key->ceremony.open && (r = pf_ceremony_begin(key, PRS_PURPOSE_SYNC, NULL)) != PF_OK)
		return r;
	r = pf_custodian_ask(&custody, &custodian, key, paired, PRS_CUSTODIAN_VETO, PF_PATIENT);
	if (custodian.status == PRS_SERVICE_LIMIT)
		return PF_FAIL(key->platform, r,
		    "No veto is left for the backup \"%s\". If the request is not yours, at "
		    "once %s",
		    name, PF_ADVICE(key->platform, ADVICE_REPLACE_BACKUP));
	if (r == PF_OK)
		report(key->platform, &custody, name);
	return r;
}

/* Trouble with one custodian does not keep the veto from the others. */
enum prs_platform_result
prs_platform_veto(struct prs_dev *key)
{
	struct pf_backups with_custodian;
	enum prs_platform_result r = pf_custodians_read(&with_custodian, key);
	size_t failed = 0;

	if (r == PF_OK && with_custodian.count == 0)
		return PF_FAIL(key->platform, PRS_PLATFORM_ERR_NOT_PAIRED,
		    "None of this key's backups is with a custodian, so it has nothing to veto.");
	for (size_t i = 0; r == PF_OK && i < with_custodian.count; i++)
		if ((r = veto(key, &with_custodian.backup[i])) == PRS_PLATFORM_ERR_SERVICE &&
		    with_custodian.count > 1) {
			pf_say(key->platform, PRS_PLATFORM_WARNING, "%s", key->platform->error);
			failed++;
			r = PF_OK;
		}
	pf_ceremony_end(key);
	if (r == PF_OK && failed > 0)
		return PF_FAIL(key->platform, PRS_PLATFORM_PARTIAL,
		    "%zu of %zu custodians took no veto.", failed, with_custodian.count);
	return r;
}
