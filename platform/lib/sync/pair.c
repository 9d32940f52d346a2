/* Chooses a key's name, and brings the key, the backup and the service to know each other. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/routes.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/home.h"
#include "platform/lib/device/pairing.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/sync/pair.h"

/* A key keeps its name, at this backup or from another, unless the user gives one. */
enum prs_platform_result
pf_pair_plan(struct pf_pair *pair)
{
	const struct pf_roster_key *known = pf_roster_find(pair->roster, pair->key->id), *namesake;
	const char *given = pair->platform->key_name, *name = given;
	enum prs_platform_result r;

	if ((r = pf_backups_read(&pair->backups, pair->key)) != PF_OK)
		return r;
	if (pair->backups.count == PRS_MAX_BACKUPS &&
	    pf_backups_find(&pair->backups, pair->backup->id) == NULL)
		return PF_FAIL(pair->platform, PRS_PLATFORM_ERR_FULL,
		    "The key has %d backups, and has room for no more. Use one of those.",
		    PRS_MAX_BACKUPS);
	if (pair->roster->count == PRS_MAX_ROSTER && known == NULL)
		return PF_FAIL(pair->platform, PRS_PLATFORM_ERR_FULL,
		    "The backup knows %d keys, and has room for no more. Use one of those.",
		    PRS_MAX_ROSTER);
	if (name[0] == '\0' && known != NULL)
		name = known->name;
	else if (name[0] == '\0' && pair->backups.count > 0)
		name = pair->backups.backup[0].key_name;
	namesake = pf_roster_named(pair->roster, name);
	if (name[0] != '\0' && (namesake == NULL || namesake == known)) {
		snprintf(pair->key_name, sizeof(pair->key_name), "%s", name);
		return PF_OK;
	}
	if (name == given && given[0] != '\0')
		return PF_FAIL(pair->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "The backup knows another key as \"%s\". %s", given,
		    PF_ADVICE(pair->platform, ADVICE_CHOOSE_ANOTHER_NAME));
	for (size_t n = 1; n == 1 || pf_roster_named(pair->roster, pair->key_name) != NULL; n++)
		snprintf(pair->key_name, sizeof(pair->key_name), "key-%zu", n);
	return PF_OK;
}

enum prs_platform_result
pf_pair_connect(struct pf_pair *pair, bool create)
{
	enum prs_platform_result r =
	    pf_session_open(&pair->backup_session, pair->backup, pair->home.service, create);

	return r == PF_OK ?
	    pf_session_open(&pair->key_session, pair->key, pair->home.service, false) :
	    r;
}

static bool
same_home(const struct pf_home *a, const struct pf_home *b)
{
	return strcmp(a->name, b->name) == 0 && strcmp(a->service, b->service) == 0 &&
	    prs_same_id(a->account, b->account);
}

static enum prs_platform_result
set_home(struct pf_pair *pair)
{
	const struct pf_home *home = &pair->home;

	if (same_home(home, &pair->roster->home))
		return PF_OK;
	return pf_home_set(pair->backup, home->name, home->service, home->account);
}

static bool
is_paired(const struct pf_pair *pair)
{
	const struct pf_roster_key *known = pf_roster_find(pair->roster, pair->key->id);
	const struct pf_paired_backup *paired = pf_backups_find(&pair->backups, pair->backup->id);

	return known != NULL && !known->adopted && paired != NULL &&
	    same_home(&paired->home, &pair->home) && strcmp(known->name, pair->key_name) == 0 &&
	    strcmp(paired->key_name, pair->key_name) == 0;
}

/* The key is enrolled first, so a key that knows a backup can always reach its pool. */
enum prs_platform_result
pf_pair_join(struct pf_pair *pair)
{
	enum prs_platform_result r;

	if ((r = pf_service_enrol(pair->backup_session, pair->key)) != PF_OK ||
	    (r = set_home(pair)) != PF_OK || is_paired(pair) ||
	    (r = pf_pairing_run(pair->key, pair->backup, pair->key_name)) != PF_OK)
		return r;
	pf_say(pair->platform, PRS_PLATFORM_REPORT, "Paired the key \"%s\" with the backup \"%s\".",
	    pair->key_name, pair->home.name);
	return PF_OK;
}

void
pf_pair_end(struct pf_pair *pair)
{
	pair->key->keep_alive = NULL;
	pf_ceremony_end(pair->key);
	pf_ceremony_end(pair->backup);
	pf_session_close(&pair->key_session);
	pf_session_close(&pair->backup_session);
	free(pair->roster);
}
