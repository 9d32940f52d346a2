/*
 * Works out which backups cover each of a key's credentials, and which retired ones can still reach
 * it.
 */
#include <jansson.h>
#include <stdlib.h>

#include "platform/lib/base/format.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/custodian_look.h"
#include "platform/lib/client/holdings.h"
#include "platform/lib/client/login.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/room.h"
#include "platform/lib/records/shed_records.h"
#include "platform/lib/records/sites.h"
#include "platform/lib/status/json.h"
#include "platform/lib/status/key.h"

#define GIVEN (PRS_TRAIT_DELETED | PRS_TRAIT_SUPERSEDED)

/* One of the key's backups, in use or retired. */
struct backup {
	struct pf_paired_backup paired;
	struct pf_journal journal;
	struct pf_holdings *holdings; /* NULL if it is retired, or its service did not answer */
};

struct job {
	struct pf_status *status;
	struct pf_journal journal;
	struct pf_room room;
	size_t count;
	struct backup backups[PRS_MAX_SLOTS];
};

static bool
has(const struct pf_journal *journal, uint32_t number, uint8_t trait)
{
	return number < journal->count && (journal->traits[number] & trait) != 0;
}

static bool
covers(const struct backup *backup, uint32_t number)
{
	return backup->holdings != NULL && pf_holdings_holds(backup->holdings, number) &&
	    (has(&backup->journal, number, PRS_TRAIT_HAS_OFFER) ||
		pf_journal_is_shed(&backup->journal, number));
}

/* Whether a retired backup has a delegation from the entry, and no rotation has begun. */
static bool
is_unrotated(const struct backup *backup, uint32_t number)
{
	return backup->paired.retired && has(&backup->journal, number, PRS_TRAIT_HAS_OFFER);
}

/*
 * Whether a retired backup may have power over the entry. Any pending chain counts, because the key
 * does not know who has a delegation from its earlier ids.
 */
static bool
is_exposed(const struct backup *backup, uint32_t number)
{
	return is_unrotated(backup, number) ||
	    (backup->paired.retired && has(&backup->journal, number, PRS_TRAIT_PENDING));
}

/* A credential's deletion that is not stored yet does not count, since no account depends on it. */
static bool
is_unsynced(const struct backup *backup, uint32_t number)
{
	if (number >= backup->paired.stored)
		return !has(&backup->journal, number, PRS_TRAIT_DELETED) ||
		    has(&backup->journal, number, PRS_TRAIT_NOTE);
	return !pf_holdings_holds(backup->holdings, number) ||
	    pf_journal_needs_offer(&backup->journal, number);
}

typedef bool relation(const struct backup *, uint32_t number);

/* Counts the credentials to which any of these backups has that relation. */
static size_t
count_sites(
    const struct pf_journal *journal, const struct backup *first, size_t backups, relation *related)
{
	size_t count = 0;

	for (uint32_t n = 0; n < journal->count; n++) {
		bool any = false;

		for (size_t i = 0; !any && i < backups; i++)
			any = related(&first[i], n);
		count += any && pf_journal_is_site(journal, n);
	}
	return count;
}

static void
add_cover(struct job *job, json_t *object, const struct backup *backup)
{
	size_t covered = count_sites(&job->journal, backup, 1, covers), unsynced = 0,
	       lacking = pf_holdings_lacks_shed(backup->holdings, &backup->journal);
	struct pf_status *status = job->status;

	for (uint32_t n = 0; n < backup->journal.count; n++)
		unsynced += is_unsynced(backup, n);
	pf_status_count(status, object, "covered", covered);
	pf_status_count(status, object, "uncovered", pf_journal_sites(&job->journal, 0) - covered);
	pf_status_count(status, object, "unsynced", unsynced);
	pf_status_count(
	    status, object, "offers", pf_holdings_offers(backup->holdings, backup->paired.serial));
	pf_status_count(
	    status, object, "offersNeeded", pf_journal_offers_needed(&backup->journal) + lacking);
	if (job->room.small)
		pf_status_count(status, object, "shedLacking", lacking);
}

