/* What both roles must do. The first checks change nothing on the device. */
#include "conform.h"

#define UNKNOWN 99 /* neither an operation nor a purpose */

static void
get_info(struct story *story)
{
	expect(device_info(story->device).extension, "It is not among the extensions.");
}

static void
info(struct story *story)
{
	struct party *device = story->device;
	struct prs_reader reply, descriptor;
	struct prs_bytes raw;

	identify(device);
	expect_status(device, send_input(&raw, device, PRS_LITERAL("\x82\x01\x80")), PRS_OK);
	reply = prs_reader(ok() ? raw : PRS_NOTHING);
	prs_map_int(&descriptor, &reply, PRS_GA_REPLY_CREDENTIAL);
	expect(prs_equal(prs_read_descriptor(&descriptor), PRS_ARRAY(device->id)),
	    "The reply names an id that is not the card's.");
	device->small = device->card.role == PRS_ROLE_KEY && TRY(device, OP(ROOM)) == PRS_OK;
}

const struct check first_checks[] = {
	{ "Operations", "getInfo lists " PRS_EXTENSION, get_info, VITAL },
	{ "Operations", "INFO gives version 1 and the card of the device id", info, VITAL },
	{ 0 },
};

static void
no_input(struct story *story)
{
	struct prs_bytes reply;

	story->device->operation = "getAssertion";
	expect_status(
	    story->device, send_input(&reply, story->device, PRS_NOTHING), PRS_ERR_NOT_FOUND);
}

static void
no_registration(struct story *story)
{
	struct account account = { .rp_id = PRS_RESERVED_RP_ID, .user = "user" };

	expect(device_register(story->device, &account, PRS_NOTHING, PRS_NOTHING) != PRS_OK,
	    "makeCredential succeeded.");
}

static void
log_in(struct story *story)
{
	struct party *device = story->device;
	uint8_t wanted = device->ceremony.purpose != 0 ? PRS_FLAG_UP | PRS_FLAG_UV : 0;
	uint8_t digest[PRS_HASH_LEN], sig[PRS_SIG_LEN];
	struct prs_auth_data auth_data;

	if (!ASK(device, OP(LOGIN)) || !prs_auth_data_parse(&auth_data, device->auth_data, false))
		return;
	expect(auth_data.flags == wanted, "The flags are 0x%02x.", auth_data.flags);
	hash(digest, device->auth_data, PRS_ARRAY(device->hash));
	expect(prs_der_signature_parse(sig, device->signature) &&
		prs_crypto_verify(sig, device->card.identity, digest) == PRS_OK,
	    "The signature is not the identity's.");
}

static void
outside(struct story *story)
{
	check_purpose(story);
	REFUSED(PRS_ERR_UNSUPPORTED, story->device, NUMBER(UNKNOWN));
}

static void
malformed(struct story *story)
{
	static const char *const inputs[][2] = {
		{ "The input true", "\xf5" },
		{ "The input [1]", "\x81\x01" },
		{ "The input [1, {}]", "\x82\x01\xa0" },
		{ "The input [-1, []]", "\x82\x20\x80" },
		{ "The input [1, [], 1]", "\x83\x01\x80\x01" },
		{ "INFO with an argument", "\x82\x01\x81\x01" },
	};
	struct party *device = story->device;
	struct prs_bytes reply;

	for (size_t i = 0; i < PRS_COUNT(inputs); i++) {
		device->operation = inputs[i][0];
		expect_status(device, send_input(&reply, device, prs_string(inputs[i][1])),
		    PRS_ERR_MALFORMED);
	}
	REFUSED(PRS_ERR_MALFORMED, device,
	    NUMBER(device->card.role == PRS_ROLE_KEY ? PRS_OP_JOURNAL : PRS_OP_KIN),
	    BYTES(PRS_LITERAL("short id")));
	/* The firmware's own parser may be the one to refuse this. */
	expect(send_input(&reply, device, PRS_LITERAL("\x82\x18\x01\x80")) != PRS_OK,
	    "A number that is not in its shortest form was taken.");
}

/* Sends a request of the greatest length. It cannot succeed, but it must reach the extension. */
static void
send_longest(struct party *device, size_t padding)
{
	static const uint8_t sealed[PRS_MAX_SEALED];

	device->manner.padding = padding;
	if (device->card.role == PRS_ROLE_KEY)
		REFUSED(PRS_ERR_NOT_PAIRED, device, OP(RECORD), ID(device), NUMBER(0), NUMBER(0),
		    BYTES(PRS_ARRAY(sealed)));
	else
		REFUSED(PRS_ERR_CEREMONY, device, OP(OPEN), ID(device), BYTES(PRS_ARRAY(sealed)));
}

static void
longest_request(struct story *story)
{
	const size_t first = PRS_HASH_LEN; /* its head is as long as the next one's */

	send_longest(story->device, first);
	if (ok())
		send_longest(
		    story->device, first + PRS_MAX_REQUEST - device_request_len(story->device));
}

