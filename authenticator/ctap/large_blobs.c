/* authenticatorLargeBlobs: CTAP 2.1, section 6.10.2. Clients encrypt and arrange the blobs. */
#include "authenticator/ctap/device.h"
#include "authenticator/store/pin.h"
#include "authenticator/store/secret.h"
#include "authenticator/store/settings.h"
#include "prs/crypto.h"

#define NAME	     PRS_LITERAL("large blobs")
#define MAX_FRAGMENT (DEVICE_MAX_MESSAGE - 64)
#define CHECK_LEN    16 /* the array ends in the start of its own hash */

enum blob_parameter {
	PARAM_GET = 0x01,
	PARAM_SET = 0x02,
	PARAM_OFFSET = 0x03,
	PARAM_LENGTH = 0x04,
	PARAM_AUTH = 0x05,
	PARAM_PROTOCOL = 0x06,
};

enum blob_reply_key {
	REPLY_FRAGMENT = 0x01,
};

struct blob_call {
	struct device *device;
	struct field get, set, length;
	uint64_t offset;
	struct token_proof proof;
};

static enum prs_result
load(struct prs_writer *array, struct store *store)
{
	enum prs_result r = secret_load(array, store, SECRET_DEVICE, NAME);
	uint8_t hash[PRS_HASH_LEN];
	struct prs_bytes empty;

	if (r != PRS_ERR_NOT_FOUND)
		return r;
	prs_write_array(array, 0);
	empty = prs_written(array);
	if ((r = prs_crypto_sha256(hash, &empty, 1)) == PRS_OK)
		prs_write_raw(array, PRS_BYTES(hash, CHECK_LEN));
	return r;
}

static ctap_status
get(struct prs_writer *reply, const struct blob_call *call)
{
	uint8_t buffer[DEVICE_MAX_LARGE_BLOBS];
	struct prs_writer array = PRS_WRITER(buffer);
	uint64_t wanted = field_uint(call->get);
	struct prs_reader in;
	ctap_status r;

	if (call->length.present || call->proof.auth.present || call->proof.protocol.present)
		return CTAP_ERR_INVALID_PARAMETER;
	if (wanted > MAX_FRAGMENT)
		return CTAP_ERR_INVALID_LENGTH;
	if ((r = load(&array, call->device->store)) != PRS_OK)
		return r;
	if (call->offset > array.len)
		return CTAP_ERR_INVALID_PARAMETER;
	in = prs_reader(prs_written(&array));
	prs_read_raw(&in, (size_t)call->offset);
	prs_write_map(reply, 1);
	prs_write_uint(reply, REPLY_FRAGMENT);
	prs_write_bytes(reply, wanted < in.rest.len ? prs_read_raw(&in, (size_t)wanted) : in.rest);
	return PRS_OK;
}

static ctap_status
authorize(const struct blob_call *call, struct prs_bytes fragment)
{
	const uint8_t head[] = { TOKEN_PADDING, CTAP_LARGE_BLOBS, 0, (uint8_t)call->offset,
		(uint8_t)(call->offset >> 8), (uint8_t)(call->offset >> 16),
		(uint8_t)(call->offset >> 24) };
	uint8_t hash[PRS_HASH_LEN];
	const struct prs_bytes message[] = { PRS_ARRAY(head), PRS_ARRAY(hash) };
	struct device *device = call->device;
	struct key_settings settings;
	bool has_pin;
	ctap_status r;

	if ((r = pin_is_set(&has_pin, device->store)) != PRS_OK ||
	    (r = settings_load(&settings, device->store)) != PRS_OK ||
	    (!has_pin && !settings.always_uv) ||
	    (r = prs_crypto_sha256(hash, &fragment, 1)) != PRS_OK)
		return r;
	return token_check(
	    &device->token, &call->proof, TOKEN_WRITE_BLOBS, message, PRS_COUNT(message));
}

static ctap_status
save(struct store *store, struct prs_bytes array)
{
	struct prs_reader in = prs_reader(array);
	struct prs_bytes content = prs_read_raw(&in, array.len - CHECK_LEN);
	uint8_t hash[PRS_HASH_LEN];
	ctap_status r;

	if ((r = prs_crypto_sha256(hash, &content, 1)) != PRS_OK)
		return r;
	if (!prs_equal(in.rest, PRS_BYTES(hash, CHECK_LEN)))
		return CTAP_ERR_INTEGRITY_FAILURE;
	return secret_save(store, SECRET_DEVICE, NAME, array);
}

/* The stored array stays as it is until the last fragment has come. */
static ctap_status
set(const struct blob_call *call)
{
	struct upload *upload = &call->device->upload;
	struct prs_bytes fragment = field_bytes(call->set);
	uint64_t length = field_uint(call->length), sender = call->device->request->sender;
	ctap_status r;

	if (fragment.len > MAX_FRAGMENT)
		return CTAP_ERR_INVALID_LENGTH;
	if (call->offset == 0 ? length <= CHECK_LEN : call->length.present)
		return CTAP_ERR_INVALID_PARAMETER;
	if (length > sizeof(upload->buffer))
		return CTAP_ERR_LARGE_BLOB_STORAGE_FULL;
	if (call->offset != 0 && (call->offset != upload->array.len || sender != upload->sender))
		return CTAP_ERR_INVALID_SEQUENCE;
	if ((r = authorize(call, fragment)) != PRS_OK)
		return r;
	if (call->offset == 0) {
		upload->array = prs_writer(upload->buffer, (size_t)length);
		upload->sender = sender;
	}
	if (fragment.len > upload->array.size - upload->array.len)
		return CTAP_ERR_INVALID_PARAMETER;
	prs_write_raw(&upload->array, fragment);
	if (upload->array.len < upload->array.size)
		return PRS_OK;
	r = save(call->device->store, prs_written(&upload->array));
	prs_write_rewind(&upload->array, 0);
	return r;
}

ctap_status
ctap_large_blobs(struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	ctap_status status;
	struct field root = field_root(&status, parameters);
	struct field offset = field_at(root, PARAM_OFFSET, PRS_TYPE_UINT, OPTIONAL);
	const struct blob_call call = {
		.device = device,
		.get = field_at(root, PARAM_GET, PRS_TYPE_UINT, OPTIONAL),
		.set = field_at(root, PARAM_SET, PRS_TYPE_BYTES, OPTIONAL),
		.length = field_at(root, PARAM_LENGTH, PRS_TYPE_UINT, OPTIONAL),
		.offset = field_uint(offset),
		.proof = token_proof(root, PARAM_AUTH, PARAM_PROTOCOL),
	};

	if (status != PRS_OK)
		return status;
	if (!offset.present || call.get.present == call.set.present)
		return CTAP_ERR_INVALID_PARAMETER;
	return call.get.present ? get(reply, &call) : set(&call);
}
