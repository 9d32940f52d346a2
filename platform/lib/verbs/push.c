/*
 * prs_platform_push() and prs_platform_put_off(): send each pending chain to its site. They can be
 * run again, since a site recognises a chain that it has taken.
 */
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/context.h"
#include "platform/lib/base/message.h"
#include "platform/lib/chains/delivery.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/hops.h"
#include "platform/lib/device/room.h"
#include "platform/lib/records/sites.h"

struct push {
	struct prs_dev *key;
	struct pf_sites sites;
	size_t total, left;
	bool puts_off;
};

static bool
is_due(const struct push *push, const struct pf_site *site)
{
	return (site->traits & PRS_TRAIT_PENDING) != 0 &&
	    pf_site_is_wanted(push->key->platform, site->name);
}

/*
 * A site that did not answer may have taken the chain, so that chain is put off only if the user
 * named the site.
 */
static bool
may_put_off(const struct push *push, const struct pf_delivery_result *result)
{
	return push->puts_off &&
	    (push->key->platform->site[0] != '\0' ||
		(result->reply != PF_UNREACHABLE && !result->unsure));
}

static enum prs_platform_result
conclude(struct push *push, const struct pf_site *site, const struct pf_delivery_result *result)
{
	struct prs_platform *platform = push->key->platform;

	if (result->reply == PF_TAKEN || result->reply == PF_APPLIED_BEFORE) {
		pf_say(platform, PRS_PLATFORM_REPORT, "%s: swapped%s.", site->label,
		    result->reply == PF_TAKEN ? "" : " before");
		return pf_site_outcome(push->key, site, PRS_OUTCOME_TAKEN);
	}
	if (result->reply == PF_UNKNOWN)
		pf_say(platform, PRS_PLATFORM_REPORT,
		    "%s: unknown there. The credential was removed, or another chain has replaced "
		    "it.",
		    site->label);
	else
		pf_delivery_report(platform, site->label, result);
	if (result->reply == PF_WRITTEN)
		return PF_OK;
	if (may_put_off(push, result)) {
		pf_say(platform, PRS_PLATFORM_REPORT, "%s: put off.", site->label);
		return pf_site_outcome(push->key, site, PRS_OUTCOME_PUT_OFF);
	}
	push->left++;
	if (result->unsure)
		return PF_OK;
	return pf_site_outcome(push->key, site,
	    result->reply == PF_UNSUPPORTED ? PRS_OUTCOME_UNSUPPORTED : PRS_OUTCOME_DECLINED);
}

static enum prs_platform_result
push_one(struct push *push, const struct pf_site *site)
{
	struct prs_platform *platform = push->key->platform;
	struct pf_delivery delivery = { .site = site->name };
	struct pf_delivery_result result;
	struct pf_hops hops;
	enum prs_platform_result r = pf_hops_read(&hops, push->key, site->number);

	if (r != PF_OK && push->key->status == PRS_ERR_ORDER) {
		pf_say(platform, PRS_PLATFORM_REPORT, "%s: held back until a backup covers it. %s",
		    site->label, PF_ADVICE(platform, ADVICE_SYNC));
		push->left++;
		return PF_OK;
	}
	/* A login may have settled it meanwhile. */
	if (r != PF_OK || hops.count == 0)
		return r;
	delivery.count = hops.count;
	memcpy(delivery.hops, hops.hop, hops.count * sizeof(hops.hop[0]));
	if ((r = pf_deliver(&result, platform, &delivery)) != PF_OK)
		return r;
	return conclude(push, site, &result);
}

static enum prs_platform_result
ask(struct push *push)
{
	struct prs_platform *platform = push->key->platform;

	if (platform->out[0] != '\0')
		return PF_OK;
	pf_say(platform, PRS_PLATFORM_REQUEST, "These sites have a pending chain:");
	for (size_t i = 0; i < push->sites.count; i++)
		if (is_due(push, &push->sites.site[i]))
			pf_say(platform, PRS_PLATFORM_REQUEST, "  %s", push->sites.site[i].label);
	return pf_confirm(platform,
	    "Send %zu chain%s? The credential that each replaces stops working at once.%s",
	    PRS_PLURAL(push->total),
	    push->puts_off ? " Each that is not taken is deleted from this key, so answer no if "
			     "this key has logged in at one of these sites." :
			     "");
}

static enum prs_platform_result
nothing_to_push(struct prs_platform *platform)
{
	if (platform->site[0] != '\0')
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
		    "The key has no pending chain for %s. %s", platform->site,
		    PF_ADVICE(platform, ADVICE_LIST_ITS_SITES));
	pf_say(platform, PRS_PLATFORM_REPORT,
	    "The key has no pending chain, so there is nothing to push.");
	return PF_OK;
}

static enum prs_platform_result
check_put_off(struct prs_dev *key)
{
	enum prs_platform_result r;
	struct pf_room room;

	if (key->platform->out[0] != '\0')
		return PF_FAIL(key->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "A chain that is put off must reach no site, %s",
		    PF_ADVICE(key->platform, ADVICE_PUT_OFF_WITHOUT_FILES));
	if ((r = pf_room_read(&room, key)) != PF_OK || room.small)
		return r;
	return PF_FAIL(key->platform, PRS_PLATFORM_ERR_DEVICE,
	    "This key has room for every chain, and puts none off. Nothing was changed.");
}

static enum prs_platform_result
run(struct push *push)
{
	struct prs_platform *platform = push->key->platform;
	enum prs_platform_result r;
	size_t pending;

	if (push->puts_off && (r = check_put_off(push->key)) != PF_OK)
		return r;
	if ((r = prs_dev_pending(&pending, push->key)) != PF_OK)
		return r;
	if (pending > 0 &&
	    ((r = pf_delivery_prepare(platform)) != PF_OK ||
		(r = pf_ceremony_begin(push->key, PRS_PURPOSE_PUSH, NULL)) != PF_OK ||
		(r = pf_sites_read(&push->sites, push->key)) != PF_OK))
		return r;
	for (size_t i = 0; i < push->sites.count; i++)
		push->total += is_due(push, &push->sites.site[i]);
	if (push->total == 0)
		return nothing_to_push(platform);
	r = ask(push);
	for (size_t i = 0; r == PF_OK && i < push->sites.count; i++)
		if (is_due(push, &push->sites.site[i]))
			r = push_one(push, &push->sites.site[i]);
	if (r == PF_OK && push->left > 0)
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
		    "%zu of %zu chain%s not taken, and the old credential may still work there. "
		    "Nothing is lost: log in at those sites, or push again later.",
		    push->left, push->total,
		    push->total == 1	? " was" :
			push->left == 1 ? "s was" :
					  "s were");
	return r;
}

static enum prs_platform_result
push_all(struct prs_dev *key, bool puts_off)
{
	struct push push = { .key = key, .puts_off = puts_off };
	enum prs_platform_result r = run(&push);

	pf_sites_free(&push.sites);
	pf_ceremony_end(key);
	return r;
}

enum prs_platform_result
prs_platform_push(struct prs_dev *key)
{
	return push_all(key, false);
}

enum prs_platform_result
prs_platform_put_off(struct prs_dev *key)
{
	return push_all(key, true);
}
