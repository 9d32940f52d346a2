#include <string.h>

#include "fields.h"
#include "prs/ctap.h"
#include "prs/ext.h"
#include "prs/protocol.h"
#include "prs/record.h"

#define CORE_FIELDS 11
#define NOTE_FIELDS 4 /* that every note has */
#define CORE_TRAITS \
	(PRS_TRAIT_DISCOVERABLE | PRS_TRAIT_SECRETS | PRS_TRAIT_DELETED | PRS_TRAIT_NOTE)

#define ABOUT_FIRST 1
#define ABOUT_NOTE  5

static const struct prs_field offer_fields[] = { PRS_OFFER_FIELDS(struct prs_offer, ), PRS_END };

static const struct prs_field signed_fields[] = {
	PRS_TUPLE(2),
	PRS_VIEW(ITEM, struct prs_signed, body, 0, 0),
	PRS_FIXED(struct prs_signed, sig),
	PRS_END,
};

/* A core is its version, credential_fields, its traits, chain_fields and cover_fields. */
static const struct prs_field credential_fields[] = {
	PRS_NUMBER(struct prs_core, number, 0, 0),
	PRS_FIXED(struct prs_core, rp_hash),
	PRS_VIEW(BYTES, struct prs_core, id, 1, PRS_MAX_KEY_ID),
	PRS_FIXED(struct prs_core, point),
	PRS_END,
};

static const struct prs_field chain_fields[] = {
	PRS_NUMBER(struct prs_core, protect, PRS_PROTECT_NONE, PRS_PROTECT_VERIFIED),
	PRS_NUMBER(struct prs_core, hops, 0, PRS_MAX_HOPS),
	PRS_FIXED(struct prs_core, rest),
	PRS_END,
};

static const struct prs_field cover_fields[] = {
	PRS_OFFER_FIELDS(struct prs_core, offer.),
	PRS_FIXED(struct prs_core, delegation),
	PRS_END,
};

static const struct prs_field hop_fields[] = {
	PRS_TUPLE(2),
	PRS_VIEW(BYTES, struct prs_hop, from_id, 1, PRS_MAX_KEY_ID),
	PRS_VIEW(ITEM, struct prs_hop, step, 0, 0),
	PRS_END,
};

void
prs_read_offer(struct prs_offer *offer, struct prs_reader *r)
{
	prs_read_fields(offer, r, offer_fields);
}

void
prs_write_offer(struct prs_writer *w, const struct prs_offer *offer)
{
	prs_write_fields(w, offer, offer_fields);
}

bool
prs_signed_parse(struct prs_signed *out, struct prs_bytes in)
{
	return prs_parse_fields(out, &in, signed_fields);
}

/* A backup may lie in its drawer for years, and must still read the records of a newer key. */
bool
prs_core_parse(struct prs_core *core, struct prs_bytes body)
{
	struct prs_reader r = prs_reader(body);
	size_t unknown = prs_read_open_tuple(&r, CORE_FIELDS);

	memset(core, 0, sizeof(*core));
	prs_read_require(&r, prs_read_u32(&r) == PRS_RECORD_VERSION);
	prs_read_fields(core, &r, credential_fields);
	core->traits = prs_read_u32(&r) & CORE_TRAITS;
	prs_read_fields(core, &r, chain_fields);
	if (prs_read_null(&r))
		prs_read_require(&r, prs_read_null(&r));
	else if ((core->traits & PRS_TRAIT_DELETED) == 0)
		prs_read_fields(core, &r, cover_fields);
	else
		return false;
	prs_read_skip(&r, unknown);
	return prs_read_end(&r) &&
	    (core->traits & (PRS_TRAIT_NOTE | PRS_TRAIT_DELETED)) != PRS_TRAIT_NOTE;
}

void
prs_write_core(struct prs_writer *w, const struct prs_core *core)
{
	prs_write_array(w, CORE_FIELDS);
	prs_write_u32(w, PRS_RECORD_VERSION);
	prs_write_fields(w, core, credential_fields);
	prs_write_u32(w, core->traits);
	prs_write_fields(w, core, chain_fields);
	if (core->offer.serial == 0) {
		prs_write_null(w);
		prs_write_null(w);
	} else {
		prs_write_fields(w, core, cover_fields);
	}
}

