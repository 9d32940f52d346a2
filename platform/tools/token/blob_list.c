/* prs-token -L -b: lists the large blobs, each with the credential whose key opens it. */
#include <endian.h>
#include <inttypes.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>

#include "platform/tools/output.h"
#include "platform/tools/token/token.h"
#include "util/text.h"

/* CTAP 2.1, section 6.10.3. */
#define NONCE_LEN 12
#define TAG_LEN	  16
#define LABEL	  "blob"

enum entry_key {
	ENTRY_CIPHERTEXT = 1,
	ENTRY_NONCE = 2,
	ENTRY_SIZE = 3,
};

#define PIECE 1024

struct entry {
	struct prs_bytes ciphertext, nonce;
	uint64_t size; /* before compression; 0 if the entry is malformed */
	const fido_cred_t *owner;
	const char *rp_id;
};

struct listing {
	struct entry *entries;
	size_t count, unowned;
	fido_credman_rp_t *sites;
	fido_credman_rk_t **credentials; /* by site */
};

static struct entry
read_entry(struct prs_reader *array)
{
	const struct prs_reader map = { .rest = prs_read_item(array), .loose = true };
	struct prs_reader ciphertext, nonce, size;
	struct entry entry = { 0 };

	prs_map_int(&ciphertext, &map, ENTRY_CIPHERTEXT);
	prs_map_int(&nonce, &map, ENTRY_NONCE);
	prs_map_int(&size, &map, ENTRY_SIZE);
	entry.ciphertext = prs_read_bytes(&ciphertext, SIZE_MAX);
	entry.nonce = prs_read_bytes(&nonce, SIZE_MAX);
	if (!ciphertext.failed && !nonce.failed)
		entry.size = prs_read_uint(&size, UINT64_MAX);
	return entry;
}

static bool
read_entries(struct listing *list, struct prs_bytes encoded)
{
	struct prs_reader array = { .rest = encoded, .loose = true };
	size_t count = prs_read_array(&array, SIZE_MAX);

	if (count > 0 && (list->entries = calloc(count, sizeof(*list->entries))) == NULL)
		return FAIL("Out of memory.");
	for (list->count = 0; list->count < count; list->count++) {
		list->entries[list->count] = read_entry(&array);
		list->unowned += list->entries[list->count].size > 0;
	}
	return prs_read_end(&array) ||
	    FAIL("The key's list of blobs is not in CTAP's form of CBOR.");
}

/* Only the tag matters, so the plaintext is thrown away as it comes. */
static bool
opens(const struct entry *entry, struct prs_bytes key)
{
	struct prs_reader r = prs_reader(entry->ciphertext);
	uint8_t piece[PIECE], tag[TAG_LEN];
	const uint64_t size = htole64(entry->size);
	EVP_CIPHER_CTX *ctx;
	bool ok;
	int len;

	if (key.len != LARGE_BLOB_KEY_LEN || entry->nonce.len != NONCE_LEN || r.rest.len < TAG_LEN)
		return false;
	ok = (ctx = EVP_CIPHER_CTX_new()) != NULL &&
	    EVP_DecryptInit(ctx, EVP_aes_256_gcm(), key.ptr, entry->nonce.ptr) == 1 &&
	    EVP_DecryptUpdate(ctx, NULL, &len, (const uint8_t *)LABEL, (int)strlen(LABEL)) == 1 &&
	    EVP_DecryptUpdate(ctx, NULL, &len, (const uint8_t *)&size, sizeof(size)) == 1;
	while (ok && r.rest.len > TAG_LEN) {
		size_t left = r.rest.len - TAG_LEN;
		struct prs_bytes part = prs_read_raw(&r, left < PIECE ? left : PIECE);

		ok = EVP_DecryptUpdate(ctx, piece, &len, part.ptr, (int)part.len) == 1;
	}
	prs_copy(tag, prs_read_raw(&r, TAG_LEN));
	ok = ok && EVP_CIPHER_CTX_ctrl(ctx, EVP_CTRL_GCM_SET_TAG, TAG_LEN, tag) == 1 &&
	    EVP_DecryptFinal(ctx, piece, &len) == 1;
	EVP_CIPHER_CTX_free(ctx);
	prs_wipe(piece, sizeof(piece));
	return ok;
}

static void
claim(struct listing *list, const fido_cred_t *cred, const char *rp_id)
{
	for (size_t i = 0; i < list->count; i++) {
		struct entry *entry = &list->entries[i];

		if (entry->size > 0 && entry->owner == NULL &&
		    opens(entry, CRED_FIELD(cred, largeblob_key))) {
			entry->owner = cred;
			entry->rp_id = rp_id;
			list->unowned--;
		}
	}
}

static bool
find_owners(struct listing *list, struct tool *tool)
{
	size_t sites;

	if (!credman_read_sites(&list->sites, tool))
		return false;
	if ((sites = fido_credman_rp_count(list->sites)) == 0)
		return true;
	if ((list->credentials = calloc(sites, sizeof(fido_credman_rk_t *))) == NULL)
		return FAIL("Out of memory.");
	for (size_t i = 0; i < sites && list->unowned > 0; i++) {
		const char *rp_id = fido_credman_rp_id(list->sites, i);

		if (rp_id == NULL)
			continue;
		if (!credman_read(&list->credentials[i], tool, rp_id))
			return false;
		for (size_t j = 0; j < fido_credman_rk_count(list->credentials[i]); j++)
			claim(list, fido_credman_rk(list->credentials[i], j), rp_id);
	}
	return true;
}

static void
print_blob(size_t index, const struct entry *entry)
{
	printf("%02zu: ", index);
	if (entry->size == 0) {
		puts("<skipped: bad cbor>");
		return;
	}
	printf("%4zu %4" PRIu64 " ", entry->ciphertext.len, entry->size);
	if (entry->owner == NULL) {
		puts("<unknown> <unknown>");
		return;
	}
	print_base64(stdout, CRED_FIELD(entry->owner, id));
	putchar(' ');
	print_text(entry->rp_id);
	putchar('\n');
}

static void
free_listing(struct listing *list)
{
	for (size_t i = 0; list->credentials != NULL && i < fido_credman_rp_count(list->sites); i++)
		fido_credman_rk_free(&list->credentials[i]);
	free(list->credentials);
	fido_credman_rp_free(&list->sites);
	free(list->entries);
}

bool
blob_list(struct tool *tool)
{
	struct listing list = { 0 };
	uint8_t *array = NULL;
	size_t len = 0;
	bool done = blob_open(tool) &&
	    device_ok(tool, fido_dev_largeblob_get_array(tool->fido, &array, &len)) &&
	    read_entries(&list, PRS_BYTES(array, len)) &&
	    (list.unowned == 0 || find_owners(&list, tool));

	if (done && list.count > 0)
		printf("total map size: %zu byte%s\n", PRS_PLURAL(len));
	for (size_t i = 0; done && i < list.count; i++)
		print_blob(i, &list.entries[i]);
	free_listing(&list);
	free(array);
	return done;
}
