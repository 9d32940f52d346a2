/* prs_rp_outcome_t: what a verification found, and what the site must change. */
#include <stdlib.h>

#include "key/key.h"

prs_rp_outcome_t *
prs_rp_outcome_new(void)
{
	return calloc(1, sizeof(prs_rp_outcome_t));
}

void
prs_rp_outcome_clear(prs_rp_outcome_t *outcome)
{
	*outcome = (prs_rp_outcome_t){ .spare = outcome->spare };
}

void
prs_rp_outcome_free(prs_rp_outcome_t **handle)
{
	if (handle == NULL || *handle == NULL)
		return;
	prs_rp_ec_free((*handle)->spare);
	free(*handle);
	*handle = NULL;
}

enum prs_rp_kind
prs_rp_outcome_kind(const prs_rp_outcome_t *outcome)
{
	return outcome->kind;
}

const uint8_t *
prs_rp_outcome_remove_ptr(const prs_rp_outcome_t *outcome)
{
	return outcome->remove_len > 0 ? outcome->remove : NULL;
}

size_t
prs_rp_outcome_remove_len(const prs_rp_outcome_t *outcome)
{
	return outcome->remove_len;
}

const prs_rp_cred_t *
prs_rp_outcome_cred(const prs_rp_outcome_t *outcome)
{
	return outcome->cred.id_len > 0 ? &outcome->cred : NULL;
}

int
prs_rp_outcome_unattested(const prs_rp_outcome_t *outcome)
{
	return outcome->kind == PRS_RP_KIND_RECOVERED || outcome->kind == PRS_RP_KIND_TRANSFERRED;
}

unsigned int
prs_rp_outcome_auth_flags(const prs_rp_outcome_t *outcome)
{
	return outcome->auth_flags;
}

const char *
prs_rp_outcome_attestation_format(const prs_rp_outcome_t *outcome)
{
	return outcome->attestation_format;
}

const char *
prs_rp_outcome_attestation_type(const prs_rp_outcome_t *outcome)
{
	return outcome->attestation_type;
}

const uint8_t *
prs_rp_outcome_aaguid(const prs_rp_outcome_t *outcome)
{
	return outcome->kind == PRS_RP_KIND_REGISTERED ? outcome->aaguid : NULL;
}

const char *
prs_rp_outcome_transports(const prs_rp_outcome_t *outcome)
{
	return outcome->kind == PRS_RP_KIND_REGISTERED ? outcome->transports : NULL;
}

uint32_t
prs_rp_outcome_prior_counter(const prs_rp_outcome_t *outcome)
{
	return outcome->prior_counter;
}

const char *
prs_rp_outcome_message(const prs_rp_outcome_t *outcome)
{
	return outcome->message != NULL ? outcome->message : "Nothing has been verified.";
}
