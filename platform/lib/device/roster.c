/* Reads a roster by the operations ROSTER and KIN, and looks keys up in it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/home.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/roster.h"

static int
by_name(const void *a, const void *b)
{
	return strcmp(
	    ((const struct pf_roster_key *)a)->name, ((const struct pf_roster_key *)b)->name);
}

/* A backup of the first release lacks KIN. None of its keys is adopted or renewed. */
static enum prs_platform_result
read_origin(struct pf_roster_key *key, struct prs_dev *backup)
{
	enum prs_platform_result r;
	struct prs_reader result;

	prs_write_bytes(pf_op(backup, PRS_OP_KIN, 1), PRS_ARRAY(key->id));
	if ((r = pf_op_tuple(&result, backup, 3)) != PF_OK)
		return backup->status == PRS_ERR_UNSUPPORTED ? PF_OK : r;
	prs_read_fixed(key->former, &result, PRS_DEVICE_ID_LEN);
	key->renewed = prs_read_bool(&result);
	key->adopted = prs_read_bool(&result);
	return pf_dev_parsed(backup, &result);
}

enum prs_platform_result
pf_roster_knows(bool *known, struct prs_dev *backup, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	struct pf_roster_key key;
	enum prs_platform_result r;

	memcpy(key.id, id, PRS_DEVICE_ID_LEN);
	*known = (r = read_origin(&key, backup)) == PF_OK;
	return backup->status == PRS_ERR_NOT_PAIRED ? PF_OK : r;
}

static enum prs_platform_result
read_keys(struct pf_roster *roster, struct prs_dev *backup)
{
	struct prs_bytes after = PRS_NOTHING;
	enum prs_platform_result r;
	struct prs_reader result;

	for (; roster->count < PRS_MAX_ROSTER; roster->count++) {
		struct pf_roster_key *key = &roster->key[roster->count];

		prs_write_bytes(pf_op(backup, PRS_OP_ROSTER, 1), after);
		if ((r = pf_op_tuple(&result, backup, 4)) != PF_OK)
			return backup->status == PRS_ERR_NOT_FOUND ? PF_OK : r;
		prs_read_fixed(key->id, &result, PRS_DEVICE_ID_LEN);
		pf_read_name(key->name, &result);
		key->standing = (enum prs_standing)prs_read_uint(&result, PRS_KEY_REVOKED);
		prs_read_fixed(key->successor, &result, PRS_DEVICE_ID_LEN);
		if ((r = pf_dev_parsed(backup, &result)) != PF_OK ||
		    (r = read_origin(key, backup)) != PF_OK)
			return r;
		after = PRS_ARRAY(key->id);
	}
	return PF_OK;
}

enum prs_platform_result
pf_roster_read(struct pf_roster **out, struct prs_dev *backup)
{
	struct pf_roster *roster = *out = calloc(1, sizeof(*roster));
	enum prs_platform_result r;

	if (roster == NULL)
		return PF_NO_MEMORY(backup->platform);
	if ((r = pf_home_read(&roster->home, &roster->serial, backup)) != PF_OK ||
	    (r = read_keys(roster, backup)) != PF_OK)
		return r;
	qsort(roster->key, roster->count, sizeof(roster->key[0]), by_name);
	return PF_OK;
}

const struct pf_roster_key *
pf_roster_find(const struct pf_roster *roster, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	for (size_t i = 0; i < roster->count; i++)
		if (prs_same_id(roster->key[i].id, id))
			return &roster->key[i];
	return NULL;
}

const struct pf_roster_key *
pf_roster_named(const struct pf_roster *roster, const char *name)
{
	for (size_t i = 0; i < roster->count; i++)
		if (!roster->key[i].renewed && strcmp(roster->key[i].name, name) == 0)
			return &roster->key[i];
	return NULL;
}

/*
 * The successor may be absent from the roster, if a recovery stopped before its new key was paired.
 */
const char *
pf_roster_successor(const struct pf_roster *roster, const struct pf_roster_key *key)
{
	const struct pf_roster_key *successor = pf_roster_find(roster, key->successor);

	return successor != NULL ? successor->name : NULL;
}

const struct pf_roster_key *
pf_roster_latest(const struct pf_roster *roster, const struct pf_roster_key *key)
{
	for (size_t steps = 0; key->renewed && steps < roster->count; steps++)
		for (size_t i = 0; i < roster->count; i++)
			if (prs_same_id(roster->key[i].former, key->id))
				key = &roster->key[i];
	return key;
}

enum prs_platform_result
pf_roster_lost(const struct pf_roster_key **lost, struct prs_platform *platform,
    const struct pf_roster *roster, const char *name)
{
	char known[PF_MESSAGE_SIZE / 2] = "";

	if ((*lost = pf_roster_named(roster, name)) != NULL)
		return PF_OK;
	for (size_t i = 0, len = 0; i < roster->count; i++, len = strlen(known))
		if (!roster->key[i].renewed)
			snprintf(known + len, sizeof(known) - len, "%s\"%s\"", len > 0 ? ", " : "",
			    roster->key[i].name);
	return PF_FAIL(platform, PRS_PLATFORM_ERR_NOT_PAIRED,
	    "The backup \"%s\" knows no key named \"%.*s\"; it knows %s. Check the name, or plug "
	    "in the backup that was paired with the lost key.",
	    roster->home.name, PRS_MAX_NAME, name, known);
}
