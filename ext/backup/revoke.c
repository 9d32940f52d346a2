/* The backup's side of a revocation: for a lost key's credential, it signs "remove it". */
#include "core.h"
#include "operations.h"
#include "roster.h"

void
prs_confirm_revocation(struct prs_call *c, const struct prs_terms *terms)
{
	struct prs_prompt prompt = { .action = terms->even_if_last ? PRS_ACTION_REVOKE_LAST :
								     PRS_ACTION_REVOKE };
	struct prs_roster_key lost;

	prs_roster_need(&lost, c, terms->lost);
	prompt.subject = prs_roster_name(&lost);
	prs_confirm(c, &prompt);
	WIPE(lost);
}

/*
 * REVOKE: for a core that the lost key signed, the recovery key in its offer signs a step to no
 * credential. The kind of step is the one that the user confirmed at BEGIN.
 */
void
prs_op_revoke(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, const struct prs_revoke_args *args)
{
	const enum prs_kind kind = ceremony->even_if_last ? PRS_KIND_REVOKE_LAST : PRS_KIND_REVOKE;
	const struct prs_target nowhere = { 0 };
	struct prs_lost_core lost;

	prs_lost_core_open(&lost, c, ceremony->lost, args->signed_core);
	prs_write_recovery_key_step(&c->reply, c, device, kind, &lost.core, &nowhere);
	prs_reply_wrap(c);
}

/* REVOKED: marks a key in use as revoked. Any other standing stays. */
void
prs_op_revoked(struct prs_call *c, const struct prs_ceremony *ceremony)
{
	struct prs_roster_key lost;

	prs_roster_need(&lost, c, ceremony->lost);
	if (lost.standing == PRS_KEY_IN_USE) {
		lost.standing = PRS_KEY_REVOKED;
		prs_roster_save(c, &lost);
	}
	WIPE(lost);
}
