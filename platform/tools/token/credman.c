/* prs-token: discoverable credentials (CTAP 2.1, section 6.8). */
#include <inttypes.h>

#include "platform/tools/output.h"
#include "platform/tools/pubkey.h"
#include "platform/tools/token/token.h"
#include "prs/webauthn.h"

#define NONE_AT_SITE "The key has no discoverable credential for \"%s\". -L -r lists its sites."
#define NO_SUCH_ID   "The key has no discoverable credential with that id. -L -k lists a site's."

/* Asked first, so that nobody types a PIN for nothing. */
static bool
is_supported(const struct tool *tool)
{
	return fido_dev_supports_credman(tool->fido) ||
	    FAIL("The key does not support credential management.");
}

bool
credman_read_sites(fido_credman_rp_t **sites, struct tool *tool)
{
	int r;

	if ((*sites = fido_credman_rp_new()) == NULL)
		return FAIL("Out of memory.");
	if (!is_supported(tool))
		return false;
	do
		r = fido_credman_get_dev_rp(tool->fido, *sites, device_pin(tool));
	while (device_retry(tool, r));
	return r == FIDO_ERR_NO_CREDENTIALS || device_ok(tool, r);
}

bool
credman_read(fido_credman_rk_t **list, struct tool *tool, const char *rp_id)
{
	int r;

	if ((*list = fido_credman_rk_new()) == NULL)
		return FAIL("Out of memory.");
	if (!is_supported(tool))
		return false;
	do
		r = fido_credman_get_dev_rk(tool->fido, rp_id, *list, device_pin(tool));
	while (device_retry(tool, r));
	return r == FIDO_ERR_NO_CREDENTIALS || device_ok(tool, r);
}

static bool
read_some(fido_credman_rk_t **list, struct tool *tool, const char *rp_id)
{
	return credman_read(list, tool, rp_id) &&
	    (fido_credman_rk_count(*list) > 0 || FAIL(NONE_AT_SITE, rp_id));
}

const fido_cred_t *
credman_find(fido_credman_rk_t **list, struct tool *tool, const char *rp_id, struct prs_bytes id)
{
	size_t count;

	if (!read_some(list, tool, rp_id))
		return NULL;
	count = fido_credman_rk_count(*list);
	for (size_t i = 0; i < count; i++) {
		const fido_cred_t *cred = fido_credman_rk(*list, i);

		if (id.len > 0 ? prs_equal(CRED_FIELD(cred, id), id) : count == 1)
			return cred;
	}
	if (id.len > 0)
		complain(NO_SUCH_ID);
	else
		complain("The key has %zu credentials for \"%s\". Name one with -i.", count, rp_id);
	return NULL;
}

bool
credman_count(struct tool *tool)
{
	fido_credman_metadata_t *counts;
	int r;

	if (!token_open(tool) || !is_supported(tool))
		return false;
	if ((counts = fido_credman_metadata_new()) == NULL)
		return FAIL("Out of memory.");
	do
		r = fido_credman_get_dev_metadata(tool->fido, counts, device_pin(tool));
	while (device_retry(tool, r));
	if (r == FIDO_OK)
		printf("existing rk(s): %" PRIu64 "\nremaining rk(s): %" PRIu64 "\n",
		    fido_credman_rk_existing(counts), fido_credman_rk_remaining(counts));
	fido_credman_metadata_free(&counts);
	return device_ok(tool, r);
}

bool
credman_list_sites(struct tool *tool)
{
	fido_credman_rp_t *sites = NULL;
	bool done = token_open(tool) && credman_read_sites(&sites, tool) &&
	    (fido_credman_rp_count(sites) > 0 || FAIL("The key has no discoverable credentials."));

	for (size_t i = 0; done && i < fido_credman_rp_count(sites); i++) {
		print_entry(i,
		    PRS_BYTES(fido_credman_rp_id_hash_ptr(sites, i),
			fido_credman_rp_id_hash_len(sites, i)),
		    fido_credman_rp_id(sites, i));
		putchar('\n');
	}
	fido_credman_rp_free(&sites);
	return done;
}

static void
print_credential(size_t index, const fido_cred_t *cred)
{
	static const char *const levels[] = { "unknown", "uvopt", "uvopt+id", "uvreq" };
	size_t level = (size_t)fido_cred_prot(cred);

	print_entry(index, CRED_FIELD(cred, id), fido_cred_display_name(cred));
	putchar(' ');
	print_base64(stdout, CRED_FIELD(cred, user_id));
	printf(" %s %s\n", type_name(fido_cred_type(cred)),
	    levels[level < PRS_COUNT(levels) ? level : 0]);
}

bool
credman_list(struct tool *tool)
{
	fido_credman_rk_t *list = NULL;
	bool done = token_open(tool) && read_some(&list, tool, tool->option['k']);

	for (size_t i = 0; done && i < fido_credman_rk_count(list); i++)
		print_credential(i, fido_credman_rk(list, i));
	fido_credman_rk_free(&list);
	return done;
}

bool
credman_show(struct tool *tool)
{
	fido_credman_rk_t *list = NULL;
	const fido_cred_t *cred;
	struct blob id;
	bool done;

	token_base64(&id, tool, 'i', PRS_MAX_ID);
	done = token_open(tool) &&
	    (cred = credman_find(&list, tool, tool->option['k'], BLOB(id))) != NULL &&
	    pubkey_print(stdout, BLOB(id), CRED_FIELD(cred, pubkey), fido_cred_type(cred));
	fido_credman_rk_free(&list);
	return done;
}

static bool
update(struct tool *tool, fido_cred_t *cred)
{
	int r;

	do
		r = fido_credman_set_dev_rk(tool->fido, cred, device_pin(tool));
	while (device_retry(tool, r));
	if (r == FIDO_ERR_INVALID_PARAMETER)
		return FAIL("The key changed nothing. Check that -k is this credential's user id.");
	return r == FIDO_ERR_NO_CREDENTIALS ? FAIL(NO_SUCH_ID) : device_ok(tool, r);
}

bool
credman_rename(struct tool *tool)
{
	const char *name = token_text(tool, 'n'), *display_name = token_text(tool, 'p');
	struct blob id, user;
	fido_cred_t *cred;
	bool done;

	if (name == NULL && display_name == NULL)
		tool_misuse(tool, "-S -c needs -n, -p or both.", "");
	token_base64(&id, tool, 'i', PRS_MAX_ID);
	token_base64(&user, tool, 'k', PRS_MAX_USER_ID);
	if ((cred = fido_cred_new()) == NULL || fido_cred_set_id(cred, id.ptr, id.len) != FIDO_OK ||
	    fido_cred_set_user(cred, user.ptr, user.len, name, display_name, NULL) != FIDO_OK)
		done = FAIL("Out of memory.");
	else
		done = token_open(tool) && is_supported(tool) && update(tool, cred);
	fido_cred_free(&cred);
	return done;
}

bool
credman_delete(struct tool *tool)
{
	struct blob id;
	int r;

	token_base64(&id, tool, 'i', PRS_MAX_ID);
	if (!token_open(tool) || !is_supported(tool))
		return false;
	do
		r = fido_credman_del_dev_rk(tool->fido, id.ptr, id.len, device_pin(tool));
	while (device_retry(tool, r));
	return r == FIDO_ERR_NO_CREDENTIALS ? FAIL(NO_SUCH_ID) : device_ok(tool, r);
}
