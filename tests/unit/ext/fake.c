#include <string.h>

#include "fake.h"
#include "prs/crypto.h"

#define FAILS(fake) fails(fake, __func__)

bool fake_faults;
enum prs_result (*fake_run)(struct fake *, enum prs_result (*)(struct fake *, void *), void *);
void (*fake_sees_secret)(const uint8_t *);
static const char *failed[HOST_CALLBACKS + 1];

static bool
fails(struct fake *fake, const char *callback)
{
	size_t i = 0;

	if (fake->fail_in == 0 || --fake->fail_in > 0)
		return false;
	while (failed[i] != NULL && failed[i] != callback)
		i++;
	assert_true(i < HOST_CALLBACKS);
	failed[i] = callback;
	return true;
}

size_t
fake_callbacks_failed(void)
{
	size_t count = 0;

	while (failed[count] != NULL)
		count++;
	return count;
}

static const uint8_t *
seen(const uint8_t *secret)
{
	if (fake_sees_secret != NULL)
		fake_sees_secret(secret);
	return secret;
}

static enum prs_result
fake_random(void *fake, uint8_t *out, size_t len)
{
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_random(out, len);
}

static enum prs_result
fake_sha256(void *fake, uint8_t *out, const struct prs_bytes *parts, size_t count)
{
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_sha256(out, parts, count);
}

static enum prs_result
fake_hmac(void *fake, uint8_t *out, const uint8_t *key, const struct prs_bytes *parts, size_t count)
{
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_hmac(out, seen(key), parts, count);
}

static enum prs_result
fake_hkdf(void *fake, uint8_t *out, const uint8_t *secret, struct prs_bytes info)
{
	return FAILS(fake) ? PRS_ERR_HOST :
			     prs_crypto_hkdf(out, PRS_BYTES(seen(secret), PRS_SECRET_LEN), info);
}

static enum prs_result
fake_encrypt(void *fake, uint8_t *data, size_t len, const uint8_t *key, const uint8_t *iv)
{
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_encrypt(data, len, seen(key), iv);
}

static enum prs_result
fake_decrypt(void *fake, uint8_t *data, size_t len, const uint8_t *key, const uint8_t *iv)
{
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_decrypt(data, len, seen(key), iv);
}

static enum prs_result
fake_public_key(void *fake, uint8_t *point, const uint8_t *secret)
{
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_public_key(point, seen(secret));
}

static enum prs_result
fake_sign(void *fake, uint8_t *sig, const uint8_t *secret, const uint8_t *digest)
{
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_sign(sig, seen(secret), digest);
}

static enum prs_result
fake_verify(void *fake, const uint8_t *sig, const uint8_t *point, const uint8_t *digest)
{
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_verify(sig, point, digest);
}

static enum prs_result
fake_ecdh(void *fake, uint8_t *out, const uint8_t *secret, const uint8_t *point)
{
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_ecdh(out, seen(secret), point);
}

static struct prs_bytes
name_of(const struct value *value)
{
	return PRS_BYTES(value->name, value->name_len);
}

static struct value *
find(struct fake *fake, struct prs_bytes name)
{
	for (size_t i = 0; i < MAX_VALUES; i++)
		if (prs_equal(name_of(&fake->storage.values[i]), name))
			return &fake->storage.values[i];
	return NULL;
}

static bool
is_below(struct prs_bytes a, struct prs_bytes b)
{
	int order = memcmp(a.ptr, b.ptr, a.len < b.len ? a.len : b.len);

	return order != 0 ? order < 0 : a.len < b.len;
}

static enum prs_result
fake_load(void *fake, struct prs_writer *out, struct prs_bytes name)
{
	const struct value *value = find(fake, name);

	if (FAILS(fake))
		return PRS_ERR_HOST;
	if (value == NULL)
		return PRS_ERR_NOT_FOUND;
	prs_write_raw(out, PRS_BYTES(value->content, value->len));
	return PRS_OK;
}

static enum prs_result
fake_next(void *arg, struct prs_writer *out, struct prs_bytes after)
{
	struct prs_bytes least = PRS_NOTHING;
	struct fake *fake = arg;

	if (FAILS(fake))
		return PRS_ERR_HOST;
	for (size_t i = 0; i < MAX_VALUES; i++) {
		struct prs_bytes name = name_of(&fake->storage.values[i]);

		if (is_below(after, name) && (least.len == 0 || is_below(name, least)))
			least = name;
	}
	prs_write_raw(out, least);
	return least.len > 0 ? PRS_OK : PRS_ERR_NOT_FOUND;
}

static enum prs_result
fake_save(void *fake, struct prs_bytes name, struct prs_bytes content)
{
	struct value *value = find(fake, name);

	assert_in_range(name.len, 1, PRS_MAX_STORAGE_NAME);
	assert_in_range(content.len, 1, PRS_MAX_STORAGE_VALUE);
	if (FAILS(fake))
		return PRS_ERR_HOST;
	if (value == NULL && (value = find(fake, PRS_NOTHING)) == NULL)
		return PRS_ERR_FULL;
	value->name_len = prs_copy(value->name, name);
	value->len = prs_copy(value->content, content);
	return PRS_OK;
}