/* The members of "about", in the order of their keys. */
static const struct prs_field about_fields[] = {
	PRS_VIEW(BYTES, struct prs_credential, rp_id, 0, PRS_MAX_RP_ID),
	PRS_VIEW(BYTES, struct prs_credential, user_id, 0, PRS_MAX_USER_ID),
	PRS_VIEW(BYTES, struct prs_credential, user_name, 0, PRS_MAX_USER_NAME),
	PRS_VIEW(BYTES, struct prs_credential, display_name, 0, PRS_MAX_USER_NAME),
};

static struct prs_bytes *
member(struct prs_credential *credential, uint32_t key)
{
	return (void *)((uint8_t *)credential + about_fields[key - ABOUT_FIRST].offset);
}

/* Reads the members of a credential or else a note. Keys that it knows must rise. */
static bool
parse_about(struct prs_credential *credential, struct prs_note *note, struct prs_reader *r)
{
	uint32_t last = 0;

	for (size_t left = prs_read_map(r, SIZE_MAX); left > 0; left--) {
		struct prs_reader number = *r;
		uint32_t key = prs_read_u32(&number);

		prs_read_skip(r, 1);
		if (key < ABOUT_FIRST || key > ABOUT_NOTE ||
		    (key == ABOUT_NOTE) != (note != NULL)) {
			prs_read_skip(r, 1);
			continue;
		}
		prs_read_require(r, key > last);
		last = key;
		if (note != NULL) {
			size_t more = prs_read_open_tuple(r, NOTE_FIELDS);

			prs_read_card(&note->card, r);
			prs_read_backup_descriptor(&note->descriptor, r);
			note->retired = prs_read_bool(r);
			note->renewals = prs_read_bool(r);
			if (more > 0) {
				note->renewals = prs_read_u8(r, PRS_MAX_HOPS);
				more--;
			}
			prs_read_skip(r, more);
		} else {
			*member(credential, key) =
			    prs_read_bytes(r, about_fields[key - ABOUT_FIRST].limit);
		}
	}
	return prs_read_end(r) && (note == NULL || last != 0);
}

bool
prs_about_parse(struct prs_credential *out, struct prs_bytes part)
{
	struct prs_reader r = prs_reader(part);

	for (uint32_t key = ABOUT_FIRST; key < ABOUT_NOTE; key++)
		*member(out, key) = PRS_NOTHING;
	return parse_about(out, NULL, &r);
}

void
prs_write_about(struct prs_writer *w, const struct prs_credential *credential)
{
	prs_write_map(w, PRS_COUNT(about_fields));
	for (uint32_t i = 0; i < PRS_COUNT(about_fields); i++) {
		const struct prs_bytes *text =
		    (const void *)((const uint8_t *)credential + about_fields[i].offset);

		prs_write_u32(w, ABOUT_FIRST + i);
		prs_write_bytes(w, prs_truncate(*text, about_fields[i].limit));
	}
}

bool
prs_note_parse(struct prs_note *note, struct prs_bytes part)
{
	struct prs_reader r = prs_reader(part);

	return parse_about(NULL, note, &r);
}

void
prs_write_note(struct prs_writer *w, const struct prs_note *note)
{
	prs_write_map(w, 1);
	prs_write_u32(w, ABOUT_NOTE);
	prs_write_array(w, NOTE_FIELDS + 1);
	prs_write_card(w, &note->card);
	prs_write_backup_descriptor(w, &note->descriptor);
	prs_write_bool(w, note->retired);
	prs_write_bool(w, note->renewals > 0);
	prs_write_u32(w, note->renewals);
}

bool
prs_hop_parse(struct prs_hop *hop, struct prs_bytes part)
{
	return prs_parse_fields(hop, &part, hop_fields);
}

void
prs_write_hop_head(struct prs_writer *w, struct prs_bytes from_id)
{
	prs_write_array(w, 2);
	prs_write_bytes(w, from_id);
}
