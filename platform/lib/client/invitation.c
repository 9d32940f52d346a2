/* Asks for an invitation, and parses its hexadecimal digits. */
#include <openssl/crypto.h>
#include <stdio.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/client/invitation.h"

/* Takes either case, and skips dashes, spaces and whatever a mail program made of them. */
static bool
parse(uint8_t out[PRS_SERVICE_INVITATION_LEN], const char *text)
{
	const size_t wanted = 2 * (size_t)PRS_SERVICE_INVITATION_LEN;
	size_t digits = 0;

	memset(out, 0, PRS_SERVICE_INVITATION_LEN);
	for (const char *c = text; *c != '\0'; c++) {
		const int value = OPENSSL_hexchar2int((unsigned char)*c);

		if (value < 0 && (*c & 0x80) == 0 && strchr("- \t", *c) == NULL)
			return false;
		if (value >= 0 && digits++ < wanted)
			out[(digits - 1) / 2] = (uint8_t)(out[(digits - 1) / 2] << 4 | value);
	}
	return digits == wanted;
}

enum prs_platform_result
pf_invitation_ask(uint8_t out[PRS_SERVICE_INVITATION_LEN], const struct pf_session *session)
{
	struct prs_platform *platform = session->dev->platform;
	char line[PRS_PLATFORM_PIN_SIZE] = "", prompt[PF_MESSAGE_SIZE];
	bool given;

	snprintf(prompt, sizeof(prompt), "Invitation to %s: ", session->location);
	given = platform->ui.ask_pin(platform->arg, line, prompt) == NULL && parse(out, line);
	prs_wipe(line, sizeof(line));
	if (given)
		return PF_OK;
	return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
	    "A new account at %s needs an invitation from its operator: eight groups of four "
	    "hexadecimal digits. Run the command again, and type it when asked.",
	    session->location);
}