static enum prs_result
fake_erase(void *fake, struct prs_bytes name)
{
	struct value *value = find(fake, name);

	if (FAILS(fake))
		return PRS_ERR_HOST;
	if (value != NULL)
		memset(value, 0, sizeof(*value));
	return PRS_OK;
}

static enum prs_result
fake_credential_make(
    void *arg, struct prs_writer *id, uint8_t *point, const uint8_t *rp_hash, uint8_t protect)
{
	struct storage *storage = &((struct fake *)arg)->storage;
	size_t n = storage->credentials;

	(void)rp_hash;
	(void)protect;
	if (FAILS(arg))
		return PRS_ERR_HOST;
	if (n == MAX_CREDENTIALS)
		return PRS_ERR_FULL;
	storage->credentials++;
	assert_int_equal(prs_crypto_random(storage->credential[n].id, PRS_MAX_KEY_ID), PRS_OK);
	prs_write_raw(id, PRS_ARRAY(storage->credential[n].id));
	return prs_crypto_generate(storage->credential[n].secret, point);
}

/* The extension may name only credentials that exist. */
static size_t
credential_index(const struct fake *fake, struct prs_bytes id)
{
	size_t n = 0;

	while (n < MAX_CREDENTIALS - 1 && !prs_equal(PRS_ARRAY(fake->storage.credential[n].id), id))
		n++;
	assert_bytes_equal(PRS_ARRAY(fake->storage.credential[n].id), id);
	return n;
}

static enum prs_result
fake_credential_sign(
    void *arg, uint8_t *sig, const uint8_t *rp_hash, struct prs_bytes id, const uint8_t *digest)
{
	struct fake *fake = arg;
	const uint8_t *secret = fake->storage.credential[credential_index(fake, id)].secret;

	(void)rp_hash;
	return FAILS(fake) ? PRS_ERR_HOST : prs_crypto_sign(sig, secret, digest);
}

static enum prs_result
fake_credential_drop(void *arg, const uint8_t *rp_hash, struct prs_bytes id)
{
	struct fake *fake = arg;

	(void)rp_hash;
	memset(fake->storage.credential[credential_index(fake, id)].id, 0, PRS_MAX_KEY_ID);
	return FAILS(fake) ? PRS_ERR_HOST : PRS_OK;
}

static enum prs_result
fake_credential_adopt(void *fake, const struct prs_credential *credential)
{
	credential_index(fake, credential->id);
	return FAILS(fake) ? PRS_ERR_HOST : PRS_OK;
}

static enum prs_result
fake_credential_bequeath(
    void *fake, const uint8_t *rp_hash, struct prs_bytes from, struct prs_bytes to)
{
	(void)rp_hash;
	assert_int_not_equal(credential_index(fake, from), credential_index(fake, to));
	return FAILS(fake) ? PRS_ERR_HOST : PRS_OK;
}

static enum prs_result
fake_confirm(void *fake, const struct prs_prompt *prompt)
{
	(void)prompt;
	return FAILS(fake) ? PRS_ERR_HOST : ((struct fake *)fake)->touch;
}

static uint64_t
fake_now_ms(void *fake)
{
	return ((struct fake *)fake)->now_ms;
}

const struct prs_host fake_host = {
	.random = fake_random,
	.sha256 = fake_sha256,
	.hmac = fake_hmac,
	.hkdf = fake_hkdf,
	.encrypt = fake_encrypt,
	.decrypt = fake_decrypt,
	.public_key = fake_public_key,
	.sign = fake_sign,
	.verify = fake_verify,
	.ecdh = fake_ecdh,
	.load = fake_load,
	.next = fake_next,
	.save = fake_save,
	.erase = fake_erase,
	.credential_make = fake_credential_make,
	.credential_sign = fake_credential_sign,
	.credential_drop = fake_credential_drop,
	.credential_adopt = fake_credential_adopt,
	.confirm = fake_confirm,
	.now_ms = fake_now_ms,
	.credential_bequeath = fake_credential_bequeath,
};

static enum prs_result
attempt(struct fake *fake, enum prs_result (*call)(struct fake *, void *), void *arg)
{
	static const uint8_t zeros[sizeof(fake->reply_buffer)];
	enum prs_result r;
	size_t len;

	memset(fake->reply_buffer, 0, sizeof(fake->reply_buffer));
	fake->reply = PRS_WRITER(fake->reply_buffer);
	r = fake_run != NULL ? fake_run(fake, call, arg) : call(fake, arg);
	/* Nothing but the reply may be left in its buffer. */
	len = r == PRS_OK ? fake->reply.len : 0;
	assert_int_equal(memcmp(fake->reply_buffer + len, zeros, sizeof(zeros) - len), 0);
	return r;
}

enum prs_result
transact(struct fake *fake, enum prs_result (*call)(struct fake *, void *), void *arg)
{
	const struct storage storage = fake->storage;
	const struct prs_ext ext = fake->ext;
	enum prs_result r;

	for (size_t n = 1;; n++) {
		fake->fail_in = fake_faults ? n : SIZE_MAX;
		if ((r = attempt(fake, call, arg)) != PRS_OK)
			fake->storage = storage;
		if (fake->fail_in > 0)
			break;
		assert_int_equal(r, PRS_ERR_HOST);
		fake->ext = ext;
	}
	fake->fail_in = 0;
	return r;
}
