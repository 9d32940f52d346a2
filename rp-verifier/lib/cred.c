/* prs_rp_cred_t: a credential, as a lookup describes it or an outcome gives it. */
#include "types.h"

static enum prs_rp_result
set(prs_rp_cred_t *cred, uint8_t *field, size_t *len, size_t size, struct prs_bytes value)
{
	if (value.ptr == NULL || value.len == 0 || value.len > size) {
		cred->failed = true;
		return PRS_RP_ERR_BAD_REQUEST;
	}
	*len = prs_copy(field, value);
	return PRS_RP_OK;
}

enum prs_rp_result
prs_rp_cred_set_key(prs_rp_cred_t *cred, const uint8_t *cose, size_t len)
{
	return set(cred, cred->key, &cred->key_len, sizeof(cred->key), PRS_BYTES(cose, len));
}

enum prs_rp_result
prs_rp_cred_set_user_handle(prs_rp_cred_t *cred, const uint8_t *ptr, size_t len)
{
	return set(cred, cred->user_handle, &cred->user_handle_len, sizeof(cred->user_handle),
	    PRS_BYTES(ptr, len));
}

void
prs_rp_cred_set_counter(prs_rp_cred_t *cred, uint32_t counter)
{
	cred->counter = counter;
}

void
prs_rp_cred_set_flags(prs_rp_cred_t *cred, unsigned int flags)
{
	cred->flags = flags;
}

const uint8_t *
prs_rp_cred_id_ptr(const prs_rp_cred_t *cred)
{
	return cred->id;
}

size_t
prs_rp_cred_id_len(const prs_rp_cred_t *cred)
{
	return cred->id_len;
}

const uint8_t *
prs_rp_cred_key_ptr(const prs_rp_cred_t *cred)
{
	return cred->key;
}

size_t
prs_rp_cred_key_len(const prs_rp_cred_t *cred)
{
	return cred->key_len;
}

uint32_t
prs_rp_cred_counter(const prs_rp_cred_t *cred)
{
	return cred->counter;
}

unsigned int
prs_rp_cred_flags(const prs_rp_cred_t *cred)
{
	return cred->flags;
}
