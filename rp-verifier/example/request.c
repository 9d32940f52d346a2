/* Headers, replies and cookies. */
#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <string.h>

#include "site.h"

#define TOKEN_SIZE (2 * RANDOM_LEN + 1)

const char *
request_header(const struct site_request *request, const char *name)
{
	const char *value = MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);

	return value != NULL ? value : "";
}

void
reply(struct site_request *request, unsigned int status, json_t *json)
{
	if (json == NULL)
		db_fail(request->db, "cannot make a reply");
	json_decref(request->reply);
	request->status = status;
	request->reply = json;
}

void
reply_ok(struct site_request *request)
{
	reply(request, MHD_HTTP_OK, json_pack("{sb}", "ok", true));
}

void
refuse(struct site_request *request, unsigned int status, const char *error, const char *message)
{
	json_decref(request->reply);
	request->status = status;
	request->reply = json_pack("{sb ss ss*}", "ok", false, "error", error, "message", message);
}

void
refuse_result(struct site_request *request, enum prs_rp_result result, const char *message)
{
	switch (result) {
	case PRS_RP_ERR_INTERNAL:
	case PRS_RP_ERR_BAD_REQUEST:
	case PRS_RP_ERR_LOOKUP_FAILED:
	case PRS_RP_ERR_BAD_STORED_KEY:
		db_fail(request->db, prs_rp_strerror(result));
		break;
	default:
		refuse(request, MHD_HTTP_BAD_REQUEST, prs_rp_result_name(result), message);
	}
}

void
random_bytes(struct site_request *request, uint8_t out[RANDOM_LEN])
{
	if (RAND_bytes(out, RANDOM_LEN) != 1)
		db_fail(request->db, "cannot get random bytes");
}

/* A browser takes a cookie with this prefix from no subdomain, and never over plain HTTP. */
static const char *
cookie_name(const struct site_request *request, enum cookie cookie)
{
	if (cookie == COOKIE_SESSION)
		return request->site->https ? "__Host-session" : "session";
	return request->site->https ? "__Host-challenge" : "challenge";
}

static void
cookie_set(struct site_request *request, enum cookie cookie, const char *token, int seconds)
{
	snprintf(request->set_cookie[cookie], COOKIE_SIZE,
	    "%s=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict%s", cookie_name(request, cookie),
	    token, seconds, request->site->https ? "; Secure" : "");
}

static bool
hash_token(uint8_t hash[HASH_LEN], struct site_request *request, const char *token)
{
	if (SHA256((const uint8_t *)token, strlen(token), hash) != NULL)
		return true;
	db_fail(request->db, "cannot hash a token");
	return false;
}

void
cookie_issue(uint8_t hash[HASH_LEN], struct site_request *request, enum cookie cookie, int seconds)
{
	uint8_t secret[RANDOM_LEN];
	char token[TOKEN_SIZE] = "";

	random_bytes(request, secret);
	if (OPENSSL_buf2hexstr_ex(token, sizeof(token), NULL, secret, sizeof(secret), '\0') != 1)
		db_fail(request->db, "cannot make a token");
	if (hash_token(hash, request, token))
		cookie_set(request, cookie, token, seconds);
	OPENSSL_cleanse(secret, sizeof(secret));
	OPENSSL_cleanse(token, sizeof(token));
}

bool
cookie_read(uint8_t hash[HASH_LEN], struct site_request *request, enum cookie cookie)
{
	const char *token = MHD_lookup_connection_value(
	    request->connection, MHD_COOKIE_KIND, cookie_name(request, cookie));

	return token != NULL && hash_token(hash, request, token);
}

void
cookie_clear(struct site_request *request, enum cookie cookie)
{
	cookie_set(request, cookie, "", 0);
}