static void
begin_needs_pin(struct story *story)
{
	struct party *device = story->device;

	device->manner.no_pin = true;
	expect_status(
	    device, try_begin(device, PRS_PURPOSE_SYNC, NULL, NULL), PRS_ERR_PIN_REQUIRED);
	device->manner.other_hash = true;
	expect_status(device, try_begin(device, PRS_PURPOSE_SYNC, NULL, NULL), PRS_ERR_FORGED);
}

static void
begin_refuses(struct story *story)
{
	struct party *device = story->device;

	expect_status(device, try_begin(device, UNKNOWN, NULL, NULL), PRS_ERR_UNSUPPORTED);
	expect_status(device,
	    device->card.role == PRS_ROLE_KEY ?
		try_begin(device, PRS_PURPOSE_REVOKE, device, NULL) :
		try_begin(device, PRS_PURPOSE_PUSH, NULL, NULL),
	    PRS_ERR_UNSUPPORTED);
	expect_status(
	    device, try_begin(device, PRS_PURPOSE_RECOVER, NULL, NULL), PRS_ERR_MALFORMED);
}

static void
begin_checks_point(struct story *story)
{
	struct party *device = story->device;

	device->manner.outside = device->manner.verified = true;
	REFUSED(PRS_ERR_FORGED, device, OP(BEGIN), NUMBER(PRS_PURPOSE_SYNC),
	    ITEM(PRS_LITERAL("\x80")),
	    BYTES(altered(PRS_ARRAY(device->card.agreement), PRS_POINT_LEN - 1)));
}

static void
begin(struct story *story)
{
	enter(story->device, PRS_PURPOSE_SYNC, NULL, NULL);
	ASK(story->device, OP(INFO));
}

/* A request that is refused for its MAC does not advance the ceremony's counter. */
static void
send_with_bad_mac(struct party *device, const struct ceremony *genuine)
{
	REFUSED(PRS_ERR_CEREMONY, device, OP(END));
	device->ceremony = *genuine;
	ASK(device, OP(INFO));
}

static void
wrong_mac(struct story *story)
{
	const struct ceremony genuine = story->device->ceremony;

	story->device->ceremony.key[0] ^= 1;
	send_with_bad_mac(story->device, &genuine);
}

static void
old_counter(struct story *story)
{
	const struct ceremony genuine = story->device->ceremony;

	story->device->ceremony.counter--;
	send_with_bad_mac(story->device, &genuine);
}

static void
other_hash(struct story *story)
{
	const struct ceremony genuine = story->device->ceremony;

	story->device->manner.other_hash = true;
	send_with_bad_mac(story->device, &genuine);
}

static void
other_clients(struct story *story)
{
	struct party *device = story->device;
	const struct ceremony ours = device->ceremony;

	device->ceremony.purpose = 0;
	log_in(story);
	REFUSED(PRS_ERR_CEREMONY, device, OP(END));
	device->ceremony = ours;
	ASK(device, OP(INFO));
}

static void
failure_counts(struct story *story)
{
	struct party *device = story->device;

	REFUSED(PRS_ERR_ORDER, device, OP(BEGIN), NUMBER(PRS_PURPOSE_SYNC),
	    ITEM(PRS_LITERAL("\x80")), BYTES(PRS_ARRAY(device->card.agreement)));
	ASK(device, OP(INFO));
}

static void
end(struct story *story)
{
	ASK(story->device, OP(END));
	REFUSED(PRS_ERR_CEREMONY, story->device, OP(INFO));
	story->device->ceremony.purpose = 0;
}

const struct check common_checks[] = {
	{ "Operations", "without an input, the reserved RP id has no credentials", no_input,
	    ASIDE },
	{ "Cryptography", "nothing can be registered at the reserved RP id", no_registration,
	    ASIDE },
	{ "Operations", "outside a ceremony, LOGIN is signed with no flags", log_in, ASIDE },
	{ "Operations", "one that needs a ceremony or another role is refused", outside, ASIDE },
	{ "Operations", "a malformed request is refused", malformed, ASIDE },
	{ "Limits", "a request of 1,024 bytes is taken", longest_request, ASIDE },
	{ "Ceremonies", "BEGIN needs a PIN that covers the request", begin_needs_pin, ASIDE },
	{ "Ceremonies", "BEGIN needs a purpose of this role, with its terms", begin_refuses,
	    ASIDE },
	{ "Cryptography", "a point that is not on the curve is refused", begin_checks_point,
	    ASIDE },
	{ "Ceremonies", "a PIN and a touch open one, whose replies have a MAC", begin, VITAL },
	{ "Operations", "within a ceremony, LOGIN has UP and UV", log_in, ASIDE },
	{ "Ceremonies", "the purpose sync allows nothing else", check_purpose, ASIDE },
	{ "Ceremonies", "a wrong MAC is refused, and changes nothing", wrong_mac, ASIDE },
	{ "Ceremonies", "a request's number serves once", old_counter, ASIDE },
	{ "Ceremonies", "the MAC covers clientDataHash", other_hash, ASIDE },
	{ "Ceremonies", "another client goes on, and gains nothing", other_clients, ASIDE },
	{ "Ceremonies", "a request counts even if its operation fails", failure_counts, ASIDE },
	{ "Ceremonies", "END ends it", end, ASIDE },
	{ 0 },
};