static enum prs_platform_result
add_custodian(struct pf_status *status, json_t *backup, const struct pf_paired_backup *paired)
{
	static const char *const states[] = { "idle", "waiting", "open", "vetoed", "enrolling" };
	char notice[PF_MESSAGE_SIZE];
	struct pf_custody custody;
	enum prs_platform_result r =
	    pf_custodian_look(&custody, notice, status->dev, paired, PF_PATIENT);
	json_t *object = json_pack("{ss}", "url", paired->custodian);

	if (notice[0] != '\0')
		pf_status_set(status, object, "notice", json_string(notice));
	if (r == PF_OK) {
		pf_status_set(status, object, "state", json_string(states[custody.state]));
		pf_status_count(status, object, "vetoesLeft", custody.vetoes_left);
		if (custody.state != PRS_CUSTODY_IDLE)
			pf_status_set(
			    status, object, "ready", json_string(pf_date(notice, custody.ready)));
		if (custody.released != 0)
			pf_status_set(status, object, "released",
			    json_string(pf_date(notice, custody.released)));
	}
	pf_status_set(status, backup, "custodian", object);
	return r == PRS_PLATFORM_ERR_SERVICE ? PF_OK : r;
}

static enum prs_platform_result
add_backup(struct job *job, struct backup *backup)
{
	struct pf_status *status = job->status;
	json_t *object = pf_status_add(status, "backups");
	const struct pf_paired_backup *paired = &backup->paired;
	struct pf_session *session;
	enum prs_platform_result r;

	if (json_object_get(status->root, "name") == NULL)
		pf_status_set(status, status->root, "name", json_string(paired->key_name));
	pf_status_id(status, object, paired->id);
	pf_status_home(status, object, &paired->home);
	pf_status_set(status, object, "keyName", json_string(paired->key_name));
	if (paired->custodian[0] != '\0' && (r = add_custodian(status, object, paired)) != PF_OK)
		return r;
	if ((backup->holdings = malloc(sizeof(*backup->holdings))) == NULL)
		return PF_NO_MEMORY(status->dev->platform);
	if ((r = pf_key_login(&session, status->dev, paired, NULL)) == PF_OK &&
	    (r = pf_holdings_read(backup->holdings, session, status->dev->id, paired->id)) ==
		PF_OK) {
		add_cover(job, object, backup);
	} else {
		free(backup->holdings);
		backup->holdings = NULL;
		pf_status_flag(status, object, "refused",
		    session != NULL && session->status == PRS_SERVICE_RETIRED);
	}
	pf_session_close(&session);
	return pf_status_trouble(status, object, r);
}

static void
add_retired(struct job *job, const struct backup *backup)
{
	struct pf_status *status = job->status;
	json_t *object = pf_status_add(status, "retired");

	pf_status_id(status, object, backup->paired.id);
	pf_status_set(status, object, "name", json_string(backup->paired.home.name));
	pf_status_count(
	    status, object, "exposed", count_sites(&job->journal, backup, 1, is_exposed));
}

static enum prs_platform_result
add_backups(struct job *job)
{
	struct pf_status *status = job->status;
	struct prs_dev *key = status->dev;
	enum prs_platform_result r = PF_OK;

	pf_status_set(status, status->root, "backups", json_array());
	pf_status_set(status, status->root, "retired", json_array());
	while (r == PF_OK && job->count < PRS_MAX_SLOTS) {
		struct backup *backup = &job->backups[job->count];

		if ((r = pf_slot_read(&backup->paired, key, (uint8_t)job->count)) != PF_OK)
			return key->status == PRS_ERR_NOT_FOUND ? PF_OK : r;
		job->count++;
		if ((r = pf_journal_read(&backup->journal, key, backup->paired.id)) != PF_OK)
			break;
		if (backup->paired.retired)
			add_retired(job, backup);
		else
			r = add_backup(job, backup);
	}
	return r;
}

/* Counts the shed entries whose record no service is known to hold. */
static size_t
count_lost(const struct job *job)
{
	size_t count = 0;

	for (uint32_t n = 0; n < job->journal.count; n++) {
		bool lost = pf_journal_is_shed(&job->journal, n);

		for (size_t i = 0; lost && i < job->count; i++)
			lost = !covers(&job->backups[i], n);
		count += lost;
	}
	return count;
}

static void
add_totals(struct job *job)
{
	const struct pf_journal *journal = &job->journal;
	size_t total = pf_journal_sites(journal, 0), given = 0, lost = count_lost(job),
	       covered = count_sites(journal, job->backups, job->count, covers);
	struct pf_status *status = job->status;
	json_t *root = status->root;

	for (uint32_t n = 0; n < journal->count; n++)
		given += (journal->traits[n] & GIVEN) == GIVEN;
	pf_status_count(status, root, "credentials", total);
	if ((covered == total && lost == 0) || !status->partial)
		pf_status_count(status, root, "uncovered", total - covered);
	pf_status_count(status, root, "pending", pf_journal_sites(journal, PRS_TRAIT_PENDING));
	pf_status_count(status, root, "rotating", pf_journal_sites(journal, PRS_TRAIT_ROTATING));
	pf_status_count(status, root, "unrotated",
	    count_sites(journal, job->backups, job->count, is_unrotated));
	pf_status_count(status, root, "secrets", pf_journal_sites(journal, PRS_TRAIT_SECRETS));
	pf_status_count(status, root, "transferred", given);
	if (!job->room.small)
		return;
	pf_status_count(status, root, "shed", pf_journal_shed(journal));
	pf_status_count(status, root, "missed", job->room.missed);
	if (lost == 0 || !status->partial)
		pf_status_count(status, root, "shedLacking", lost);
}

