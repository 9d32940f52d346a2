/* Combines a backup's roster with its service's holdings. */
#include <jansson.h>
#include <stdlib.h>

#include "platform/lib/client/holdings.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/records/adopt.h"
#include "platform/lib/status/backup.h"
#include "platform/lib/status/json.h"

/*
 * Lists the keys that this one has transferred to. A transfer renews a key, so its former
 * identities name them.
 */
static void
add_new_keys(struct pf_status *status, json_t *object, const struct pf_roster *roster,
    const struct pf_roster_key *key)
{
	json_t *names = json_array();

	for (size_t steps = 0; key != NULL && steps < roster->count; steps++) {
		const char *new_key = pf_roster_successor(roster, key);

		if (key->standing == PRS_KEY_TRANSFERRED && new_key != NULL)
			pf_status_name(status, names, new_key);
		key = pf_roster_find(roster, key->former);
	}
	pf_status_set(status, object, "transferredTo", names);
}

static json_t *
add_key(struct pf_status *status, const struct pf_roster *roster, const struct pf_roster_key *key)
{
	static const char *const standings[] = { "in use", "recovering", "recovered", "transferred",
		"revoked" };
	const char *successor = pf_roster_successor(roster, key);
	json_t *object = pf_status_add(status, "keys");

	pf_status_set(status, object, "name", json_string(key->name));
	pf_status_id(status, object, key->id);
	pf_status_set(status, object, "standing", json_string(standings[key->standing]));
	if (successor != NULL)
		pf_status_set(status, object, "successor", json_string(successor));
	add_new_keys(status, object, roster, key);
	pf_status_flag(status, object, "adopted", key->adopted);
	pf_status_flag(status, object, "recoveredElsewhere", key->recovered_elsewhere);
	return object;
}

enum prs_platform_result
pf_status_of_backup(struct pf_status *status)
{
	struct prs_dev *backup = status->dev;
	struct pf_session *session = NULL;
	struct pf_holdings holdings;
	struct pf_roster *roster;
	enum prs_platform_result r = pf_roster_read(&roster, backup);

	pf_status_set(status, status->root, "keys", json_array());
	if (r != PF_OK || roster->home.service[0] == '\0')
		goto out;
	pf_status_home(status, status->root, &roster->home);
	if ((r = pf_session_resume_at(&session, backup, &roster->home)) == PF_OK &&
	    (r = pf_holdings_read(&holdings, session, NULL, backup->id)) == PF_OK &&
	    (r = pf_roster_refresh(&roster, backup, false)) == PF_OK) {
		pf_status_count(status, status->root, "offers", holdings.offers);
		pf_status_count(status, status->root, "unmet", roster->unmet);
	}
	for (size_t i = 0; i < roster->count; i++) {
		const struct pf_roster_key *key = &roster->key[i];
		json_t *object;

		if (key->renewed)
			continue;
		object = add_key(status, roster, key);
		if (r != PF_OK ||
		    (r = pf_holdings_read(&holdings, session, key->id, backup->id)) != PF_OK)
			continue;
		pf_status_count(status, object, "records", holdings.records);
		pf_status_flag(status, object, "refused", holdings.state == PRS_KEY_RETIRED);
	}
	r = pf_status_trouble(status, status->root, r);
out:
	pf_session_close(&session);
	free(roster);
	return r;
}
