/*
 * getAssertion at the reserved RP id. Decides whether the request may run, has the role run it, and
 * frames its result as an assertion.
 */
#include "assertion.h"
#include "ceremony.h"

#define MAC_ROOM (2 + PRS_HASH_LEN) /* as a CBOR byte string */

void
prs_ext_init(struct prs_ext *ext, const struct prs_host *host, void *arg, enum prs_role role)
{
	prs_wipe(ext, sizeof(*ext));
	ext->host = host;
	ext->arg = arg;
	ext->role = role;
}

/* NULL for a role that this build leaves out. */
static const struct prs_role_table *
role_table(enum prs_role role)
{
#ifndef PRS_NO_KEY_ROLE
	if (role == PRS_ROLE_KEY)
		return &prs_key_role;
#endif
#ifndef PRS_NO_BACKUP_ROLE
	if (role == PRS_ROLE_BACKUP)
		return &prs_backup_role;
#endif
	return NULL;
}

/* Fills in the items of a request from its encoding. The MAC is over the op and the args. */
static bool
parse_request(struct prs_request *request)
{
	struct prs_reader r = prs_reader(request->encoding);
	const size_t items = prs_read_array(&r, 3);

	request->under_mac = r.rest;
	request->op = prs_read_u32(&r);
	request->args = prs_read_encoding(&r);
	request->under_mac.len -= r.rest.len;
	request->has_mac = items == 3;
	if (request->has_mac)
		request->mac = prs_read_bytes(&r, PRS_HASH_LEN);
	return items >= 2 && prs_read_end(&r) && request->encoding.len <= PRS_MAX_REQUEST;
}

/* Checks that the role has the operation, and that the ceremony, if it needs one, allows it. */
static void
admit(struct prs_call *c, const struct prs_role_table *role, struct prs_ceremony *ceremony,
    const struct prs_request *request)
{
	const struct prs_rule *rule = role->rules;

	if (request->has_mac)
		prs_ceremony_admit(c, ceremony, request);
	while (rule->op != 0 && rule->op != request->op)
		rule++;
	prs_require(c, rule->op != 0, PRS_ERR_UNSUPPORTED);
	prs_require(c, !request->has_mac || request->op != PRS_OP_BEGIN, PRS_ERR_ORDER);
	if (rule->when != ANY_TIME)
		prs_require(c, request->has_mac && prs_has_purpose(rule->when, ceremony->purpose),
		    PRS_ERR_CEREMONY);
}

/* Appends the operation's result and, within a ceremony, its MAC. */
static void
write_result(struct prs_writer *w, struct prs_call *c, const struct prs_role_table *role,
    const struct prs_device *device, struct prs_ceremony *ceremony,
    const struct prs_request *request)
{
	const size_t size = w->size < PRS_MAX_REPLY ? w->size : PRS_MAX_REPLY - 1;
	uint8_t mac[PRS_HASH_LEN];

	if (!prs_require(c, !w->failed && w->len + MAC_ROOM <= size, PRS_ERR_LIMIT))
		return;
	c->reply = prs_writer(w->ptr + w->len, size - w->len - MAC_ROOM);
	role->run(c, device, ceremony, request);
	if (c->reply.len == 0)
		prs_write_array(&c->reply, 0);
	prs_require(c, !c->reply.failed, PRS_ERR_LIMIT);
	w->len += c->reply.len;
	if (request->has_mac) {
		prs_ceremony_mac_result(mac, c, ceremony, request, prs_written(&c->reply));
		prs_write_fixed(w, mac, sizeof(mac));
	}
}

enum prs_result
prs_ext_operate(struct prs_writer *reply, struct prs_ext *ext,
    const uint8_t client_data_hash[PRS_HASH_LEN], struct prs_bytes input, bool verified)
{
	struct prs_request request = {
		.client_data_hash = client_data_hash, .verified = verified, .encoding = input
	};
	const struct prs_role_table *role = role_table(ext->role);
	const size_t start = reply->len;
	struct prs_call call, *c = &call;
	struct prs_device device;

	if (input.len == 0 || role == NULL)
		return PRS_ERR_NOT_FOUND;
	prs_call_start(c, ext);
	prs_require(c, parse_request(&request), PRS_ERR_MALFORMED);
	admit(c, role, &ext->ceremony, &request);
	prs_device_load(&device, c, ext->role);
	prs_write_assertion(reply, c, &device, &request);
	write_result(reply, c, role, &device, &ext->ceremony, &request);

	if (!prs_ok(c))
		prs_write_rewind(reply, start);
	prs_wipe_room(reply);
	WIPE(device);
	return prs_call_finish(c);
}
