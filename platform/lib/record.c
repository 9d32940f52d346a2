/* One record in the clear. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "prs/crypto.h"
#include "soft/host.h"
#include "survey.h"

#define HASH_SHOWN   8
#define LABEL_RECORD "prsRecovery record v1"

struct prs_bytes
pf_record_part(const struct pf_record *record, size_t index)
{
	struct prs_reader parts = prs_reader(PRS_BYTES(record->parts, record->len));

	for (size_t i = 0; i < index; i++)
		prs_read_bytes(&parts, PRS_MAX_PART);
	return prs_read_bytes(&parts, PRS_MAX_PART);
}

struct prs_bytes
pf_record_id(const struct pf_record *record, size_t position)
{
	struct prs_hop hop;

	return prs_hop_parse(&hop, pf_record_part(record, PRS_FIXED_PARTS + position)) ?
	    hop.from_id :
	    record->core.id;
}

/* Whether the parts are those that the core names, in their order. */
static bool
is_whole(struct pf_record *record, size_t count)
{
	uint8_t rest[PRS_HASH_LEN] = { 0 };
	struct prs_signed object;
	struct prs_hop hop;

	if (!prs_signed_parse(&object, pf_record_part(record, 0)) ||
	    !prs_core_parse(&record->core, object.body) ||
	    count != (size_t)PRS_FIXED_PARTS + record->core.hops)
		return false;
	for (size_t i = 1; i < count; i++) {
		const struct prs_bytes parts[] = { PRS_ARRAY(rest), pf_record_part(record, i) };

		if (prs_crypto_sha256(rest, parts, PRS_COUNT(parts)) != PRS_OK ||
		    (i >= PRS_FIXED_PARTS && !prs_hop_parse(&hop, parts[1])))
			return false;
	}
	return prs_equal(PRS_ARRAY(rest), PRS_ARRAY(record->core.rest)) &&
	    record->core.number < PRS_SERVICE_MAX_KEY_RECORDS;
}

enum prs_platform_result
pf_record_new(
    struct pf_record **out, struct prs_platform *platform, struct prs_bytes parts, size_t count)
{
	if ((*out = calloc(1, sizeof(**out) + parts.len)) == NULL)
		return PF_NO_MEMORY(platform);
	(*out)->len = prs_copy((*out)->parts, parts);
	errno = 0;
	if (is_whole(*out, count))
		return PF_OK;
	pf_record_free(out);
	return errno == ENOMEM ? PF_NO_MEMORY(platform) : PF_OK;
}

/* A note holds a backup's offer secret. */
void
pf_record_free(struct pf_record **record)
{
	if (*record != NULL && ((*record)->core.traits & PRS_TRAIT_NOTE))
		prs_wipe((*record)->parts, (*record)->len);
	free(*record);
	*record = NULL;
}

enum prs_result
pf_record_verify(const struct pf_record *record, const uint8_t identity[PRS_POINT_LEN])
{
	static const uint8_t label[] = LABEL_RECORD; /* with its NUL */
	struct prs_bytes message[] = { PRS_ARRAY(label), PRS_NOTHING };
	uint8_t digest[PRS_HASH_LEN];
	struct prs_signed object;

	if (!prs_signed_parse(&object, pf_record_part(record, 0)))
		return PRS_ERR_FORGED;
	message[1] = object.body;
	if (prs_crypto_sha256(digest, message, PRS_COUNT(message)) != PRS_OK)
		return PRS_ERR_HOST;
	return prs_crypto_verify(object.sig, identity, digest);
}

bool
pf_record_is_nameless(const struct pf_record *record)
{
	static const uint8_t no_site[PRS_HASH_LEN];

	return (record->core.traits & PRS_TRAIT_DELETED) != 0 &&
	    prs_equal(PRS_ARRAY(record->core.rp_hash), PRS_ARRAY(no_site));
}

bool
pf_record_is_written_off(const struct pf_record *record)
{
	return pf_record_is_nameless(record) &&
	    prs_equal(record->core.id, PRS_LITERAL(PF_WRITTEN_OFF));
}

const char *
pf_site_name(char out[PF_LABEL_SIZE], struct prs_bytes rp_id, const uint8_t rp_hash[PRS_HASH_LEN])
{
	char hash[2 * HASH_SHOWN + 1];

	if (rp_id.len > 0)
		return prs_text_escape(out, PF_LABEL_SIZE, rp_id);
	snprintf(out, PF_LABEL_SIZE, "U2F site %s", pf_hex(hash, PRS_BYTES(rp_hash, HASH_SHOWN)));
	return out;
}

const char *
pf_label(char out[PF_LABEL_SIZE], const struct prs_credential *about)
{
	char user[PRS_ESCAPED_SIZE(PRS_MAX_USER_NAME)];
	size_t len = strlen(pf_site_name(out, about->rp_id, about->rp_hash));

	if (about->user_name.len > 0)
		snprintf(out + len, PF_LABEL_SIZE - len, " (%s)",
		    prs_text_escape(user, sizeof(user), about->user_name));
	return out;
}

struct prs_credential
pf_record_about(const struct pf_record *record)
{
	struct prs_credential about = { 0 };

	prs_about_parse(&about, pf_record_part(record, 1));
	memcpy(about.rp_hash, record->core.rp_hash, PRS_HASH_LEN);
	return about;
}

const char *
pf_record_site(char out[PF_LABEL_SIZE], const struct pf_record *record)
{
	return pf_site_name(out, pf_record_about(record).rp_id, record->core.rp_hash);
}

const char *
pf_record_label(char out[PF_LABEL_SIZE], const struct pf_record *record)
{
	const struct prs_credential about = pf_record_about(record);
	char name[PF_NAME_SIZE];
	struct prs_note note;

	if (record->core.number == PRS_IDENTITY) {
		snprintf(out, PF_LABEL_SIZE, "the key's identity");
		return out;
	}
	if ((record->core.traits & PRS_TRAIT_NOTE) == 0 ||
	    !prs_note_parse(&note, pf_record_part(record, 1)))
		return pf_label(out, &about);
	snprintf(out, PF_LABEL_SIZE, "The backup \"%s\"",
	    prs_text_escape(name, sizeof(name), note.descriptor.backup_name));
	prs_wipe(&note, sizeof(note));
	return out;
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
