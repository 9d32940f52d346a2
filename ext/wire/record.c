/* Reads and writes the parts of a record, in the clear. */
#include <string.h>

#include "prs/ctap.h"
#include "prs/protocol.h"
#include "prs/record.h"

#define CORE_FIELDS 11
#define NOTE_FIELDS 4 /* that every note has */
#define CORE_TRAITS \
	(PRS_TRAIT_DISCOVERABLE | PRS_TRAIT_SECRETS | PRS_TRAIT_DELETED | PRS_TRAIT_NOTE)

enum about_key {
	ABOUT_RP_ID = 1,
	ABOUT_USER_ID,
	ABOUT_USER_NAME,
	ABOUT_DISPLAY_NAME,
	ABOUT_NOTE,
};

struct prs_bytes
prs_read_credential_id(struct prs_reader *r)
{
	struct prs_bytes id = prs_read_bytes(r, PRS_MAX_KEY_ID);

	prs_read_require(r, id.len > 0);
	return id;
}

void
prs_read_offer(struct prs_offer *offer, struct prs_reader *r)
{
	prs_read_tuple(r, 3);
	offer->serial = prs_read_u32(r);
	prs_read_require(r, offer->serial != 0);
	prs_read_fixed(offer->point, r, PRS_POINT_LEN);
	prs_read_fixed(offer->wrapped, r, PRS_WRAPPED_LEN);
}

void
prs_write_offer(struct prs_writer *w, const struct prs_offer *offer)
{
	prs_write_array(w, 3);
	prs_write_u32(w, offer->serial);
	prs_write_fixed(w, offer->point, PRS_POINT_LEN);
	prs_write_fixed(w, offer->wrapped, PRS_WRAPPED_LEN);
}

bool
prs_signed_parse(struct prs_signed *out, struct prs_bytes in)
{
	struct prs_reader r = prs_reader(in);

	prs_read_tuple(&r, 2);
	out->body = prs_read_encoding(&r);
	prs_read_fixed(out->sig, &r, PRS_SIG_LEN);
	return prs_read_end(&r);
}

/* Unknown traits and trailing items are ignored, so that an old backup reads a newer key's core. */
bool
prs_core_parse(struct prs_core *core, struct prs_bytes body)
{
	struct prs_reader r = prs_reader(body);
	size_t unknown = prs_read_open_tuple(&r, CORE_FIELDS);

	memset(core, 0, sizeof(*core));
	prs_read_require(&r, prs_read_u32(&r) == PRS_RECORD_VERSION);
	core->number = prs_read_u32(&r);
	prs_read_fixed(core->rp_hash, &r, PRS_HASH_LEN);
	core->id = prs_read_credential_id(&r);
	prs_read_fixed(core->point, &r, PRS_POINT_LEN);
	core->traits = prs_read_u32(&r) & CORE_TRAITS;
	prs_read_require(
	    &r, (core->traits & (PRS_TRAIT_NOTE | PRS_TRAIT_DELETED)) != PRS_TRAIT_NOTE);
	core->protect = prs_read_u8(&r, PRS_PROTECT_VERIFIED);
	prs_read_require(&r, core->protect >= PRS_PROTECT_NONE);
	core->hops = prs_read_u8(&r, PRS_MAX_HOPS);
	prs_read_fixed(core->rest, &r, PRS_HASH_LEN);
	if (prs_read_null(&r)) {
		prs_read_require(&r, prs_read_null(&r));
	} else {
		prs_read_require(&r, (core->traits & PRS_TRAIT_DELETED) == 0);
		prs_read_offer(&core->offer, &r);
		prs_read_fixed(core->delegation, &r, PRS_SIG_LEN);
	}
	prs_read_skip(&r, unknown);
	return prs_read_end(&r);
}

