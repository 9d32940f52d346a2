/* Writes and reads an export as frames, each with its length, under a running digest. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/archive.h"
#include "prs/crypto.h"
#include "util/file.h"

#define MAGIC	   "prsRecovery export"
#define VERSION	   1
#define LENGTH_LEN 4

static enum prs_platform_result
failed(const struct pf_archive *archive, const char *verb)
{
	return PF_FAIL(archive->platform,
	    errno == ENOSPC || errno == EDQUOT ? PRS_PLATFORM_ERR_FULL : PRS_PLATFORM_ERR_SERVICE,
	    "Cannot %s %s: %s.", verb, archive->path, prs_file_strerror(errno));
}

static enum prs_platform_result
damaged(const struct pf_archive *archive)
{
	if (ferror(archive->file))
		return failed(archive, "read");
	return PF_FAIL(archive->platform, PRS_PLATFORM_ERR_SERVICE, "%s is not a whole export. %s",
	    archive->path, PF_ADVICE(archive->platform, ADVICE_EXPORT_AGAIN));
}

static enum prs_platform_result
start(struct pf_archive **out, struct prs_platform *platform, const char *path)
{
	if ((*out = calloc(1, sizeof(**out))) == NULL)
		return PF_NO_MEMORY(platform);
	(*out)->platform = platform;
	(*out)->path = path;
	return PF_OK;
}

static enum prs_platform_result
digest_frame(struct pf_archive *archive, struct prs_bytes frame)
{
	const struct prs_bytes parts[] = { PRS_ARRAY(archive->digest), frame };

	return prs_crypto_sha256(archive->digest, parts, PRS_COUNT(parts)) == PRS_OK ?
	    PF_OK :
	    PF_NO_MEMORY(archive->platform);
}

static enum prs_platform_result
write_frame(struct pf_archive *archive, struct prs_bytes frame)
{
	uint8_t length[LENGTH_LEN];
	struct prs_writer w = PRS_WRITER(length);

	prs_write_be(&w, (uint32_t)frame.len, sizeof(length));
	if (fwrite(length, sizeof(length), 1, archive->file) != 1 ||
	    fwrite(frame.ptr, frame.len, 1, archive->file) != 1)
		return failed(archive, "write");
	return digest_frame(archive, frame);
}

enum prs_platform_result
pf_archive_create(struct pf_archive **out, struct prs_platform *platform, const char *path,
    const uint8_t account[PRS_DEVICE_ID_LEN])
{
	enum prs_platform_result r = start(out, platform, path);
	struct pf_archive *archive = *out;
	struct prs_writer w;
	int fd;

	if (r != PF_OK)
		return r;
	if (access(path, F_OK) == 0)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "%s exists, and an export replaces no file. Choose another name.", path);
	snprintf(archive->draft, sizeof(archive->draft), "%s.XXXXXX", path);
	if ((fd = mkostemp(archive->draft, O_CLOEXEC)) == -1) {
		archive->draft[0] = '\0';
		return failed(archive, "write");
	}
	if ((archive->file = fdopen(fd, "wb")) == NULL) {
		close(fd);
		return PF_NO_MEMORY(platform);
	}
	w = PRS_WRITER(archive->frame);
	prs_write_array(&w, 3);
	prs_write_string(&w, MAGIC);
	prs_write_uint(&w, VERSION);
	prs_write_bytes(&w, PRS_BYTES(account, PRS_DEVICE_ID_LEN));
	return write_frame(archive, prs_written(&w));
}

enum prs_platform_result
pf_archive_write(struct pf_archive *archive, struct prs_bytes page)
{
	if (++archive->pages > PF_ARCHIVE_MAX_PAGES)
		return PF_FAIL(archive->platform, PRS_PLATFORM_ERR_SERVICE,
		    "The service sends more than %d pages. Nothing was exported.",
		    PF_ARCHIVE_MAX_PAGES);
	return write_frame(archive, page);
}

/* The user may delete the account next, so the file's name must be on the disk too. */
static bool
sync_directory(char *path)
{
	const int fd = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	const bool ok = fd == -1 || fsync(fd) == 0 || errno == EINVAL;

	if (fd != -1)
		close(fd);
	return ok;
}

enum prs_platform_result
pf_archive_finish(struct pf_archive *archive)
{
	struct prs_writer w = PRS_WRITER(archive->frame);
	enum prs_platform_result r;

	prs_write_bytes(&w, PRS_ARRAY(archive->digest));
	if ((r = write_frame(archive, prs_written(&w))) != PF_OK)
		return r;
	if (fflush(archive->file) != 0 || fsync(fileno(archive->file)) != 0 ||
	    rename(archive->draft, archive->path) != 0)
		return failed(archive, "write");
	r = sync_directory(archive->draft) ? PF_OK : failed(archive, "write");
	archive->draft[0] = '\0';
	return r;
}

