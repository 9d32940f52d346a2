/* Encodes blocks, and finds them in a run of symbols. */
#include <stdio.h>

#include "platform/lib/paper/code.h"
#include "prs/crypto.h"

#define SYMBOL_BITS 5

static const char alphabet[] = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

static void
encode(struct prs_writer *symbols, struct prs_bytes bytes, size_t count)
{
	struct prs_reader r = prs_reader(bytes);
	uint32_t bits = 0;

	for (unsigned int held = 0; count > 0; count--) {
		if (held < SYMBOL_BITS) {
			bits = bits << 8 | prs_read_be(&r, 1); /* zeros, past the end */
			held += 8;
		}
		held -= SYMBOL_BITS;
		prs_write_be(symbols, (uint8_t)alphabet[bits >> held & 31], 1);
	}
}

/* Looks at the whole alphabet, so that the time does not tell which symbol it is. */
static uint32_t
value_of(uint32_t symbol)
{
	uint32_t value = 0;

	for (uint32_t i = 0; i < sizeof(alphabet) - 1; i++)
		value |= i & (0U - (symbol == (uint8_t)alphabet[i]));
	return value;
}

static void
decode(struct prs_writer *bytes, struct prs_reader symbols, size_t len)
{
	uint32_t bits = 0;

	for (unsigned int held = 0; len > 0; len--) {
		for (; held < 8; held += SYMBOL_BITS)
			bits = bits << SYMBOL_BITS | value_of(prs_read_be(&symbols, 1));
		held -= 8;
		prs_write_be(bytes, bits >> held & 0xff, 1);
	}
}

static void
write_check(struct prs_writer *w, struct prs_bytes symbols)
{
	uint8_t hash[PRS_HASH_LEN];

	w->failed |= prs_crypto_sha256(hash, &symbols, 1) != PRS_OK;
	encode(w, PRS_ARRAY(hash), PF_CODE_CHECK_LEN);
}

void
pf_code_write(struct prs_writer *symbols, const char *prefix, struct prs_bytes bytes)
{
	const size_t mark = symbols->len;

	prs_write_raw(symbols, prs_string(prefix));
	encode(symbols, bytes, PF_CODE_LEN(bytes.len) - PF_CODE_LEN(0));
	write_check(symbols, prs_written_since(symbols, mark));
}

static enum pf_code_result
read_block(struct prs_writer *bytes, struct prs_reader r, size_t len)
{
	uint8_t count = 0, expected[PF_CODE_CHECK_LEN];
	struct prs_writer first = prs_writer(&count, 1), check = PRS_WRITER(expected);
	struct prs_reader body = r;

	prs_read_raw(&body, PF_CODE_PREFIX_LEN);
	decode(&first, body, 1);
	if (len == 0)
		len = 1 + (size_t)count;
	write_check(&check, prs_read_raw(&r, PF_CODE_LEN(len) - PF_CODE_CHECK_LEN));
	if (check.failed)
		return PF_CODE_NO_MEMORY;
	if (!prs_equal(PRS_ARRAY(expected), prs_read_raw(&r, PF_CODE_CHECK_LEN)))
		return PF_CODE_MISTYPED;
	decode(bytes, body, len);
	return PF_CODE_OK;
}

/* Tries every occurrence of the prefix, because other text on a sheet may spell it by chance. */
enum pf_code_result
pf_code_find(struct prs_writer *bytes, struct prs_bytes symbols, const char *prefix, size_t len)
{
	enum pf_code_result result = PF_CODE_ABSENT;

	for (struct prs_reader r = prs_reader(symbols); !r.failed; prs_read_raw(&r, 1)) {
		struct prs_reader ahead = r;

		if (!prs_equal(prs_read_raw(&ahead, PF_CODE_PREFIX_LEN), prs_string(prefix)))
			continue;
		if ((result = read_block(bytes, r, len)) != PF_CODE_MISTYPED)
			break;
	}
	return result;
}

char *
pf_code_id(char out[PF_CODE_ID_SIZE], const uint8_t id[PF_CODE_ID_LEN])
{
	char symbols[2 * PF_CODE_GROUP_LEN];
	struct prs_writer w = prs_writer((uint8_t *)symbols, sizeof(symbols));

	encode(&w, PRS_BYTES(id, PF_CODE_ID_LEN), sizeof(symbols));
	snprintf(out, PF_CODE_ID_SIZE, "%.4s-%.4s", symbols, &symbols[PF_CODE_GROUP_LEN]);
	return out;
}
