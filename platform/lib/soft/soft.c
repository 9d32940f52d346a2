/*
 * Hosts the extension for a soft backup, and makes each operation durable before its result is
 * used.
 */
#include <sys/mman.h>

#include "platform/lib/base/message.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/splice.h"
#include "platform/lib/soft/backup_token.h"
#include "platform/lib/soft/memory_store.h"
#include "platform/lib/soft/soft.h"
#include "platform/lib/soft/vault.h"
#include "prs/crypto.h"
#include "util/clock.h"

/* Confirms everything, since the user consented by giving the shares or the recovery code. */
static enum prs_result
confirm(void *arg, const struct prs_prompt *prompt)
{
	const struct pf_soft *soft = arg;

	if (prompt->action == PRS_ACTION_PAIR)
		pf_say(soft->platform, PRS_PLATFORM_REQUEST,
		    "The pairing code is %03u %03u. Touch the key, unless it shows another.",
		    prompt->code / 1000, prompt->code % 1000);
	return PRS_OK;
}

static uint64_t
now_ms(void *arg)
{
	(void)arg;
	return prs_clock_ms();
}

/*
 * Tells the custodian which keys may veto. That happens before the operation's result reaches a
 * key.
 */
static enum prs_platform_result
tell_custodian(struct prs_dev *dev, uint32_t op, struct prs_reader args)
{
	struct pf_soft *soft = dev->soft;
	struct prs_card card;

	prs_read_array(&args, SIZE_MAX);
	switch (op) {
	case PRS_OP_BEGIN:
		prs_read_u32(&args);
		prs_read_array(&args, SIZE_MAX);
		prs_read_fixed(soft->lost, &args, sizeof(soft->lost));
		return PF_OK;
	case PRS_OP_PAIR_ACCEPT:
		prs_read_card(&card, &args);
		return pf_custodian_admit(dev, &card);
	case PRS_OP_FINISH:
	case PRS_OP_REVOKED:
		return pf_custodian_dismiss(dev, soft->lost);
	default:
		return PF_OK;
	}
}

static enum prs_platform_result
make_durable(struct prs_dev *dev)
{
	struct prs_reader request = prs_reader(prs_written(&dev->message));
	struct pf_soft *soft = dev->soft;
	enum prs_platform_result r = PF_OK;
	uint32_t op;

	prs_read_array(&request, SIZE_MAX);
	/*
	 * OFFERS changes only the last serial, and saving that can wait for the next operation. If
	 * it is lost, no serial is used twice: keys get offers only through the service, and the
	 * pool is next filled from above the service's highest serial.
	 */
	if ((op = prs_read_u32(&request)) == PRS_OP_OFFERS) {
		soft->unsaved = true;
		return PF_OK;
	}
	if (soft->custodian.text[0] != '\0')
		r = tell_custodian(dev, op, request);
	if (r == PF_OK && (soft->unsaved || soft->store.changed))
		r = pf_vault_save(dev);
	if (r == PF_OK || op != PRS_OP_REVOKED)
		return r;
	/* A revocation must reach the sites even if the vault cannot be saved. */
	pf_say(dev->platform, PRS_PLATFORM_WARNING,
	    "The backup will not remember that this key is revoked. %s", dev->platform->error);
	return PF_OK;
}

static enum prs_platform_result
commit(struct prs_dev *dev)
{
	struct pf_soft *soft = dev->soft;
	enum prs_platform_result r;

	if (soft->has_vault && (r = make_durable(dev)) != PF_OK)
		return r;
	if (soft->store.changed)
		soft->kept_len =
		    prs_copy(soft->kept, prs_written_since(&soft->store.values, soft->root_len));
	soft->store.changed = false;
	return PF_OK;
}

/* Fills in an assertion as libfido2 would, if the reply has one. */
static bool
give_assertion(fido_assert_t *assert, const struct prs_reader *reply)
{
	struct prs_reader auth_data, signature;
	struct prs_bytes data, sig;

	if (!prs_map_int(&auth_data, reply, PRS_GA_REPLY_AUTH_DATA) ||
	    !prs_map_int(&signature, reply, PRS_GA_REPLY_SIGNATURE))
		return false;
	data = prs_read_item(&auth_data);
	sig = prs_read_bytes(&signature, PRS_MAX_DER_SIG);
	return sig.len == 0 ||
	    (fido_assert_set_count(assert, 1) == FIDO_OK &&
		fido_assert_set_authdata(assert, 0, data.ptr, data.len) == FIDO_OK &&
		fido_assert_set_sig(assert, 0, sig.ptr, sig.len) == FIDO_OK);
}

static enum prs_platform_result
operate(struct prs_bytes *output, struct prs_dev *dev, const struct pf_exchange *exchange)
{
	struct pf_soft *soft = dev->soft;
	struct prs_writer w = PRS_WRITER(soft->reply);
	struct prs_reader reply;
	enum prs_platform_result r;

	prs_write_be(&w, FIDO_OK, 1);
	dev->status = (int)prs_ext_operate(&w, &soft->ext, exchange->client_data_hash,
	    prs_written(&dev->message), exchange->pin != NULL);
	reply = prs_reader(prs_written_since(&w, 1));
	*output = pf_splice_output(PRS_CTAP_GET_ASSERTION, prs_written(&w));
	if (dev->status != PRS_OK)
		r = pf_dev_fail(dev, dev->status);
	else if (!give_assertion(exchange->assert, &reply))
		r = pf_dev_fail(dev, PRS_ERR_HOST);
	else if ((r = commit(dev)) != PF_OK)
		dev->status = PRS_ERR_HOST;
	if (r != PF_OK)
		pf_memory_store_restore(
		    &soft->store, soft->root_len, PRS_BYTES(soft->kept, soft->kept_len));
	return r;
}

static void
forget(struct prs_dev *dev)
{
	struct pf_soft *soft = dev->soft;

	if (soft == NULL)
		return;
	pf_session_close(&soft->session);
	prs_dev_free(&soft->vault_dev);
	prs_wipe(soft, sizeof(*soft));
	munmap(soft, sizeof(*soft));
}

/* Allocates memory that stays out of core dumps and, as far as the limits allow, out of swap. */
static struct pf_soft *
allocate(void)
{
	struct pf_soft *soft =
	    mmap(NULL, sizeof(*soft), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (soft == MAP_FAILED)
		return NULL;
	madvise(soft, sizeof(*soft), MADV_DONTDUMP);
	mlock(soft, sizeof(*soft));
	return soft;
}

enum prs_platform_result
pf_soft_new(struct prs_dev **out, struct prs_platform *platform, const char *path,
    const struct pf_backup_root *root)
{
	static const struct pf_dev_ops ops = { operate, forget };
	struct prs_dev *dev = *out = pf_dev_new(platform, &ops, path, PRS_DEV_BACKUP);
	struct pf_soft *soft;
	enum prs_result status;

	if (dev == NULL || (soft = dev->soft = allocate()) == NULL)
		return PF_NO_MEMORY(platform);
	soft->platform = platform;
	soft->root = *root;
	soft->store.values = PRS_WRITER(soft->store.buffer);
	soft->host = (struct prs_host){ .confirm = confirm, .now_ms = now_ms };
	prs_crypto_set_callbacks(&soft->host);
	pf_memory_store_set_callbacks(&soft->host);
	prs_ext_init(&soft->ext, &soft->host, soft, PRS_ROLE_BACKUP);
	if ((status = prs_ext_set_root(&soft->ext, root->secret)) != PRS_OK)
		return pf_dev_fail(dev, (int)status);
	soft->root_len = soft->store.values.len;
	return pf_dev_identify(dev);
}
