/* prs_platform_drill(): shows that every record would recover, by calls that sign no step. */
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/room.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/records/adopt.h"
#include "platform/lib/records/key_records.h"
#include "platform/lib/records/label.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/warn.h"

struct drill {
	struct prs_platform *platform;
	struct pf_roster *roster;
	struct pf_key_records *key_records[PRS_MAX_ROSTER];
	const struct prs_dev *key;
	uint32_t journal_count; /* of the key at hand */
	size_t faults, shared_offers;
};

struct use {
	const struct pf_record *record;
	const struct pf_roster_key *key;
	bool descends; /* the key has a lineage */
};

static int
by_offer(const void *a, const void *b)
{
	return memcmp(((const struct use *)a)->record->core.offer.point,
	    ((const struct use *)b)->record->core.offer.point, PRS_POINT_LEN);
}

/*
 * Whether two records may share an offer. A recovered credential keeps the offer of the one that it
 * follows, and its record starts from the same id, unless that record was made again after the
 * chain settled. A key's identity likewise shares an offer with that of the key that it was
 * transferred to.
 */
static bool
is_inherited(const struct use *a, const struct use *b)
{
	const struct pf_record *one = a->record, *other = b->record;

	return prs_equal(PRS_ARRAY(one->core.rp_hash), PRS_ARRAY(other->core.rp_hash)) &&
	    (prs_equal(pf_record_id(one, 0), pf_record_id(other, 0)) ||
		one->author->standing != PRS_KEY_IN_USE ||
		other->author->standing != PRS_KEY_IN_USE ||
		(one->core.number == PRS_IDENTITY && (a->descends || b->descends)));
}

/* Lists the offers that a key's live records use. Returns how many. */
static size_t
add_uses(struct use *uses, const struct pf_key_records *key_records)
{
	struct use use = { .key = key_records->key };
	size_t count = 0;

	for (size_t i = 0; i < key_records->notes.count; i++)
		use.descends |= key_records->notes.record[i]->core.hops > 0;
	if (key_records->identities.count > 0) {
		use.record = key_records->identities.record[0];
		uses[count++] = use;
	}
	for (size_t i = 0; i < key_records->credentials.count; i++) {
		use.record = key_records->credentials.record[i];
		if (!use.record->deleted && !use.record->superseded)
			uses[count++] = use;
	}
	return count;
}

static enum prs_platform_result
find_shared_offers(struct drill *drill)
{
	size_t count = 0, most = 1;
	struct use *uses;

	for (size_t k = 0; k < drill->roster->count; k++)
		most += drill->key_records[k] != NULL ?
		    drill->key_records[k]->credentials.count + 1 :
		    0;
	if ((uses = calloc(most, sizeof(*uses))) == NULL)
		return PF_NO_MEMORY(drill->platform);
	for (size_t k = 0; k < drill->roster->count; k++)
		if (drill->key_records[k] != NULL)
			count += add_uses(&uses[count], drill->key_records[k]);
	qsort(uses, count, sizeof(*uses), by_offer);
	for (size_t i = 1; i < count; i++) {
		const struct use *a = &uses[i - 1], *b = &uses[i];
		char one[PF_LABEL_SIZE], other[PF_LABEL_SIZE];

		if (by_offer(a, b) != 0 || is_inherited(a, b))
			continue;
		pf_say(drill->platform, PRS_PLATFORM_WARNING,
		    "The service gave offer %u out twice: for %s on \"%s\" and for %s on \"%s\". "
		    "Both would recover, but the two sites could then tell that the accounts "
		    "belong together.",
		    a->record->core.offer.serial, pf_record_label(one, a->record), a->key->name,
		    pf_record_label(other, b->record), b->key->name);
		drill->shared_offers++;
	}
	free(uses);
	return PF_OK;
}

