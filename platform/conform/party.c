/* Sends an operation to the device or a peer, and checks all that every reply must keep to. */
#include <stdio.h>
#include <stdlib.h>

#include "conform.h"

static struct party *parties;

struct party *
party_new(struct prs_dev *dev, enum prs_role role)
{
	static uint8_t count;
	struct party *party = calloc(1, sizeof(*party));

	if (party == NULL || (dev == NULL && (party->peer = peer_new(role)) == NULL)) {
		fputs("prs-conform: Out of memory.\n", stderr);
		exit(EXIT_FAILURE);
	}
	party->dev = dev;
	party->next = parties;
	snprintf(party->name, sizeof(party->name), "conform %u", count++);
	if (dev == NULL)
		identify(party);
	return parties = party;
}

void
parties_free(void)
{
	for (struct party *party; (party = parties) != NULL; free(party)) {
		parties = party->next;
		peer_free(party->peer);
		prs_wipe(&party->ceremony, sizeof(party->ceremony));
	}
}

void
keep(struct blob *blob, struct prs_bytes bytes)
{
	blob->len = expect(bytes.len <= sizeof(blob->bytes),
			"A value has %zu bytes, of at most %zu.", bytes.len, sizeof(blob->bytes)) ?
	    prs_copy(blob->bytes, bytes) :
	    0;
}

struct prs_bytes
altered(struct prs_bytes bytes, size_t at)
{
	static struct blob copy;

	keep(&copy, bytes);
	if (at < copy.len)
		copy.bytes[at] ^= 1;
	return VIEW(copy);
}

void
hash(uint8_t out[PRS_HASH_LEN], struct prs_bytes bytes, struct prs_bytes more)
{
	const struct prs_bytes parts[] = { bytes, more };

	expect(prs_crypto_sha256(out, parts, PRS_COUNT(parts)) == PRS_OK, "OpenSSL failed.");
}

bool
expect_status(const struct party *party, int status, int wanted)
{
	if (party->peer != NULL)
		return expect(status == wanted,
		    "The program's %s, given what the device made, answered %s with %s.",
		    party->card.role == PRS_ROLE_KEY ? "key" : "backup", party->operation,
		    status_name(status));
	return expect(status == wanted, "%s gave %s, not %s.", party->operation,
	    status_name(status), status_name(wanted));
}

bool
expect_read(const struct party *party, const struct prs_reader *r)
{
	return expect(prs_read_end(r), "The reply to %s is malformed.", party->operation);
}

static void
authenticate(uint8_t mac[PRS_HASH_LEN], const struct party *party, const char *label,
    struct prs_bytes message)
{
	uint8_t buffer[sizeof(party->ceremony.counter)];
	struct prs_writer counter = PRS_WRITER(buffer);
	const struct prs_bytes parts[] = { PRS_BYTES(label, strlen(label) + 1), PRS_ARRAY(buffer),
		PRS_ARRAY(party->hash), message };

	prs_write_be(&counter, party->ceremony.counter, sizeof(buffer));
	expect(prs_crypto_hmac(mac, party->ceremony.key, parts, PRS_COUNT(parts)) == PRS_OK,
	    "OpenSSL failed.");
}

static void
write_arguments(struct prs_writer *w, const struct argument *argument)
{
	size_t mark = w->len, count = 0;

	for (; argument->type != PRS_TYPE_NONE; argument++, count++)
		if (argument->type == PRS_TYPE_UINT)
			prs_write_u32(w, argument->number);
		else if (argument->type == PRS_TYPE_BOOL)
			prs_write_bool(w, argument->number != 0);
		else if (argument->type == PRS_TYPE_BYTES)
			prs_write_bytes(w, argument->bytes);
		else if (argument->type == PRS_TYPE_TEXT)
			prs_write_text(w, argument->bytes);
		else
			prs_write_raw(w, argument->bytes);
	prs_wrap_array(w, mark, count);
}

