/* Words the gaps and faults in a key's records. */
#include <stdio.h>

#include "platform/lib/base/message.h"
#include "platform/lib/records/label.h"
#include "platform/lib/records/warn.h"

#define MAX_GAPS_NAMED 8

static bool
was_seen(const struct pf_key_records *key_records, uint32_t number)
{
	return (key_records->seen[number / 8] >> number % 8 & 1) != 0;
}

/* Lists the first gaps, as in "2, 5-7, ...", and counts the records in all of them. */
static size_t
list_gaps(char *out, size_t size, const struct pf_key_records *key_records, uint32_t end)
{
	size_t missing = 0, gaps = 0, len = 0;

	for (uint32_t first = 0, next; first < end; first = next + 1) {
		for (next = first; next < end && !was_seen(key_records, next);)
			next++;
		if (next == first)
			continue;
		missing += next - first;
		if (++gaps <= MAX_GAPS_NAMED)
			len += (size_t)snprintf(
			    out + len, size - len, "%s%u", gaps > 1 ? ", " : "", first);
		if (gaps <= MAX_GAPS_NAMED && next - first > 1)
			len += (size_t)snprintf(out + len, size - len, "-%u", next - 1);
	}
	if (gaps > MAX_GAPS_NAMED)
		snprintf(out + len, size - len, ", ...");
	return missing;
}

bool
pf_key_records_warn(
    struct prs_platform *platform, const struct pf_key_records *key_records, uint32_t expected)
{
	char gaps[(MAX_GAPS_NAMED + 1) * sizeof(", 4294967295-4294967295")];
	uint32_t end = key_records->end > expected ? key_records->end : expected;
	size_t missing = list_gaps(gaps, sizeof(gaps), key_records, end);
	const char *name = key_records->key->name;

	if (key_records->end == 0)
		pf_say(platform, PRS_PLATFORM_WARNING, "The service has no good record of \"%s\".",
		    name);
	else if (missing > 0)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "The service lacks %zu record%s of \"%s\": number %s.", PRS_PLURAL(missing),
		    name, gaps);
	if (key_records->unreadable > 0)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "The backup refused %zu record%s of \"%s\" as forged, foreign, damaged or of a "
		    "later version.",
		    PRS_PLURAL(key_records->unreadable), name);
	if (key_records->repeated > 0)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "The service repeated %zu record%s of \"%s\", which does no harm.",
		    PRS_PLURAL(key_records->repeated), name);
	return key_records->end == 0 || missing > 0 || key_records->unreadable > 0;
}

void
pf_key_records_warn_of_secrets(
    struct prs_platform *platform, const struct pf_key_records *key_records)
{
	for (size_t i = 0; i < key_records->credentials.count; i++) {
		const struct pf_record *record = key_records->credentials.record[i];

		if (!record->deleted && !record->superseded)
			pf_record_warn_of_secrets(platform, record, key_records->key->name);
	}
}

void
pf_record_warn_of_secrets(
    struct prs_platform *platform, const struct pf_record *record, const char *key_name)
{
	char label[PF_LABEL_SIZE];

	if (record->core.traits & PRS_TRAIT_SECRETS)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "%s keeps a secret on \"%s\" (hmac-secret, PRF or a blob). Another key gets "
		    "the login, but not that secret or what it unlocks.",
		    pf_record_label(label, record), key_name);
}