/* Returns a reader that has failed unless the frame holds exactly one item. */
static struct prs_reader
read_frame(struct pf_archive *archive)
{
	uint8_t length[LENGTH_LEN] = { 0 };
	struct prs_reader r =
	    prs_reader(PRS_BYTES(length, fread(length, 1, sizeof(length), archive->file)));
	const size_t len = prs_read_be(&r, sizeof(length));

	if (len > sizeof(archive->frame) || fread(archive->frame, 1, len, archive->file) != len)
		return (struct prs_reader){ .failed = true };
	return prs_read_document(PRS_BYTES(archive->frame, len));
}

static enum prs_platform_result
read_header(struct pf_archive *archive)
{
	struct prs_reader r = read_frame(archive);
	const struct prs_bytes frame = r.rest;

	prs_read_open_tuple(&r, 2);
	prs_read_require(&r, prs_equal(prs_read_text(&r, sizeof(MAGIC)), PRS_LITERAL(MAGIC)));
	if (prs_read_uint(&r, UINT64_MAX) > VERSION)
		return PF_FAIL(archive->platform, PRS_PLATFORM_ERR_SERVICE,
		    "%s was written by a later version. %s", archive->path,
		    PF_ADVICE(archive->platform, ADVICE_UPGRADE));
	prs_read_fixed(archive->account, &r, sizeof(archive->account));
	memset(archive->digest, 0, sizeof(archive->digest));
	archive->pages = 0;
	return prs_read_end(&r) ? digest_frame(archive, frame) : damaged(archive);
}

/* An import reads the file twice, to check it and to send it, so a pipe will not do. */
enum prs_platform_result
pf_archive_open(struct pf_archive **out, struct prs_platform *platform, const char *path)
{
	enum prs_platform_result r = start(out, platform, path);
	int fd;

	if (r != PF_OK)
		return r;
	if ((fd = prs_file_open_regular(path)) == -1)
		return failed(*out, "read");
	if (((*out)->file = fdopen(fd, "rb")) == NULL) {
		close(fd);
		return PF_NO_MEMORY(platform);
	}
	return pf_archive_rewind(*out);
}

enum prs_platform_result
pf_archive_rewind(struct pf_archive *archive)
{
	return fseek(archive->file, 0, SEEK_SET) == 0 ? read_header(archive) :
							failed(archive, "read");
}

enum prs_platform_result
pf_archive_read(struct prs_bytes *page, struct pf_archive *archive)
{
	struct prs_reader r = read_frame(archive);

	*page = PRS_NOTHING;
	if (prs_read_peek(&r) == PRS_TYPE_ARRAY && ++archive->pages <= PF_ARCHIVE_MAX_PAGES)
		return digest_frame(archive, *page = r.rest);
	if (!prs_equal(prs_read_bytes(&r, PRS_HASH_LEN), PRS_ARRAY(archive->digest)) ||
	    fgetc(archive->file) != EOF)
		return damaged(archive);
	return PF_OK;
}

void
pf_archive_close(struct pf_archive **archive)
{
	if (*archive == NULL)
		return;
	if ((*archive)->file != NULL)
		fclose((*archive)->file);
	if ((*archive)->draft[0] != '\0')
		unlink((*archive)->draft);
	free(*archive);
	*archive = NULL;
}

bool
pf_contents_add(
    struct pf_contents *contents, struct prs_bytes page, const uint8_t member[PRS_DEVICE_ID_LEN])
{
	struct prs_reader items = prs_reader(page);

	for (size_t left = prs_read_array(&items, PRS_SERVICE_MAX_ITEMS); left > 0; left--) {
		struct prs_reader r = prs_reader(prs_read_item(&items));
		uint8_t id[PRS_DEVICE_ID_LEN];
		uint32_t kind;

		prs_read_open_tuple(&r, 2);
		kind = prs_read_u32(&r);
		prs_read_fixed(id, &r, sizeof(id));
		contents->offers += kind == PRS_ITEM_OFFER;
		contents->records += kind == PRS_ITEM_RECORD;
		if (kind == PRS_ITEM_MEMBER) {
			++*(prs_read_u32(&r) == PRS_ROLE_KEY ? &contents->keys :
							       &contents->backups);
			contents->has_member |= prs_same_id(id, member);
		}
		prs_read_require(&items, !r.failed);
	}
	return prs_read_end(&items);
}
