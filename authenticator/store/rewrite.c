/* Writes the whole state anew, under another passphrase or none, and swaps the files. */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "authenticator/store/header.h"
#include "authenticator/store/store.h"
#include "prs/cbor.h"
#include "util/file.h"

static bool
write_page(int fd, const uint8_t page[CIPHER_PAGE], off_t *end)
{
	if (!prs_file_write_at(fd, PRS_BYTES(page, CIPHER_PAGE), *end))
		return false;
	*end += CIPHER_PAGE;
	return true;
}

/* With no cipher, the pages go as they are and there is no header. */
static bool
write_pages(int fd, struct prs_bytes image, const struct cipher *cipher, const uint8_t *header)
{
	struct prs_reader pages = prs_reader(image);
	uint8_t sealed[CIPHER_PAGE], mask[CIPHER_MASK_LEN];
	struct cipher_place place = { 0 };
	off_t end = 0;
	bool ok = cipher == NULL || write_page(fd, header, &end);

	for (; ok && pages.rest.len >= CIPHER_PAGE; place.offset += CIPHER_PAGE) {
		const uint8_t *page = prs_read_raw(&pages, CIPHER_PAGE).ptr;

		if (cipher == NULL)
			ok = write_page(fd, page, &end);
		else
			ok = cipher_seal(sealed, mask, cipher, page, place) &&
			    write_page(fd, sealed, &end);
	}
	return ok && fsync(fd) == 0;
}

/*
 * Overwrites a removed file with zeros, as far as the file system allows. A file that still has
 * another hard link is the user's own copy, and is left alone.
 */
static void
overwrite(int fd)
{
	static const uint8_t zeros[CIPHER_PAGE];
	struct stat status;
	off_t end = 0;

	if (fstat(fd, &status) != 0 || status.st_nlink > 0)
		return;
	while (end < status.st_size && write_page(fd, zeros, &end))
		continue;
	fsync(fd);
}

void
store_shred(const struct store *store, const char *name)
{
	int fd = openat(store->lock, name, O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);

	unlinkat(store->lock, name, 0);
	if (fd >= 0) {
		overwrite(fd);
		close(fd);
	}
}

static void
report_unwritable(const struct store *store, const char *name)
{
	warn("nothing was changed, since %s/%s cannot be written", store->directory, name);
}

static bool
replace(const struct store *store, struct prs_bytes image, const struct cipher *cipher,
    const uint8_t *header)
{
	int directory = store->lock, old = openat(directory, STORE_FILE, O_WRONLY | O_CLOEXEC);
	int draft;
	bool ok;

	if (old < 0) {
		report_unwritable(store, STORE_FILE);
		return false;
	}
	draft = openat(directory, STORE_DRAFT, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	ok = draft >= 0 && write_pages(draft, image, cipher, header) &&
	    renameat(directory, STORE_DRAFT, directory, STORE_FILE) == 0;
	if (!ok) {
		report_unwritable(store, STORE_DRAFT);
		store_shred(store, STORE_DRAFT);
	} else if ((ok = fsync(directory) == 0)) {
		overwrite(old);
	} else {
		warn("the change is made, but a crash may undo it: %s", store->directory);
	}
	close(old);
	if (draft >= 0)
		close(draft);
	return ok;
}

bool
store_rewrite(struct store *store, const char *passphrase)
{
	struct prs_db_image image;
	uint8_t header[CIPHER_PAGE];
	struct cipher cipher;
	bool ok;

	if (passphrase != NULL && !header_create(&cipher, header, passphrase)) {
		warnx("there is not enough memory to encrypt %s. Nothing was changed.",
		    store->directory);
		return false;
	}
	ok = store_check(store, prs_db_image(&image, store->db, CIPHER_PAGE, CIPHER_RESERVE)) ==
	    PRS_OK;
	prs_db_close(&store->db);
	/* The journal is not in use, but one that a crash cut short may still hold old pages. */
	if (ok)
		store_shred(store, STORE_JOURNAL);
	ok = ok &&
	    replace(store, PRS_BYTES(image.bytes, image.len), passphrase != NULL ? &cipher : NULL,
		header);
	prs_wipe(&cipher, sizeof(cipher));
	prs_db_image_free(&image);
	return ok;
}