/* Gives the extension's output. */
static struct prs_reader
read_assertion(struct party *party, uint32_t op, struct prs_bytes reply)
{
	struct prs_reader map = prs_read_document(reply), value, output;
	struct prs_auth_data auth_data;
	uint8_t rp_hash[PRS_HASH_LEN];

	expect(!map.failed, "The reply to %s is not canonical CBOR.", party->operation);
	prs_map_int(&value, &map, PRS_GA_REPLY_CREDENTIAL);
	/* These three operations are exempt, because they give the id or change it. */
	expect(prs_equal(prs_read_descriptor(&value), PRS_ARRAY(party->id)) || op == PRS_OP_INFO ||
		op == PRS_OP_RENEW || op == PRS_OP_RETIRE,
	    "The reply to %s does not name the device id.", party->operation);
	prs_map_int(&value, &map, PRS_GA_REPLY_AUTH_DATA);
	party->auth_data = prs_read_bytes(&value, PRS_MAX_REPLY);
	hash(rp_hash, PRS_LITERAL(PRS_RESERVED_RP_ID), PRS_NOTHING);
	expect(prs_auth_data_parse(&auth_data, party->auth_data, false) &&
		prs_equal(auth_data.rp_hash, PRS_ARRAY(rp_hash)) && auth_data.counter == 0 &&
		(auth_data.flags & (PRS_FLAG_AT | PRS_FLAG_ED)) == 0,
	    "The authData of %s is not 37 bytes for the reserved RP id, with counter 0.",
	    party->operation);
	prs_map_int(&value, &map, PRS_GA_REPLY_SIGNATURE);
	party->signature = prs_read_bytes(&value, PRS_MAX_REPLY);
	expect(!value.failed && (party->signature.len > 0) == (op == PRS_OP_LOGIN),
	    "The signature of %s must be empty, unless it is a LOGIN.", party->operation);
	prs_map_int(&value, &map, PRS_GA_REPLY_UNSIGNED);
	prs_map_text(&output, &value, PRS_EXTENSION);
	return output;
}

static void
read_response(struct party *party, struct prs_reader output, bool with_mac, int results)
{
	uint8_t mac[PRS_HASH_LEN];
	struct prs_reader items;
	struct prs_bytes result, theirs;

	prs_read_tuple(&output, with_mac ? 2 : 1);
	items = prs_reader(result = prs_read_item(&output));
	theirs = with_mac ? prs_read_bytes(&output, sizeof(mac)) : PRS_NOTHING;
	party->count = prs_read_array(&items, SIZE_MAX);
	prs_read_require(
	    &output, !items.failed && (results < 0 || party->count == (size_t)results));
	expect_read(party, &output);
	authenticate(mac, party, PRS_LABEL_REPLY, result);
	if (expect(!with_mac || prs_equal(theirs, PRS_ARRAY(mac)),
		"The reply to %s has a wrong MAC.", party->operation))
		party->result = result;
	else
		party->count = 0;
}

int
send_input(struct prs_bytes *reply, struct party *party, struct prs_bytes input)
{
	int status = NOT_SENT;

	if (party->manner.verified)
		hash(party->hash, input, PRS_NOTHING);
	party->hash[0] ^= party->manner.other_hash;
	if (ok())
		status = (party->peer != NULL ? peer_operate : device_operate)(reply, party, input);
	party->manner = (struct manner){ 0 };
	party->result = PRS_NOTHING;
	party->count = 0;
	return ok() ? status : NOT_SENT;
}

int
operate(struct party *party, const struct argument *request)
{
	bool with_mac = party->ceremony.purpose != 0 && !party->manner.outside;
	uint8_t buffer[2 * PRS_MAX_REQUEST], mac[PRS_HASH_LEN];
	struct prs_writer w = PRS_WRITER(buffer);
	uint32_t op = request[0].number;
	struct prs_bytes reply;
	int status, results;

	party->operation = operation_name(&results, op);
	expect(prs_crypto_random(party->hash, PRS_HASH_LEN) == PRS_OK, "OpenSSL failed.");
	prs_write_u32(&w, op);
	write_arguments(&w, &request[1]);
	if (with_mac && ok()) {
		party->ceremony.counter++;
		authenticate(mac, party, PRS_LABEL_REQUEST, prs_written(&w));
		prs_write_bytes(&w, PRS_ARRAY(mac));
	}
	prs_wrap_array(&w, 0, with_mac ? 3 : 2);
	if ((status = send_input(&reply, party, prs_written(&w))) == PRS_OK)
		read_response(party, read_assertion(party, op, reply), with_mac, results);
	return status;
}

struct prs_bytes
item_at(const struct party *party, size_t index)
{
	struct prs_reader r = prs_reader(party->result);

	expect(index < prs_read_array(&r, SIZE_MAX), "The result of %s has too few items.",
	    party->operation);
	prs_read_skip(&r, index);
	return prs_read_item(&r);
}

struct prs_bytes
bytes_at(const struct party *party, size_t index)
{
	struct prs_reader r = prs_reader(item_at(party, index));
	struct prs_bytes bytes = prs_read_bytes(&r, SIZE_MAX);

	expect_read(party, &r);
	return bytes;
}

uint32_t
number_at(const struct party *party, size_t index)
{
	struct prs_reader r = prs_reader(item_at(party, index));
	uint32_t number = prs_read_u32(&r);

	expect_read(party, &r);
	return number;
}

bool
flag_at(const struct party *party, size_t index)
{
	struct prs_reader r = prs_reader(item_at(party, index));
	bool flag = prs_read_bool(&r);

	expect_read(party, &r);
	return flag;
}

bool
text_is(const struct party *party, size_t index, const char *text)
{
	struct prs_reader r = prs_reader(item_at(party, index));

	return prs_equal(prs_read_text(&r, PRS_MAX_NAME), prs_string(text)) && !r.failed;
}
