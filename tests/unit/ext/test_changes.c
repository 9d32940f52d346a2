/* No device takes an offer or a record with a changed byte, whether outside its seal or inside. */
#include "../change.h"
#include "client.h"

static struct prs_host host;
static struct fake *key, *backup, *new_key;
static struct record record;
static uint8_t plain[PRS_MAX_SEALED];
static struct prs_bytes decrypted, substitute;

/* Does what anyone could who has the secret of the seal. */
static enum prs_result
decrypt(void *arg, uint8_t *data, size_t len, const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t iv[PRS_BLOCK_LEN])
{
	enum prs_result r = fake_host.decrypt(arg, data, len, secret, iv);

	if (substitute.len > 0)
		prs_copy(data, substitute);
	else
		decrypted = PRS_BYTES(plain, prs_copy(plain, PRS_BYTES(data, len)));
	return r;
}

static int
set_scene(void **state)
{
	struct account account;

	(void)state;
	host = fake_host;
	host.decrypt = decrypt;
	key = fake_new(PRS_ROLE_KEY);
	backup = fake_new(PRS_ROLE_BACKUP);
	new_key = fake_new(PRS_ROLE_KEY);
	key->ext.host = backup->ext.host = new_key->ext.host = &host;
	set_up(&account, key, backup);
	return 0;
}

/* The device is as it was before each try, and takes the original at the end. */
static void
assert_only(struct prs_bytes original, struct fake *to, enum prs_result (*give)(struct prs_bytes))
{
	static struct fake before;

	before = *to;
	for (struct change c = { .original = original }; next_change(&c); *to = before) {
		const enum prs_result r = give(c.bytes);

		assert_of_change(r == PRS_ERR_FORGED || r == PRS_ERR_MALFORMED, &c);
	}
	assert_ok(give(original));
	*to = before;
}

static struct prs_bytes offer;

static enum prs_result
give_offer(struct prs_bytes sealed)
{
	struct prs_writer *args = op_about(key, PRS_OP_RECORD, 4, backup);

	prs_write_uint(args, PRS_IDENTITY);
	prs_write_uint(args, 0);
	prs_write_bytes(args, sealed);
	return send_op(key);
}

static enum prs_result
give_resealed_offer(struct prs_bytes content)
{
	enum prs_result r;

	substitute = content;
	r = give_offer(offer);
	substitute = PRS_NOTHING;
	return r;
}

TEST(key_takes_no_changed_offer)
{
	offer = offers(backup, 1);
	assert_only(offer, key, give_offer);
	assert_only(decrypted, key, give_resealed_offer);
}

static enum prs_result
inspect(enum prs_op code, struct prs_bytes part)
{
	prs_write_bytes(op_about(backup, code, 2, key), part);
	return send_op(backup);
}

static enum prs_result
give_sealed_part(struct prs_bytes part)
{
	return inspect(PRS_OP_OPEN, part);
}

static enum prs_result
give_core(struct prs_bytes core)
{
	return inspect(PRS_OP_CHECK, core);
}

TEST(backup_opens_no_changed_part_and_passes_no_changed_core)
{
	assert_ok(begin(backup, PRS_PURPOSE_LIST, NULL, NULL));
	fetch(&record, key, backup, 1, false);
	for (size_t i = 0; i < record.count; i++)
		assert_only(record.part[i], backup, give_sealed_part);
	open_record(&record, key, backup, 1);
	assert_only(record.part[0], backup, give_core);
}

static struct prs_bytes grant;
static size_t changed_part;

static enum prs_result
give_later_part(struct prs_bytes part)
{
	enum prs_result r = PRS_OK;

	for (size_t i = changed_part; r == PRS_OK && i <= record.count; i++) {
		prs_write_bytes(op(new_key, i < record.count ? PRS_OP_INHERIT : PRS_OP_ACCEPT, 1),
		    i == changed_part	 ? part :
			i < record.count ? record.part[i] :
					   grant);
		r = send_op(new_key);
	}
	return r;
}

/* The backup sees only the core, whose hash of the other parts the new key must check. */
TEST(new_key_accepts_no_record_with_a_changed_part_or_grant)
{
	struct fake *lost = fake_new(PRS_ROLE_KEY);
	struct prs_writer *args;

	recover(backup, key, lost); /* so that its record has a hop */
	assert_ok(begin(backup, PRS_PURPOSE_RECOVER, lost, new_key));
	assert_ok(begin(new_key, PRS_PURPOSE_RECOVER, lost, backup));
	assert_ok(pair(new_key, backup));
	open_record(&record, lost, backup, 1);
	assert_int_equal(record.count, PRS_FIXED_PARTS + 1);
	send_part(new_key, PRS_OP_CLAIM, record.part[0]);
	prs_write_bytes(args = op(backup, PRS_OP_GRANT, 2), record.part[0]);
	prs_write_raw(args, prs_read_item(&new_key->result));
	assert_ok(send_op(backup));
	grant = prs_read_bytes(&backup->result, PRS_MAX_SEALED);

	for (changed_part = 1; changed_part < record.count; changed_part++) {
		assert_only(record.part[changed_part], new_key, give_later_part);
		send_part(new_key, PRS_OP_INHERIT, record.part[changed_part]);
	}
	assert_only(grant, new_key, give_later_part);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(key_takes_no_changed_offer, set_scene),
		cmocka_unit_test_setup(
		    backup_opens_no_changed_part_and_passes_no_changed_core, set_scene),
		cmocka_unit_test_setup(
		    new_key_accepts_no_record_with_a_changed_part_or_grant, set_scene),
	};

	return cmocka_run_group_tests(tests, client_start, client_stop);
}
