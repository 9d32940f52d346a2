#include <stdlib.h>
#include <string.h>

#include "client.h"
#include "prs/crypto.h"

#define MAX_FAKES 32

static struct fake *fakes;
static size_t fake_count;

int
client_start(void **state)
{
	(void)state;
	fakes = calloc(MAX_FAKES, sizeof(*fakes));
	return fakes == NULL;
}

int
client_stop(void **state)
{
	(void)state;
	free(fakes);
	return 0;
}

struct prs_writer *
op(struct fake *fake, enum prs_op code, size_t arguments)
{
	fake->message = PRS_WRITER(fake->message_buffer);
	prs_write_uint(&fake->message, code);
	prs_write_array(&fake->message, arguments);
	return &fake->message;
}

struct exchange {
	uint8_t hash[PRS_HASH_LEN];
	bool pin;
};

static void
check_request_size(struct prs_bytes input, const struct exchange *exchange)
{
	uint8_t buffer[PRS_MAX_REQUEST - 1]; /* less the command */
	struct prs_writer w = PRS_WRITER(buffer);

	prs_write_map(&w, exchange->pin ? 5 : 4);
	prs_write_uint(&w, PRS_GA_RP_ID);
	prs_write_string(&w, PRS_RESERVED_RP_ID);
	prs_write_uint(&w, PRS_GA_CLIENT_DATA_HASH);
	prs_write_bytes(&w, PRS_ARRAY(exchange->hash));
	prs_write_uint(&w, PRS_GA_EXTENSIONS);
	prs_write_map(&w, 1);
	prs_write_string(&w, PRS_EXTENSION);
	prs_write_raw(&w, input);
	if (exchange->pin) {
		prs_write_uint(&w, PRS_GA_PIN_AUTH);
		prs_write_bytes(&w, PRS_ARRAY(exchange->hash));
		prs_write_uint(&w, PRS_GA_PIN_PROTOCOL);
		prs_write_uint(&w, 2);
	} else {
		prs_write_uint(&w, PRS_GA_OPTIONS);
		prs_write_map(&w, 1);
		prs_write_string(&w, "up");
		prs_write_bool(&w, false);
	}
	assert_false(w.failed || input.len == 0);
}

static void
write_mac(struct fake *fake, const struct exchange *exchange)
{
	uint8_t count[sizeof(fake->counter)], mac[PRS_HASH_LEN];
	struct prs_writer counter = PRS_WRITER(count);
	const struct prs_bytes parts[] = { PRS_ARRAY(PRS_LABEL_REQUEST), PRS_ARRAY(count),
		PRS_ARRAY(exchange->hash), prs_written(&fake->message) };

	prs_write_be(&counter, ++fake->counter, sizeof(count));
	assert_ok(prs_crypto_hmac(mac, fake->key, parts, PRS_COUNT(parts)));
	prs_write_bytes(&fake->message, PRS_ARRAY(mac));
}

static enum prs_result
operate(struct fake *fake, void *arg)
{
	const struct exchange *exchange = arg;

	return prs_ext_operate(
	    &fake->reply, &fake->ext, exchange->hash, prs_written(&fake->message), exchange->pin);
}

static enum prs_result
send_message(struct fake *fake, struct exchange *exchange)
{
	bool with_mac = fake->in_ceremony && !exchange->pin;
	struct prs_reader reply, outputs;
	struct prs_bytes input;
	enum prs_result r;

	if (with_mac)
		write_mac(fake, exchange);
	prs_wrap_array(&fake->message, 0, with_mac ? 3 : 2);
	input = prs_written(&fake->message);
	if (exchange->pin)
		assert_ok(prs_crypto_sha256(exchange->hash, &input, 1));
	check_request_size(input, exchange);
	if ((r = transact(fake, operate, exchange)) != PRS_OK)
		return r;
	assert_true(1 + fake->reply.len <= PRS_MAX_REPLY);
	reply = prs_read_document(prs_written(&fake->reply));
	assert_true(prs_map_int(&outputs, &reply, PRS_GA_REPLY_UNSIGNED));
	assert_true(prs_map_text(&fake->result, &outputs, PRS_EXTENSION));
	prs_read_tuple(&fake->result, with_mac ? 2 : 1);
	prs_read_array(&fake->result, SIZE_MAX);
	assert_false(fake->result.failed);
	return PRS_OK;
}

enum prs_result
send_op(struct fake *fake)
{
	return send_message(fake, &(struct exchange){ .pin = false });
}

struct fake *
fake_new(enum prs_role role)
{
	struct prs_reader reply, descriptor;
	struct fake *fake;

	assert_true(fake_count < MAX_FAKES);
	fake = &fakes[fake_count++];
	prs_ext_init(&fake->ext, &fake_host, fake, role);
	op(fake, PRS_OP_INFO, 0);
	assert_ok(send_op(fake));
	reply = prs_reader(prs_written(&fake->reply));
	assert_true(prs_map_int(&descriptor, &reply, PRS_GA_REPLY_CREDENTIAL));
	assert_int_equal(prs_copy(fake->id, prs_read_descriptor(&descriptor)), sizeof(fake->id));
	return fake;
}

void
write_name(struct prs_writer *w, const struct fake *fake)
{
	char name[PRS_MAX_NAME];

	memset(name, 'A' + (int)(fake - fakes), sizeof(name));
	prs_write_text(w, PRS_ARRAY(name));
}

enum prs_result
begin(struct fake *fake, enum prs_purpose purpose, const struct fake *lost, const struct fake *peer)
{
	uint8_t secret[PRS_SECRET_LEN], point[PRS_POINT_LEN], shared[PRS_SECRET_LEN];
	uint8_t buffer[sizeof(PRS_LABEL_CEREMONY) + PRS_HASH_LEN];
	struct prs_writer *args = op(fake, PRS_OP_BEGIN, 3), info = PRS_WRITER(buffer);
	struct exchange exchange = { .pin = true };
	enum prs_result r;

	assert_ok(prs_crypto_generate(secret, point));
	prs_write_uint(args, purpose);
	prs_write_array(args, lost == NULL ? 0 : peer == NULL ? 2 : 4);
	if (lost != NULL)
		prs_write_bytes(args, PRS_ARRAY(lost->id));
	if (lost != NULL && peer == NULL) {
		prs_write_bool(args, true);
	} else if (lost != NULL) {
		prs_write_bytes(args, PRS_ARRAY(peer->id));
		write_name(args, lost);
		write_name(args, fake->ext.role == PRS_ROLE_KEY ? fake : peer);
	}
	prs_write_bytes(args, PRS_ARRAY(point));
	if ((r = send_message(fake, &exchange)) != PRS_OK)
		return r;
	prs_read_fixed(point, &fake->result, sizeof(point));
	prs_write_label(&info, PRS_LABEL_CEREMONY);
	prs_write_raw(&info, PRS_ARRAY(exchange.hash));
	assert_ok(prs_crypto_ecdh(shared, secret, point));
	fake->in_ceremony = true;
	fake->counter = 0;
	return prs_crypto_hkdf(fake->key, PRS_BYTES(shared, PRS_SECRET_LEN), prs_written(&info));
}
