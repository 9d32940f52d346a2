/* Cuts a credential's steps into chains, posts or saves each, and interprets the site's reply. */
#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/format.h"
#include "platform/lib/base/message.h"
#include "platform/lib/chains/delivery.h"
#include "platform/lib/device/hops.h"
#include "platform/lib/http/retry.h"
#include "platform/lib/records/label.h"
#include "prs/crypto.h"
#include "util/text.h"

#define ROUTE	   "/.well-known/prs-recovery"
#define MAX_REPLY  16384
#define MAX_STEM   100 /* of a file's name */
#define HASH_SHOWN 6
#define HOST_CHARS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"

/* The directory is private, because anyone who has a chain can make its site act on it. */
enum prs_platform_result
pf_delivery_prepare(struct prs_platform *platform)
{
	const char *path = platform->out;
	char inside[PATH_MAX + sizeof("/.")];

	snprintf(inside, sizeof(inside), "%s/.", path); /* fails below unless it is a directory */
	if (path[0] == '\0' ||
	    ((mkdir(path, 0700) == 0 || errno == EEXIST) && access(inside, W_OK | X_OK) == 0))
		return PF_OK;
	return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT, "Cannot write to the directory %s: %s.",
	    path, strerror(errno));
}

/* The same credential gets the same name each time, and the pieces of one sort in their order. */
static bool
name_file(char out[NAME_MAX], const struct pf_delivery *delivery, size_t piece)
{
	const struct prs_bytes parts[] = { prs_string(delivery->site),
		delivery->hops[delivery->count - 1].from_id };
	char stem[MAX_STEM], hex[2 * HASH_SHOWN + 1];
	uint8_t hash[PRS_HASH_LEN];

	snprintf(stem, sizeof(stem), "%s", delivery->site);
	for (char *c = stem; *c != '\0'; c++)
		if (strchr(HOST_CHARS, *c) == NULL || (c == stem && (*c == '.' || *c == '-')))
			*c = '_';
	if (prs_crypto_sha256(hash, parts, PRS_COUNT(parts)) != PRS_OK)
		return false;
	pf_hex(hex, PRS_BYTES(hash, HASH_SHOWN));
	if (delivery->count > PRS_MAX_STEPS)
		snprintf(out, NAME_MAX, "%s-%s-%zu.cbor", stem, hex, piece);
	else
		snprintf(out, NAME_MAX, "%s-%s.cbor", stem, hex);
	return true;
}

/* Writes a draft and renames it, so that a name that ends in .cbor always has a whole chain. */
static enum prs_platform_result
save(struct pf_delivery_result *result, struct prs_platform *platform,
    const struct pf_delivery *delivery, size_t piece, struct prs_bytes chain)
{
	char name[NAME_MAX], path[PATH_MAX + NAME_MAX], draft[PATH_MAX + NAME_MAX];
	bool ok;
	int fd;

	if (!name_file(name, delivery, piece))
		return PF_NO_MEMORY(platform);
	snprintf(path, sizeof(path), "%s/%s", platform->out, name);
	snprintf(draft, sizeof(draft), "%s/.draft", platform->out);
	unlink(draft);
	errno = ENOSPC; /* what a short write means */
	ok = (fd = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)) >= 0 &&
	    write(fd, chain.ptr, chain.len) == (ssize_t)chain.len;
	if ((fd >= 0 && close(fd) != 0) || !ok || rename(draft, path) != 0)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_FULL,
		    "Cannot write %s: %s. Run the command again once that is mended.", path,
		    strerror(errno));
	result->reply = PF_WRITTEN;
	snprintf(result->detail, sizeof(result->detail), "%s%s", name,
	    piece > 1 ? ", the last of its pieces" : "");
	return PF_OK;
}

/*
 * On a success the key drops its chain, so a server that answers "ok" to anything must not count as
 * one.
 */
static bool
is_kind(const char *kind)
{
	return kind != NULL &&
	    (strcmp(kind, "recovered") == 0 || strcmp(kind, "transferred") == 0 ||
		strcmp(kind, "revoked") == 0);
}

/*
 * A reply that is neither the protocol's success nor its error means that the site takes no pushes.
 */