static json_t *
names(struct job *job, uint32_t number, relation *related)
{
	json_t *array = json_array();

	for (size_t i = 0; i < job->count; i++)
		if (related(&job->backups[i], number))
			pf_status_name(job->status, array, job->backups[i].paired.home.name);
	return array;
}

static void
add_site(struct job *job, const struct pf_site *site)
{
	struct pf_status *status = job->status;
	json_t *object = pf_status_add(status, "sites");
	const uint32_t traits = site->traits;

	pf_status_set(status, object, "site", json_string(site->name));
	pf_status_set(status, object, "user", json_string(site->user));
	pf_status_set(
	    status, object, "discoverable", json_boolean(traits & PRS_TRAIT_DISCOVERABLE));
	pf_status_set(status, object, "pending", json_boolean(traits & PRS_TRAIT_PENDING));
	pf_status_set(status, object, "rotating", json_boolean(traits & PRS_TRAIT_ROTATING));
	pf_status_set(status, object, "settled",
	    json_boolean((traits & (PRS_TRAIT_SETTLED | PRS_TRAIT_PENDING)) == PRS_TRAIT_SETTLED));
	pf_status_set(status, object, "secrets", json_boolean(traits & PRS_TRAIT_SECRETS));
	if (traits & (PRS_TRAIT_REFUSED | PRS_TRAIT_SETTLED | PRS_TRAIT_KNOWN))
		pf_status_set(
		    status, object, "takesChains", json_boolean(!(traits & PRS_TRAIT_REFUSED)));
	if (traits & PRS_TRAIT_UNSUPPORTED)
		pf_status_set(status, object, "takesPushes", json_false());
	pf_status_flag(status, object, "shed", traits & PRS_TRAIT_SHED);
	pf_status_flag(status, object, "tried", traits & PRS_TRAIT_SHOWN);
	pf_status_set(status, object, "coveredBy", names(job, site->number, covers));
	pf_status_set(status, object, "exposedTo", names(job, site->number, is_exposed));
}

static enum prs_platform_result
add_shed(struct pf_sites *sites, struct pf_status *status)
{
	struct pf_shed_records shed_records;
	enum prs_platform_result r = pf_shed_records_read(&shed_records, status->dev);

	if (r == PF_OK) {
		pf_status_count(
		    status, status->root, "unlisted", pf_shed_records_lost(&shed_records));
		pf_status_count(status, status->root, "writtenOff", shed_records.written_off);
		status->partial |= shed_records.gaps > 0 && shed_records.trouble[0] != '\0';
		r = pf_sites_add_shed(sites, &shed_records, status->dev->platform);
	}
	pf_shed_records_free(&shed_records);
	return r;
}

static enum prs_platform_result
add_sites(struct job *job)
{
	struct pf_status *status = job->status;
	enum prs_platform_result r = pf_ceremony_begin(status->dev, PRS_PURPOSE_LIST, NULL);
	struct pf_sites sites = { 0 };

	pf_status_set(status, status->root, "sites", json_array());
	if (r == PF_OK)
		r = pf_sites_read(&sites, status->dev);
	if (r == PF_OK && pf_journal_shed(&job->journal) > 0)
		r = add_shed(&sites, status);
	for (size_t i = 0; r == PF_OK && i < sites.count; i++)
		add_site(job, &sites.site[i]);
	pf_sites_free(&sites);
	pf_ceremony_end(status->dev);
	return r;
}

enum prs_platform_result
pf_status_of_key(struct pf_status *status, bool sites)
{
	struct job *job = calloc(1, sizeof(*job));
	enum prs_platform_result r;

	if (job == NULL)
		return PF_NO_MEMORY(status->dev->platform);
	job->status = status;
	if ((r = pf_journal_read(&job->journal, status->dev, status->dev->id)) == PF_OK &&
	    (r = pf_room_read(&job->room, status->dev)) == PF_OK &&
	    (r = add_backups(job)) == PF_OK) {
		add_totals(job);
		if (sites)
			r = add_sites(job);
	}
	for (size_t i = 0; i < job->count; i++) {
		free(job->backups[i].journal.traits);
		free(job->backups[i].holdings);
	}
	free(job->journal.traits);
	free(job);
	return r;
}
