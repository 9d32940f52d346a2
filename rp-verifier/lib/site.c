/* prs_rp_t: a site's names, origins and policy. */
#include <openssl/x509_vfy.h>
#include <stdlib.h>
#include <string.h>

#include "json.h"
#include "key/key.h"

#define KNOWN_POLICY                                                                 \
	(PRS_RP_REQUIRE_UV | PRS_RP_REQUIRE_UV_FOR_SWAP | PRS_RP_OPTIONAL_PRESENCE | \
	    PRS_RP_ALLOW_PADDED_ECDSA | PRS_RP_CHALLENGE_IS_HASH | PRS_RP_RECORD_BACKUP_ELIGIBLE)

static void
free_origins(struct prs_rp_origin *origin)
{
	while (origin != NULL) {
		struct prs_rp_origin *next = origin->next;

		free(origin);
		origin = next;
	}
}

void
prs_rp_reset(prs_rp_t *rp)
{
	free(rp->id);
	free(rp->appid);
	free(rp->name);
	free_origins(rp->origins);
	free_origins(rp->top_origins);
	X509_STORE_free(rp->anchors);
	*rp = (prs_rp_t){ .p256 = rp->p256, .algorithm_count = PRS_RP_ALGORITHMS };
	for (size_t i = 0; i < PRS_RP_ALGORITHMS; i++)
		rp->algorithms[i] = prs_rp_algorithms[i].cose;
}

prs_rp_t *
prs_rp_new(void)
{
	prs_rp_t *rp = calloc(1, sizeof(*rp));

	if (rp == NULL)
		return NULL;
	prs_rp_reset(rp);
	if ((rp->p256 = EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1)) == NULL)
		prs_rp_free(&rp);
	return rp;
}

void
prs_rp_free(prs_rp_t **handle)
{
	prs_rp_t *rp;

	if (handle == NULL || (rp = *handle) == NULL)
		return;
	prs_rp_reset(rp);
	EC_GROUP_free(rp->p256);
	free(rp);
	*handle = NULL;
}

static enum prs_rp_result
set_text(char **field, const char *text)
{
	if (text == NULL || *text == '\0')
		return PRS_RP_ERR_BAD_REQUEST;
	free(*field);
	return (*field = strdup(text)) != NULL ? PRS_RP_OK : PRS_RP_ERR_INTERNAL;
}

static enum prs_rp_result
set_hashed(char **field, uint8_t hash[PRS_HASH_LEN], const char *text)
{
	enum prs_rp_result r = set_text(field, text);

	if (r != PRS_RP_OK || prs_rp_sha256(hash, prs_string(text)))
		return r;
	free(*field);
	*field = NULL;
	return PRS_RP_ERR_INTERNAL;
}

enum prs_rp_result
prs_rp_set_name(prs_rp_t *rp, const char *name)
{
	return prs_rp_is_name(name) ? set_text(&rp->name, name) : PRS_RP_ERR_BAD_REQUEST;
}

enum prs_rp_result
prs_rp_set_id(prs_rp_t *rp, const char *rp_id)
{
	return set_hashed(&rp->id, rp->id_hash, rp_id);
}

enum prs_rp_result
prs_rp_set_appid(prs_rp_t *rp, const char *appid)
{
	return set_hashed(&rp->appid, rp->appid_hash, appid);
}

static enum prs_rp_result
add_origin(struct prs_rp_origin **list, const char *text)
{
	struct prs_rp_origin *origin;

	if (text == NULL || *text == '\0')
		return PRS_RP_ERR_BAD_REQUEST;
	if ((origin = malloc(sizeof(*origin) + prs_string(text).len)) == NULL)
		return PRS_RP_ERR_INTERNAL;
	origin->len = prs_copy(origin->text, prs_string(text));
	origin->next = *list;
	*list = origin;
	return PRS_RP_OK;
}

enum prs_rp_result
prs_rp_add_origin(prs_rp_t *rp, const char *origin)
{
	return add_origin(&rp->origins, origin);
}

enum prs_rp_result
prs_rp_add_top_origin(prs_rp_t *rp, const char *origin)
{
	return add_origin(&rp->top_origins, origin);
}

bool
prs_rp_origin_listed(const struct prs_rp_origin *origin, struct prs_bytes text)
{
	while (origin != NULL && !prs_equal(PRS_BYTES(origin->text, origin->len), text))
		origin = origin->next;
	return origin != NULL;
}

void
prs_rp_set_clock(prs_rp_t *rp, prs_rp_clock_t *clock, void *arg)
{
	rp->clock = clock;
	rp->clock_arg = arg;
}

enum prs_rp_result
prs_rp_set_algorithms(prs_rp_t *rp, const int *algorithms, size_t count)
{
	if (algorithms == NULL || count == 0 || count > PRS_RP_ALGORITHMS)
		return PRS_RP_ERR_BAD_REQUEST;
	for (size_t i = 0; i < count; i++)
		if (prs_rp_algorithm_find(algorithms[i]) == NULL)
			return PRS_RP_ERR_BAD_REQUEST;
	memcpy(rp->algorithms, algorithms, count * sizeof(*algorithms));
	rp->algorithm_count = count;
	return PRS_RP_OK;
}

enum prs_rp_result
prs_rp_set_policy(prs_rp_t *rp, unsigned int policy)
{
	if (policy & ~(unsigned int)KNOWN_POLICY)
		return PRS_RP_ERR_BAD_REQUEST;
	rp->policy = policy & PRS_RP_REQUIRE_UV ? policy | PRS_RP_REQUIRE_UV_FOR_SWAP : policy;
	return PRS_RP_OK;
}