static void
interpret(struct pf_delivery_result *result, long status, struct prs_bytes body)
{
	static const char *const errors[] = {
		[PF_APPLIED_BEFORE] = "already_applied",
		[PF_UNKNOWN] = "unknown_credential",
		[PF_LAST] = "last_credential",
	};
	json_t *root = json_loadb((const char *)body.ptr, body.len, 0, NULL),
	       *ok = json_object_get(root, "ok");
	const char *error = json_string_value(json_object_get(root, "error"));

	result->reply = PF_UNSUPPORTED;
	result->unsure = status >= HTTP_SERVER_ERROR;
	snprintf(result->detail, sizeof(result->detail), "it answered HTTP %ld", status);
	if (status == HTTP_OK && json_is_true(ok) &&
	    is_kind(json_string_value(json_object_get(root, "kind")))) {
		result->reply = PF_TAKEN;
	} else if (status >= HTTP_BAD_REQUEST && status < HTTP_SERVER_ERROR && json_is_false(ok) &&
	    error != NULL) {
		result->reply = PF_REFUSED;
		prs_text_escape(result->detail, PF_NAME_SIZE, prs_string(error));
		for (size_t i = 0; i < PRS_COUNT(errors); i++)
			if (errors[i] != NULL && strcmp(error, errors[i]) == 0)
				result->reply = (enum pf_push_reply)i;
	}
	json_decref(root);
}

static void
send_chain(struct pf_delivery_result *result, struct prs_platform *platform, const char *site,
    struct prs_bytes chain)
{
	char url[PF_LABEL_SIZE + sizeof("https://" ROUTE)];
	uint8_t buffer[MAX_REPLY];
	struct pf_http_reply reply = { .body = PRS_WRITER(buffer) };
	const struct pf_http_request request = {
		.url = url, .cbor = chain, .milliseconds = PF_HTTP_MS
	};
	const char *cause;

	/*
	 * Not every site is a host: an RP id may be "ssh:", and of a U2F site only a hash is known.
	 */
	if (site[strspn(site, HOST_CHARS)] != '\0') {
		*result = (struct pf_delivery_result){ .reply = PF_UNSUPPORTED };
		snprintf(result->detail, sizeof(result->detail), "it has no address; %.512s",
		    PF_ADVICE(platform, ADVICE_WRITE_CHAIN_TO_FILE));
		return;
	}
	snprintf(url, sizeof(url), "https://%s" ROUTE, site);
	if ((cause = pf_http_post(&reply, platform, &request)) == NULL) {
		interpret(result, reply.status, prs_written(&reply.body));
		return;
	}
	*result = (struct pf_delivery_result){ .reply = PF_UNREACHABLE, .unsure = true };
	snprintf(result->detail, sizeof(result->detail), "%s", cause);
}

/*
 * Goes on after PF_UNKNOWN, since a site that took the older pieces earlier knows none of their
 * ids.
 */
enum prs_platform_result
pf_deliver(struct pf_delivery_result *result, struct prs_platform *platform,
    const struct pf_delivery *delivery)
{
	size_t first = 0, end = (delivery->count - 1) % PRS_MAX_STEPS + 1;
	enum prs_platform_result r = PF_OK;

	*result = (struct pf_delivery_result){ .reply = PF_UNKNOWN };
	for (size_t piece = 1; r == PF_OK && end <= delivery->count;
	     piece++, first = end, end += PRS_MAX_STEPS) {
		uint8_t buffer[PRS_MAX_STEPS * PRS_MAX_PART];
		struct prs_writer chain = PRS_WRITER(buffer);

		pf_write_chain(&chain, &delivery->hops[first], end - first);
		if (platform->out[0] != '\0')
			r = save(result, platform, delivery, piece, prs_written(&chain));
		else if (result->reply <= PF_UNKNOWN)
			send_chain(result, platform, delivery->site, prs_written(&chain));
	}
	return r;
}

void
pf_delivery_report(
    struct prs_platform *platform, const char *label, const struct pf_delivery_result *result)
{
	static const char *const words[] = {
		[PF_REFUSED] = "refused",
		[PF_UNSUPPORTED] = "unsupported",
		[PF_UNREACHABLE] = "unreachable",
		[PF_WRITTEN] = "written",
	};

	pf_say(platform, PRS_PLATFORM_REPORT, "%s: %s (%s).", label,
	    words[result->reply < PF_REFUSED ? PF_REFUSED : result->reply], result->detail);
}
