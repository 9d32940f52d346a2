#include <stdio.h>

#include "authenticator/ctap/consent.h"
#include "authenticator/store/pin.h"
#include "prs/crypto.h"

/* makeCredential and getAssertion report a timeout as a refusal. */
static ctap_status
ask(struct device *device, const char *action)
{
	enum prs_result r = presence_ask(device->presence, device->request, action);

	return r == PRS_ERR_TIMEOUT ? PRS_ERR_DENIED : r;
}

ctap_status
consent_select(struct device *device)
{
	return ask(device, CONSENT_SELECT);
}

ctap_status
consent_start(struct consent *c, struct device *device)
{
	enum pin_protocol protocol;
	ctap_status r;

	c->rk = field_named(c->options, "rk", PRS_TYPE_BOOL, OPTIONAL);
	c->up = field_named(c->options, "up", PRS_TYPE_BOOL, OPTIONAL);
	c->uv = field_named(c->options, "uv", PRS_TYPE_BOOL, OPTIONAL);
	if ((r = *c->options.status) != PRS_OK ||
	    (r = prs_crypto_sha256(c->rp_hash, &c->rp_id, 1)) != PRS_OK ||
	    (r = settings_load(&c->settings, device->store)) != PRS_OK ||
	    (r = pin_is_set(&c->has_pin, device->store)) != PRS_OK || !c->proof.auth.present)
		return r;
	if (field_bytes(c->proof.auth).len > 0)
		return pin_protocol_select(&protocol, c->proof.protocol);
	if ((r = consent_select(device)) != PRS_OK)
		return r;
	return c->has_pin ? CTAP_ERR_PIN_INVALID : CTAP_ERR_PIN_NOT_SET;
}

bool
consent_offers_verification(const struct consent *c)
{
	return c->proof.auth.present ? c->has_pin : field_bool(c->uv);
}

ctap_status
consent_verify(struct consent *c, struct device *device, enum token_permission permission)
{
	ctap_status r;

	/* Alone, the "uv" option asks for built-in verification, which this key lacks. */
	if (!c->proof.auth.present)
		return field_bool(c->uv) ? CTAP_ERR_INVALID_OPTION : PRS_OK;
	if (!c->has_pin)
		return PRS_OK;
	if ((r = token_check(&device->token, &c->proof, permission, &c->client_data_hash, 1)) !=
	    PRS_OK)
		return r;
	if (!token_reaches(&device->token, c->rp_hash))
		return CTAP_ERR_PIN_AUTH_INVALID;
	token_bind(&device->token, c->rp_hash);
	c->verified = true;
	return PRS_OK;
}

void
consent_describe(char action[CONSENT_ACTION_SIZE], const char *verb, struct prs_bytes site)
{
	char shown[PRS_ESCAPED_SIZE(PRS_MAX_RP_ID)];

	snprintf(action, CONSENT_ACTION_SIZE, "%s %s", verb,
	    prs_text_escape(shown, sizeof(shown), site));
}

ctap_status
consent_touch(const struct consent *c, struct device *device, const char *verb)
{
	char action[CONSENT_ACTION_SIZE];
	ctap_status r;

	consent_describe(action, verb, c->rp_id);
	if ((r = ask(device, action)) == PRS_OK)
		token_spend(&device->token);
	return r;
}
