/* Runs each request as one transaction: picks its command, commits, and writes the status. */
#include "authenticator/ctap/device.h"
#include "authenticator/host.h"
#include "authenticator/u2f/u2f.h"
#include "prs/crypto.h"
#include "util/clock.h"

static const struct {
	uint8_t code;
	bool for_backups;
	ctap_status (*run)(struct prs_writer *, struct device *, struct prs_bytes);
} commands[] = {
	{ PRS_CTAP_MAKE_CREDENTIAL, true, ctap_make_credential },
	{ PRS_CTAP_GET_ASSERTION, true, ctap_get_assertion },
	{ CTAP_GET_INFO, true, ctap_get_info },
	{ CTAP_CLIENT_PIN, true, ctap_client_pin },
	{ CTAP_RESET, true, ctap_reset },
	{ CTAP_GET_NEXT_ASSERTION, true, ctap_get_next_assertion },
	{ CTAP_CREDENTIAL_MANAGEMENT, false, ctap_credential_management },
	{ CTAP_SELECTION, true, ctap_selection },
	{ CTAP_LARGE_BLOBS, false, ctap_large_blobs },
	{ CTAP_CONFIG, true, ctap_config },
	{ CTAP_CREDENTIAL_MANAGEMENT_PREVIEW, false, ctap_credential_management_preview },
};

enum prs_result
device_start(struct device *device, struct store *store, const struct presence *presence,
    const struct key_attestation *attestation)
{
	*device = (struct device){
		.store = store,
		.presence = presence,
		.attestation = attestation,
		.started_ms = prs_clock_ms(),
	};
	host_set_callbacks(&device->host);
	return device_forget(device);
}

void
device_stop(struct device *device)
{
	assertions_clear(&device->assertions);
	listing_clear(&device->listing);
	prs_wipe(device, sizeof(*device));
}

enum prs_result
device_forget(struct device *device)
{
	enum prs_result r = PRS_OK;

	device->wrong_pins = 0;
	prs_wipe(&device->token, sizeof(device->token));
	assertions_clear(&device->assertions);
	listing_clear(&device->listing);
	prs_wipe(&device->upload, sizeof(device->upload));
	prs_ext_init(&device->ext, &device->host, device, device->store->role);
	for (size_t i = 0; i < PIN_PROTOCOLS && r == PRS_OK; i++)
		r = prs_crypto_generate(device->agreements[i].secret, device->agreements[i].point);
	return r;
}

enum prs_result
device_delete(struct device *device, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	enum prs_result r = prs_ext_forget(&device->ext, rp_hash, id);

	return r == PRS_OK ? credential_delete(device->store, rp_hash, id) : r;
}

static ctap_status
dispatch(struct prs_writer *reply, struct device *device)
{
	struct prs_reader message = prs_reader(device->request->message);
	uint32_t code = prs_read_be(&message, 1);

	for (size_t i = 0; i < PRS_COUNT(commands); i++)
		if (commands[i].code == code &&
		    (commands[i].for_backups || device->store->role == PRS_ROLE_KEY))
			return commands[i].run(reply, device, message.rest);
	return CTAP_ERR_INVALID_COMMAND;
}

static enum prs_result
commit(struct device *device, const struct prs_writer *body)
{
	return body->failed ? PRS_ERR_HOST : store_commit(device->store);
}

static void
answer_ctap2(struct prs_writer *reply, struct prs_writer *map, struct device *device)
{
	ctap_status status = dispatch(map, device);

	if (status == PRS_OK)
		status = commit(device, map);
	prs_write_be(reply, status, 1);
	if (status == PRS_OK)
		prs_write_raw(reply, prs_written(map));
}

static void
answer_u2f(struct prs_writer *reply, struct prs_writer *data, struct device *device)
{
	enum u2f_status status = u2f_answer(data, device);

	if (status == U2F_OK)
		status = u2f_status(commit(device, data));
	if (status == U2F_OK)
		prs_write_raw(reply, prs_written(data));
	prs_write_be(reply, status, 2);
}

void
device_answer(struct prs_writer *reply, struct device *device, struct request *request)
{
	uint8_t buffer[PRS_MAX_REPLY - 1];
	struct prs_writer body = PRS_WRITER(buffer);

	device->request = request;
	if (request->u2f)
		answer_u2f(reply, &body, device);
	else
		answer_ctap2(reply, &body, device);
	device->request = NULL;
	store_rollback(device->store);
	prs_wipe(buffer, sizeof(buffer));
}