void
prs_write_core(struct prs_writer *w, const struct prs_core *core)
{
	prs_write_array(w, CORE_FIELDS);
	prs_write_u32(w, PRS_RECORD_VERSION);
	prs_write_u32(w, core->number);
	prs_write_fixed(w, core->rp_hash, PRS_HASH_LEN);
	prs_write_bytes(w, core->id);
	prs_write_fixed(w, core->point, PRS_POINT_LEN);
	prs_write_u32(w, core->traits);
	prs_write_u32(w, core->protect);
	prs_write_u32(w, core->hops);
	prs_write_fixed(w, core->rest, PRS_HASH_LEN);
	if (core->offer.serial == 0) {
		prs_write_null(w);
		prs_write_null(w);
	} else {
		prs_write_offer(w, &core->offer);
		prs_write_fixed(w, core->delegation, PRS_SIG_LEN);
	}
}

/* Consumes a map key of any type. Returns it if it is a number, and otherwise 0. */
static uint32_t
read_about_key(struct prs_reader *r)
{
	struct prs_reader key = prs_reader(prs_read_encoding(r));

	return prs_read_u32(&key);
}

/* The keys that it knows must rise, so none can occur twice. */
bool
prs_about_parse(struct prs_credential *out, struct prs_bytes part)
{
	struct prs_reader r = prs_reader(part);
	uint32_t last = 0;

	out->rp_id = out->user_id = out->user_name = out->display_name = PRS_NOTHING;
	for (size_t left = prs_read_map(&r, SIZE_MAX); left > 0; left--) {
		uint32_t key = read_about_key(&r);

		switch (key) {
		case ABOUT_RP_ID:
			out->rp_id = prs_read_bytes(&r, PRS_MAX_RP_ID);
			break;
		case ABOUT_USER_ID:
			out->user_id = prs_read_bytes(&r, PRS_MAX_USER_ID);
			break;
		case ABOUT_USER_NAME:
			out->user_name = prs_read_bytes(&r, PRS_MAX_USER_NAME);
			break;
		case ABOUT_DISPLAY_NAME:
			out->display_name = prs_read_bytes(&r, PRS_MAX_USER_NAME);
			break;
		default:
			prs_read_skip(&r, 1);
			continue;
		}
		prs_read_require(&r, key > last);
		last = key;
	}
	return prs_read_end(&r);
}

static void
write_about_member(struct prs_writer *w, enum about_key key, struct prs_bytes value, size_t max)
{
	prs_write_u32(w, key);
	prs_write_bytes(w, prs_truncate(value, max));
}

void
prs_write_about(struct prs_writer *w, const struct prs_credential *credential)
{
	prs_write_map(w, 4);
	write_about_member(w, ABOUT_RP_ID, credential->rp_id, PRS_MAX_RP_ID);
	write_about_member(w, ABOUT_USER_ID, credential->user_id, PRS_MAX_USER_ID);
	write_about_member(w, ABOUT_USER_NAME, credential->user_name, PRS_MAX_USER_NAME);
	write_about_member(w, ABOUT_DISPLAY_NAME, credential->display_name, PRS_MAX_USER_NAME);
}

/* A note without the count of renewals has at most one. */
static void
read_note(struct prs_note *note, struct prs_reader *r)
{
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
}

bool
prs_note_parse(struct prs_note *note, struct prs_bytes part)
{
	struct prs_reader r = prs_reader(part);
	size_t notes = 0;

	memset(note, 0, sizeof(*note));
	for (size_t left = prs_read_map(&r, SIZE_MAX); left > 0; left--) {
		if (read_about_key(&r) == ABOUT_NOTE) {
			read_note(note, &r);
			notes++;
		} else {
			prs_read_skip(&r, 1);
		}
	}
	return prs_read_end(&r) && notes == 1;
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
	struct prs_reader r = prs_reader(part);

	prs_read_tuple(&r, 2);
	hop->from_id = prs_read_credential_id(&r);
	hop->step = prs_read_encoding(&r);
	return prs_read_end(&r);
}

void
prs_write_hop_head(struct prs_writer *w, struct prs_bytes from_id)
{
	prs_write_array(w, 2);
	prs_write_bytes(w, from_id);
}
