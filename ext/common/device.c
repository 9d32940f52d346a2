/* Stores the device's root, and derives its keys from it. */
#include "device.h"
#include "crypto.h"
#include "storage.h"

#define IDENTITY_KEY  LABEL("identity")
#define AGREEMENT_KEY LABEL("agreement")

void
prs_device_id(uint8_t id[PRS_DEVICE_ID_LEN], struct prs_call *c, const struct prs_card *card)
{
	uint8_t buffer[PRS_CARD_PREIMAGE_LEN], hash[PRS_HASH_LEN];
	struct prs_writer preimage = PRS_WRITER(buffer);

	prs_write_card_preimage(&preimage, card);
	prs_hash(hash, c, prs_written(&preimage));
	memcpy(id, hash, PRS_DEVICE_ID_LEN);
}

static void
derive_public_key(uint8_t point[PRS_POINT_LEN], struct prs_call *c,
    const uint8_t root[PRS_SECRET_LEN], const char *label)
{
	uint8_t secret[PRS_SECRET_LEN];

	prs_derive(secret, c, root, label, PRS_NOTHING);
	prs_public_key(point, c, secret);
	WIPE(secret);
}

/* A root whose keys are out of range fails the call, so it is not stored. */
static void
create_from_root(struct prs_device *device, struct prs_call *c, enum prs_role role,
    const uint8_t root[PRS_SECRET_LEN])
{
	const struct prs_storage_name name = prs_name(STORED_DEVICE);
	struct prs_writer value;

	memcpy(device->root, root, PRS_SECRET_LEN);
	device->card.role = role;
	derive_public_key(device->card.identity, c, root, IDENTITY_KEY);
	derive_public_key(device->card.agreement, c, root, AGREEMENT_KEY);
	prs_device_id(device->id, c, &device->card);

	value = prs_value_begin(c);
	prs_write_fixed(&value, root, PRS_SECRET_LEN);
	prs_write_card(&value, &device->card);
	prs_save(c, &name, &value);
}

void
prs_device_create(struct prs_device *device, struct prs_call *c, enum prs_role role)
{
	uint8_t root[PRS_SECRET_LEN];

	prs_random(root, c, sizeof(root));
	create_from_root(device, c, role, root);
	WIPE(root);
}

enum prs_result
prs_ext_set_root(struct prs_ext *ext, const uint8_t root[PRS_SECRET_LEN])
{
	struct prs_device device;
	struct prs_call call;

	prs_call_start(&call, ext);
	create_from_root(&device, &call, ext->role, root);
	WIPE(device);
	return prs_call_finish(&call);
}

void
prs_device_load(struct prs_device *device, struct prs_call *c, enum prs_role role)
{
	const struct prs_storage_name name = prs_name(STORED_DEVICE);
	struct prs_reader value;

	if (!prs_load(&value, c, &name)) {
		prs_device_create(device, c, role);
		return;
	}
	prs_read_fixed(device->root, &value, PRS_SECRET_LEN);
	prs_read_card(&device->card, &value);
	prs_read_require(&value, device->card.role == role);
	prs_load_end(c, &value);
	prs_device_id(device->id, c, &device->card);
}

void
prs_device_sign(uint8_t sig[PRS_SIG_LEN], struct prs_call *c, const struct prs_device *device,
    const uint8_t digest[PRS_HASH_LEN])
{
	uint8_t identity_key[PRS_SECRET_LEN];

	prs_derive(identity_key, c, device->root, IDENTITY_KEY, PRS_NOTHING);
	prs_sign(sig, c, identity_key, digest);
	WIPE(identity_key);
}

/* The secret depends only on the two cards, so earlier records stay readable if they pair again. */
void
prs_pair_secret(uint8_t out[PRS_SECRET_LEN], struct prs_call *c, const struct prs_device *device,
    const struct prs_card *peer, bool leads)
{
	uint8_t ids[2][PRS_DEVICE_ID_LEN], agreement_key[PRS_SECRET_LEN];

	memcpy(ids[leads ? 0 : 1], device->id, PRS_DEVICE_ID_LEN);
	prs_device_id(ids[leads ? 1 : 0], c, peer);
	prs_derive(agreement_key, c, device->root, AGREEMENT_KEY, PRS_NOTHING);
	prs_agree(out, c, agreement_key, peer->agreement, LABEL("pair"), PRS_ARRAY(ids));
	WIPE(agreement_key);
}
