/* Calls the host for the credential of an entry. */
#include "credential.h"
#include "../common/crypto.h"
#include "part.h"

void
prs_credential_make(struct prs_entry *entry, struct prs_call *c)
{
	struct prs_writer id = PRS_WRITER(entry->id);

	if (prs_ok(c))
		c->status = c->host->credential_make(
		    c->arg, &id, entry->point, entry->rp_hash, entry->protect);
	prs_require(c, !id.failed, PRS_ERR_LIMIT);
	entry->id_len = id.len;
}

void
prs_credential_drop(struct prs_call *c, const struct prs_entry *entry)
{
	if (prs_ok(c))
		c->status = c->host->credential_drop(c->arg, entry->rp_hash, prs_entry_id(entry));
}

void
prs_credential_sign(uint8_t sig[PRS_SIG_LEN], struct prs_call *c, const struct prs_device *device,
    const struct prs_entry *entry, const uint8_t digest[PRS_HASH_LEN])
{
	memset(sig, 0, PRS_SIG_LEN);
	if (prs_is_reserved(c, entry->rp_hash))
		prs_device_sign(sig, c, device, digest);
	else if (prs_ok(c))
		c->status = c->host->credential_sign(
		    c->arg, sig, entry->rp_hash, prs_entry_id(entry), digest);
}

/* The hop is [from_id, [1, to_id, to_key, sig]], and sig is over S(1, from_id, to_id, to_key). */
void
prs_write_transfer_hop(struct prs_writer *w, struct prs_call *c, const struct prs_device *device,
    const struct prs_entry *from, const struct prs_target *to)
{
	uint8_t digest[PRS_HASH_LEN], sig[PRS_SIG_LEN];

	prs_hash_step(digest, c, PRS_KIND_TRANSFER, from->rp_hash, prs_entry_id(from), to);
	prs_credential_sign(sig, c, device, from, digest);
	prs_write_hop_head(w, prs_entry_id(from));
	prs_write_step_to(w, PRS_KIND_TRANSFER, to);
	prs_write_es256_signature(w, sig);
	prs_require(c, !w->failed, PRS_ERR_LIMIT);
}

void
prs_credential_describe(struct prs_credential *credential, struct prs_writer *copies,
    struct prs_call *c, const struct prs_entry *entry)
{
	struct prs_bytes details;

	memcpy(credential->rp_hash, entry->rp_hash, PRS_HASH_LEN);
	credential->id = prs_hold(copies, c, prs_entry_id(entry));
	memcpy(credential->point, entry->point, PRS_POINT_LEN);
	credential->protect = entry->protect;
	credential->discoverable = prs_entry_has(entry, PRS_TRAIT_DISCOVERABLE);
	credential->has_secrets = false;
	details = prs_hold(copies, c, prs_part_load(c, entry->number, PART_ABOUT));
	prs_require(c, prs_about_parse(credential, details), PRS_ERR_CORRUPT);
}

void
prs_credential_adopt(struct prs_call *c, const struct prs_entry *entry)
{
	uint8_t buffer[PRS_MAX_KEY_ID + PRS_MAX_STORAGE_VALUE];
	struct prs_writer copies = PRS_WRITER(buffer);
	struct prs_credential credential;

	prs_credential_describe(&credential, &copies, c, entry);
	if (prs_ok(c))
		c->status = c->host->credential_adopt(c->arg, &credential);
}
