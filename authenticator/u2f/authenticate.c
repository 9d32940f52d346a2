/* U2F_AUTHENTICATE: section 5. It is a getAssertion with one id: CTAP 2.1, section 10.3. */
#include "authenticator/u2f/u2f.h"

#define MAX_ALLOW_LIST (UINT8_MAX + 32) /* one descriptor, in an array */

enum u2f_control {
	WITH_TOUCH = 0x03,
	CHECK_ONLY = 0x07,
	WITHOUT_TOUCH = 0x08,
};

static enum prs_result
find(struct assertion *out, struct device *device, const struct u2f_command *command,
    struct prs_bytes allow_list, bool present)
{
	struct assertions *a = &device->assertions;
	enum prs_result r;

	assertions_clear(a);
	a->login = (struct prs_login){ .allow_list = allow_list, .present = present };
	prs_copy(a->login.rp_hash, command->rp_hash);
	prs_copy(a->client_data_hash, command->challenge);
	return (r = assertions_find(device)) == PRS_OK ? assertion_load(out, device) : r;
}

static enum u2f_status
log_in(struct prs_writer *reply, struct assertion *assertion, struct device *device,
    const struct u2f_command *command, struct prs_bytes allow_list)
{
	bool present = command->control == WITH_TOUCH;
	enum u2f_status status;
	enum prs_result r;

	/* Until the touch has come, each request is only a probe. */
	if ((r = find(assertion, device, command, allow_list, false)) != PRS_OK)
		return u2f_status(r);
	if (command->control == CHECK_ONLY)
		return U2F_NEEDS_TOUCH;
	if (present) {
		status = u2f_touch(device, "log in to", assertion->signer.info.rp_id, command);
		if (status != U2F_OK)
			return status;
		if ((r = find(assertion, device, command, allow_list, true)) != PRS_OK)
			return u2f_status(r);
	}
	return u2f_status(assertion_write_u2f(reply, assertion, &device->assertions));
}

enum u2f_status
u2f_authenticate(struct prs_writer *reply, struct device *device, struct u2f_command *command)
{
	struct prs_bytes id = prs_read_raw(&command->rest, prs_read_be(&command->rest, 1));
	uint8_t buffer[MAX_ALLOW_LIST];
	struct prs_writer allow_list = PRS_WRITER(buffer);
	struct assertion assertion;
	enum u2f_status status;

	if (!prs_read_end(&command->rest))
		return U2F_WRONG_LENGTH;
	if (command->control != WITH_TOUCH && command->control != CHECK_ONLY &&
	    command->control != WITHOUT_TOUCH)
		return U2F_WRONG_CONTROL;
	prs_write_array(&allow_list, 1);
	prs_write_descriptor(&allow_list, id);
	status = log_in(reply, &assertion, device, command, prs_written(&allow_list));
	assertions_clear(&device->assertions);
	prs_wipe(&assertion, sizeof(assertion));
	return status;
}
