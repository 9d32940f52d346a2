/* Lists a key's sites by the operation SITES, and reports on them by OUTCOME. */
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/records/label.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/shed_records.h"
#include "platform/lib/records/sites.h"
#include "prs/service.h"
#include "util/text.h"

/* These two return false if memory ran out. */
static bool
name_site(struct pf_site *site, const struct prs_credential *details)
{
	char text[PF_LABEL_SIZE];

	site->name = strdup(pf_site_name(text, details->rp_id, details->rp_hash));
	site->user = strdup(prs_text_escape(text, sizeof(text), details->user_name));
	site->label = strdup(pf_label(text, details));
	return site->name != NULL && site->user != NULL && site->label != NULL;
}

static bool
read_site(struct pf_site *site, struct prs_reader *r)
{
	struct prs_credential details = { 0 };

	prs_read_tuple(r, 4);
	site->number = prs_read_u32(r);
	site->traits = prs_read_u32(r);
	prs_read_fixed(details.rp_hash, r, sizeof(details.rp_hash));
	prs_read_require(r, prs_about_parse(&details, prs_read_bytes(r, PRS_MAX_PART)));
	return name_site(site, &details);
}

static enum prs_platform_result
read_page(struct pf_sites *sites, struct prs_dev *key, uint32_t *after)
{
	enum prs_platform_result r;
	struct prs_reader result;
	struct pf_site *grown;
	size_t count;

	prs_write_uint(pf_op(key, PRS_OP_SITES, 1), *after);
	if ((r = pf_op_call(&result, key)) != PF_OK)
		return r;
	count = prs_read_array(&result, SIZE_MAX);
	if ((grown = reallocarray(sites->site, sites->count + count + 1, sizeof(*grown))) == NULL)
		return PF_NO_MEMORY(key->platform);
	for (sites->site = grown; count > 0; count--) {
		struct pf_site *site = &sites->site[sites->count++];

		if (!read_site(site, &result))
			return PF_NO_MEMORY(key->platform);
		prs_read_require(
		    &result, site->number > *after && site->number < PRS_SERVICE_MAX_KEY_RECORDS);
		*after = site->number;
	}
	return pf_dev_parsed(key, &result);
}

enum prs_platform_result
pf_sites_read(struct pf_sites *sites, struct prs_dev *key)
{
	enum prs_platform_result r;
	uint32_t after = 0, before;

	*sites = (struct pf_sites){ 0 };
	do {
		before = after;
		r = read_page(sites, key, &after);
	} while (r == PF_OK && after > before);
	return r;
}

/* A pending entry is never shed, so a record with hops is that of a settled chain. */
enum prs_platform_result
pf_sites_add_shed(struct pf_sites *sites, const struct pf_shed_records *shed_records,
    struct prs_platform *platform)
{
	struct pf_site *grown = reallocarray(
	    sites->site, sites->count + shed_records->records.count + 1, sizeof(*grown));

	if (grown == NULL)
		return PF_NO_MEMORY(platform);
	sites->site = grown;
	for (size_t i = 0; i < shed_records->records.count; i++) {
		const struct pf_record *record = shed_records->records.record[i];
		const struct prs_credential details = pf_record_details(record);
		struct pf_site *site = &sites->site[sites->count];

		if (!pf_shed_records_lists(shed_records, record))
			continue;
		sites->count++;
		site->number = record->core.number;
		site->traits = record->core.traits | PRS_TRAIT_SHED |
		    (record->core.hops > 0 ? PRS_TRAIT_SETTLED : 0U);
		if (!name_site(site, &details))
			return PF_NO_MEMORY(platform);
	}
	return PF_OK;
}

void
pf_sites_free(struct pf_sites *sites)
{
	for (size_t i = 0; i < sites->count; i++) {
		free(sites->site[i].name);
		free(sites->site[i].user);
		free(sites->site[i].label);
	}
	free(sites->site);
	*sites = (struct pf_sites){ 0 };
}

enum prs_platform_result
pf_site_outcome(struct prs_dev *key, const struct pf_site *site, enum prs_outcome outcome)
{
	struct prs_writer *args = pf_op(key, PRS_OP_OUTCOME, 2);

	prs_write_uint(args, site->number);
	prs_write_uint(args, outcome);
	return pf_op_run(key);
}
