/* Splits and joins a root with libgfshare. */
#include <libgfshare.h>

#include "platform/lib/paper/shares.h"
#include "prs/crypto.h"

/* libgfshare's callback for random bytes has no way to report a failure, so it is noted here. */
static _Thread_local bool no_random;

static void
fill(unsigned char *out, unsigned int len)
{
	if (prs_crypto_random(out, len) != PRS_OK) {
		prs_wipe(out, len);
		no_random = true;
	}
}

static gfshare_ctx *
start(const struct pf_shares *shares, bool splits)
{
	const unsigned int count = (unsigned int)shares->count;
	uint8_t numbers[PF_MAX_SHEETS];

	for (size_t i = 0; i < count; i++)
		numbers[i] = shares->share[i].number;
	gfshare_fill_rand = fill;
	no_random = false;
	return splits ?
	    gfshare_ctx_init_enc(numbers, count, shares->share[0].need, PRS_SECRET_LEN) :
	    gfshare_ctx_init_dec(numbers, count, PRS_SECRET_LEN);
}

bool
pf_shares_split(struct pf_shares *shares)
{
	gfshare_ctx *context = start(shares, true);

	if (context == NULL)
		return false;
	gfshare_ctx_enc_setsecret(context, shares->root.secret);
	for (size_t i = 0; i < shares->count; i++)
		gfshare_ctx_enc_getshare(context, (uint8_t)i, shares->share[i].value);
	gfshare_ctx_free(context);
	return !no_random;
}

bool
pf_shares_join(struct pf_shares *shares)
{
	gfshare_ctx *context = start(shares, false);

	if (context == NULL)
		return false;
	for (size_t i = 0; i < shares->count; i++)
		gfshare_ctx_dec_giveshare(context, (uint8_t)i, shares->share[i].value);
	gfshare_ctx_dec_extract(context, shares->root.secret);
	gfshare_ctx_free(context);
	return true;
}
