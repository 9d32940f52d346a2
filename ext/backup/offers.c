/* OFFERS, and the wrapping of a recovery key pair's private key under the backup's root. */
#include "offers.h"
#include "../common/seal.h"
#include "../common/signed.h"
#include "../common/storage.h"
#include "operations.h"

#define OFFERS_A_REPLY 6
#define CONTEXT_LEN    (sizeof(uint32_t) + PRS_POINT_LEN)

uint32_t
prs_last_serial(struct prs_call *c)
{
	const struct prs_storage_name name = prs_name(STORED_SERIAL);
	struct prs_reader value;
	uint32_t serial;

	if (!prs_load(&value, c, &name))
		return 0;
	serial = prs_read_u32(&value);
	prs_load_end(c, &value);
	return serial;
}

static void
save_last_serial(struct prs_call *c, uint32_t serial)
{
	const struct prs_storage_name name = prs_name(STORED_SERIAL);
	struct prs_writer value = prs_value_begin(c);

	prs_write_u32(&value, serial);
	prs_save(c, &name, &value);
}

void
prs_offer_secret(uint8_t out[PRS_SECRET_LEN], struct prs_call *c, const struct prs_device *device)
{
	prs_derive(out, c, device->root, LABEL("offer secret"), PRS_NOTHING);
}

/* The seal of a private key, which opens only beside the offer's own serial and public key. */
static struct prs_seal
wrapping(
    uint8_t buffer[CONTEXT_LEN], const struct prs_device *device, const struct prs_offer *offer)
{
	struct prs_writer context = prs_writer(buffer, CONTEXT_LEN);

	prs_write_be(&context, offer->serial, sizeof(offer->serial));
	prs_write_copy(&context, offer->point, PRS_POINT_LEN);
	return (struct prs_seal){ SEALED_KEY, device->root, prs_written(&context) };
}

void
prs_offer_unwrap(uint8_t private_key[PRS_SECRET_LEN], struct prs_call *c,
    const struct prs_device *device, const struct prs_offer *offer)
{
	uint8_t context[CONTEXT_LEN], buffer[PRS_WRAPPED_LEN] = { 0 };
	const struct prs_seal seal = wrapping(context, device, offer);
	struct prs_writer content = PRS_WRITER(buffer);

	prs_unseal(&content, c, &seal, PRS_ARRAY(offer->wrapped));
	prs_require(c, content.len == PRS_SECRET_LEN, PRS_ERR_FORGED);
	memcpy(private_key, buffer, PRS_SECRET_LEN);
	WIPE(buffer);
}

/* Makes a key pair. The private key is wrapped where it lies, so no other copy exists. */
static void
make_offer(
    struct prs_offer *offer, struct prs_call *c, const struct prs_device *device, uint32_t serial)
{
	struct prs_writer wrapped = PRS_WRITER(offer->wrapped);
	uint8_t context[CONTEXT_LEN];
	struct prs_seal seal;

	offer->serial = serial;
	prs_make_key(prs_write_space(&wrapped, PRS_SECRET_LEN), offer->point, c);
	seal = wrapping(context, device, offer);
	prs_seal(&wrapped, 0, c, &seal);
	if (!prs_ok(c))
		WIPE(offer->wrapped);
}

/* Writes [serial, sealed], where the seal holds the offer as the backup's identity signed it. */
static void
write_offer(struct prs_writer *w, struct prs_call *c, const struct prs_device *device,
    const uint8_t offer_secret[PRS_SECRET_LEN], const struct prs_offer *offer)
{
	size_t mark;

	prs_write_array(w, 2);
	prs_write_u32(w, offer->serial);
	mark = w->len;
	prs_write_offer(w, offer);
	prs_sign_item(w, mark, c, device, SIGNED_OFFER);
	prs_seal(w, mark, c, &(struct prs_seal){ .kind = SEALED_OFFER, .secret = offer_secret });
	prs_wrap_bytes(w, mark);
}

/*
 * OFFERS: makes up to six offers. Their serials go on from the last one or from args->above, which
 * is higher if the backup's state is an older copy.
 */
void
prs_op_offers(
    struct prs_call *c, const struct prs_device *device, const struct prs_offers_args *args)
{
	const uint32_t count = args->count < OFFERS_A_REPLY ? args->count : OFFERS_A_REPLY;
	uint32_t serial = prs_last_serial(c);
	uint8_t offer_secret[PRS_SECRET_LEN];
	struct prs_offer offer;

	if (serial < args->above)
		serial = args->above;
	prs_require(c, serial <= UINT32_MAX - count, PRS_ERR_LIMIT);
	prs_offer_secret(offer_secret, c, device);
	prs_write_array(&c->reply, count);
	for (uint32_t i = 0; i < count; i++) {
		make_offer(&offer, c, device, ++serial);
		write_offer(&c->reply, c, device, offer_secret, &offer);
	}
	save_last_serial(c, serial);
	WIPE(offer_secret);
}