static void
report(struct drill *drill, const struct pf_key_records *key_records)
{
	const struct pf_roster_key *key = key_records->key;
	const char *successor = pf_roster_successor(drill->roster, key);
	bool at_hand = drill->key != NULL && prs_same_id(drill->key->id, key->id);

	if (key->standing == PRS_KEY_RECOVERED && successor != NULL) {
		pf_say(drill->platform, PRS_PLATFORM_REPORT, "\"%s\" was recovered onto \"%s\".",
		    key->name, successor);
		return;
	}
	if (key->standing == PRS_KEY_REVOKED) {
		pf_say(drill->platform, PRS_PLATFORM_REPORT, "\"%s\" was revoked.", key->name);
		return;
	}
	pf_say(drill->platform, PRS_PLATFORM_REPORT, "\"%s\": %zu credential%s would recover.",
	    key->name, PRS_PLURAL(key_records->live));
	if (key->standing == PRS_KEY_RECOVERING)
		pf_say(drill->platform, PRS_PLATFORM_WARNING,
		    "A recovery of \"%s\" was begun and not finished. %s", key->name,
		    PF_ADVICE(drill->platform, ADVICE_RECOVER_AGAIN_IF_LOST));
	drill->faults +=
	    pf_key_records_warn(drill->platform, key_records, at_hand ? drill->journal_count : 0);
	pf_key_records_warn_of_secrets(drill->platform, key_records);
}

static enum prs_platform_result
count_key_records(struct drill *drill, struct prs_dev *key)
{
	enum prs_platform_result r;

	if (key == NULL)
		return PF_OK;
	if (pf_roster_find(drill->roster, key->id) == NULL)
		return PF_FAIL(drill->platform, PRS_PLATFORM_ERR_NOT_PAIRED,
		    "This backup was not paired with this key, or the key has retired it. %s",
		    PF_ADVICE(drill->platform, ADVICE_FIND_OR_PAIR_BACKUP));
	return (r = pf_room_warn(key, PF_USER(key->platform))) == PF_OK ?
	    pf_journal_count(&drill->journal_count, key) :
	    r;
}

static enum prs_platform_result
read_all_keys(struct drill *drill, struct prs_dev *backup)
{
	struct pf_session *session;
	enum prs_platform_result r = pf_session_resume_at(&session, backup, &drill->roster->home);

	if (r == PF_OK)
		r = pf_session_verify(session, PRS_PURPOSE_LIST);
	for (size_t i = 0; r == PF_OK && i < drill->roster->count; i++)
		if (!drill->roster->key[i].renewed &&
		    (r = pf_key_records_read(&drill->key_records[i], session, drill->roster,
			 &drill->roster->key[i])) == PF_OK)
			report(drill, drill->key_records[i]);
	pf_ceremony_end(backup);
	pf_session_close(&session);
	return r;
}

enum prs_platform_result
prs_platform_drill(struct prs_dev *backup, struct prs_dev *key)
{
	struct drill drill = { .platform = backup->platform, .key = key };
	enum prs_platform_result r;

	if ((r = pf_roster_need(&drill.roster, backup)) != PF_OK ||
	    (r = count_key_records(&drill, key)) != PF_OK ||
	    (r = read_all_keys(&drill, backup)) != PF_OK ||
	    (r = find_shared_offers(&drill)) != PF_OK)
		goto out;
	if (drill.faults > 0)
		r = PF_FAIL(drill.platform, PRS_PLATFORM_PARTIAL,
		    "The drill found faults, and changed nothing. %s",
		    PF_ADVICE(drill.platform, ADVICE_MEND_DRILL_FAULTS));
	else if (drill.shared_offers > 0)
		r = PF_FAIL(drill.platform, PRS_PLATFORM_PARTIAL,
		    "The drill found offers that were given out twice, and changed nothing. To "
		    "keep those accounts apart, replace one credential of each pair by registering "
		    "again.");
	else
		pf_say(drill.platform, PRS_PLATFORM_REPORT,
		    "The drill passed, and changed nothing.%s%s", key != NULL ? "" : " ",
		    key != NULL ? "" : PF_ADVICE(drill.platform, ADVICE_DRILL_WITH_KEY));
out:
	for (size_t i = 0; i < PRS_COUNT(drill.key_records); i++)
		pf_key_records_free(&drill.key_records[i]);
	free(drill.roster);
	return r;
}
