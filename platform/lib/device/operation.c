/* Frames an operation, adds its MAC, and checks the MAC of its result. */
#include <string.h>
#include <time.h>

#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/transport.h"
#include "prs/crypto.h"

struct prs_writer *
pf_op(struct prs_dev *dev, enum prs_op op, size_t arguments)
{
	dev->message = PRS_WRITER(dev->message_buffer);
	prs_write_uint(&dev->message, op);
	prs_write_array(&dev->message, arguments);
	return &dev->message;
}

static bool
authenticate(uint8_t mac[PRS_HASH_LEN], const struct prs_dev *dev, const char *label,
    const struct pf_exchange *exchange, struct prs_bytes message)
{
	uint8_t buffer[sizeof(PRS_LABEL_REQUEST) + sizeof(uint32_t)];
	struct prs_writer head = PRS_WRITER(buffer);
	struct prs_bytes parts[] = { PRS_NOTHING, PRS_ARRAY(exchange->client_data_hash), message };

	prs_write_label(&head, label);
	prs_write_be(&head, dev->ceremony.counter, sizeof(uint32_t));
	parts[0] = prs_written(&head);
	return prs_crypto_hmac(mac, dev->ceremony.key, parts, PRS_COUNT(parts)) == PRS_OK;
}

/* Completes the message to [op, args, ? mac]. */
static bool
frame(struct prs_dev *dev, struct pf_exchange *exchange)
{
	struct prs_writer *w = &dev->message;
	uint8_t mac[PRS_HASH_LEN];
	struct prs_bytes input;

	if (dev->ceremony.open) {
		dev->ceremony.counter++;
		dev->ceremony.used = time(NULL);
		if (!authenticate(mac, dev, PRS_LABEL_REQUEST, exchange, prs_written(w)))
			return false;
		prs_write_bytes(w, PRS_ARRAY(mac));
	}
	prs_wrap_array(w, 0, dev->ceremony.open ? 3 : 2);
	input = prs_written(w);
	return exchange->pin == NULL ||
	    prs_crypto_sha256(exchange->client_data_hash, &input, 1) == PRS_OK;
}

static enum prs_platform_result
unframe(struct prs_reader *result, struct prs_dev *dev, const struct pf_exchange *exchange,
    struct prs_reader output)
{
	uint8_t mac[PRS_HASH_LEN];

	prs_read_tuple(&output, dev->ceremony.open ? 2 : 1);
	*result = prs_reader(prs_read_item(&output));
	if (dev->ceremony.open) {
		if (!authenticate(mac, dev, PRS_LABEL_REPLY, exchange, result->rest))
			return pf_dev_no_memory(dev);
		prs_read_require(
		    &output, prs_equal(PRS_ARRAY(mac), prs_read_bytes(&output, PRS_HASH_LEN)));
	}
	return pf_dev_parsed(dev, &output);
}

static enum prs_platform_result
send_message(struct prs_reader *result, struct prs_dev *dev, struct pf_exchange *exchange)
{
	enum prs_platform_result r;
	struct prs_bytes output;

	*result = (struct prs_reader){ .failed = true };
	if (exchange->assert == NULL || !frame(dev, exchange))
		return pf_dev_no_memory(dev);
	if (dev->message.failed)
		return pf_dev_fail(dev, FIDO_ERR_REQUEST_TOO_LARGE);
	r = dev->ops->send(&output, dev, exchange);
	return r == PF_OK ? unframe(result, dev, exchange, prs_reader(output)) : r;
}

enum prs_platform_result
pf_op_verified(struct prs_reader *result, uint8_t client_data_hash[PRS_HASH_LEN],
    struct prs_dev *dev, const char *pin)
{
	struct pf_exchange exchange = { .assert = fido_assert_new(), .pin = pin };
	enum prs_platform_result r = send_message(result, dev, &exchange);

	prs_copy(client_data_hash, PRS_ARRAY(exchange.client_data_hash));
	fido_assert_free(&exchange.assert);
	return r;
}

enum prs_platform_result
pf_op_call(struct prs_reader *result, struct prs_dev *dev)
{
	uint8_t client_data_hash[PRS_HASH_LEN];

	return pf_op_verified(result, client_data_hash, dev, NULL);
}

enum prs_platform_result
pf_op_tuple(struct prs_reader *result, struct prs_dev *dev, size_t count)
{
	enum prs_platform_result r = pf_op_call(result, dev);

	prs_read_tuple(result, count);
	return r;
}

enum prs_platform_result
pf_op_run(struct prs_dev *dev)
{
	struct prs_reader result;
	enum prs_platform_result r = pf_op_tuple(&result, dev, 0);

	return r == PF_OK ? pf_dev_parsed(dev, &result) : r;
}

enum prs_platform_result
pf_op_login(
    fido_assert_t *assert, struct prs_dev *dev, const uint8_t client_data_hash[PRS_HASH_LEN])
{
	struct pf_exchange exchange = { .assert = assert };
	struct prs_reader result;

	prs_copy(exchange.client_data_hash, PRS_BYTES(client_data_hash, PRS_HASH_LEN));
	pf_op(dev, PRS_OP_LOGIN, 0);
	return send_message(&result, dev, &exchange);
}

void
pf_op_suspend(struct pf_op_state *state, const struct prs_dev *dev)
{
	state->status = dev->status;
	state->message = dev->message;
	state->error = dev->transport->error;
	state->output = dev->transport->output;
	memcpy(state->message_buffer, dev->message_buffer, sizeof(state->message_buffer));
	memcpy(state->reply, dev->transport->reply, sizeof(state->reply));
}

void
pf_op_resume(struct prs_dev *dev, struct pf_op_state *state)
{
	dev->status = state->status;
	dev->message = state->message;
	dev->transport->error = state->error;
	dev->transport->output = state->output;
	memcpy(dev->message_buffer, state->message_buffer, sizeof(state->message_buffer));
	memcpy(dev->transport->reply, state->reply, sizeof(state->reply));
	prs_wipe(state, sizeof(*state));
}
