/* prs-token -G, -S and -D with -b: one large blob (CTAP 2.1, section 6.10). */
#include <stdlib.h>

#include "platform/tools/output.h"
#include "platform/tools/token/token.h"
#include "prs/webauthn.h"

#define MAX_BLOB ((size_t)1 << 20) /* libfido2 compresses no more */

/* Which blob is meant: the key from a file, or else the credential that has it. */
struct choice {
	struct blob key, id;
};

bool
blob_open(struct tool *tool)
{
	return token_open_with(tool, "largeBlobs", "large blobs");
}

static bool
choose(struct choice *choice, const struct tool *tool)
{
	const char *path = tool->option['k'];
	struct input in;
	bool ok;

	if (path != NULL ? tool->option['n'] != NULL || tool->option['i'] != NULL :
			   tool->option['n'] == NULL)
		tool_misuse(tool, "Say which blob: either by -k, or by -n and perhaps -i.", "");
	token_base64(&choice->id, tool, 'i', PRS_MAX_ID);
	if (path == NULL)
		return true;
	ok = input_open(&in, path) &&
	    input_blob(&choice->key, &in, "largeBlobKey", LARGE_BLOB_KEY_LEN, LARGE_BLOB_KEY_LEN);
	input_close(&in);
	return ok;
}

/* Opens the device, and has it give the key unless a file did. */
static bool
reach(struct choice *choice, struct tool *tool)
{
	fido_credman_rk_t *list = NULL;
	const fido_cred_t *cred;
	bool ok;

	if (!blob_open(tool))
		return false;
	if (tool->option['k'] != NULL)
		return true;
	ok = (cred = credman_find(&list, tool, tool->option['n'], BLOB(choice->id))) != NULL &&
	    (fido_cred_largeblob_key_len(cred) == LARGE_BLOB_KEY_LEN ||
		FAIL("That credential has no largeBlobKey. "
		     "\"prs-cred -M -r -b\" makes one that has."));
	if (ok)
		choice->key.len = prs_copy(choice->key.ptr, CRED_FIELD(cred, largeblob_key));
	fido_credman_rk_free(&list);
	return ok;
}

static bool
blob_ok(struct tool *tool, int status)
{
	if (status == FIDO_ERR_NOTFOUND)
		return FAIL("The key has no such blob. -L -b lists its blobs.");
	if (status == FIDO_ERR_LARGEBLOB_STORAGE_FULL)
		return FAIL(
		    "The blob does not fit, and the key keeps those that it had. -L -b lists "
		    "them, and -D -b deletes one.");
	return device_ok(tool, status);
}

bool
blob_get(struct tool *tool)
{
	struct output out = { 0 };
	struct choice choice;
	uint8_t *blob = NULL;
	size_t len = 0;
	bool done = choose(&choice, tool) && output_open(&out, tool->operands[0]) &&
	    reach(&choice, tool) &&
	    blob_ok(tool,
		fido_dev_largeblob_get(tool->fido, choice.key.ptr, choice.key.len, &blob, &len));

	if (done) {
		fwrite(blob, 1, len, out.stream);
		prs_wipe(blob, len);
		done = output_finish(&out, "The key still has the blob: run the command again.");
	}
	free(blob);
	output_close(&out);
	prs_wipe(&choice, sizeof(choice));
	return done;
}

static bool
read_blob(struct prs_writer *blob, const char *path)
{
	struct input in;
	bool ok = input_open(&in, path) && input_bytes(blob, &in, "blob") &&
	    (blob->len > 0 || FAIL("%s is empty. -D -b deletes a blob.", in.name));

	input_close(&in);
	return ok;
}

static bool
store(struct tool *tool, const struct blob *key, struct prs_bytes blob)
{
	int r;

	do
		r = fido_dev_largeblob_set(
		    tool->fido, key->ptr, key->len, blob.ptr, blob.len, device_pin(tool));
	while (device_retry(tool, r));
	if (r == FIDO_ERR_INTERNAL)
		return FAIL("libfido2 could not store the blob. Version 1.12 takes none that "
			    "compresses to under 16 bytes: make it longer.");
	return blob_ok(tool, r);
}

bool
blob_set(struct tool *tool)
{
	static uint8_t buffer[MAX_BLOB];
	struct prs_writer blob = PRS_WRITER(buffer);
	struct choice choice;
	bool done = choose(&choice, tool) && read_blob(&blob, tool->operands[0]) &&
	    reach(&choice, tool) && store(tool, &choice.key, prs_written(&blob));

	prs_wipe(buffer, blob.len);
	prs_wipe(&choice, sizeof(choice));
	return done;
}

static bool
drop(struct tool *tool, const struct blob *key)
{
	int r;

	do
		r = fido_dev_largeblob_remove(tool->fido, key->ptr, key->len, device_pin(tool));
	while (device_retry(tool, r));
	return blob_ok(tool, r);
}

bool
blob_delete(struct tool *tool)
{
	struct choice choice;
	bool done = choose(&choice, tool) && reach(&choice, tool) && drop(tool, &choice.key);

	prs_wipe(&choice, sizeof(choice));
	return done;
}
