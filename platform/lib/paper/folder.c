/*
 * Writes a set of sheets so that a crash leaves either all of them, or a set that is marked
 * unfinished.
 */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "platform/lib/base/message.h"
#include "platform/lib/paper/code.h"
#include "platform/lib/paper/folder.h"
#include "platform/lib/paper/pdf.h"

#define UNFINISHED "%s.unfinished"

static const char *const suffixes[] = { "txt", "pdf" };

static enum prs_platform_result
unless_failed(const struct pf_folder *folder, bool ok)
{
	return ok ? PF_OK :
		    PF_FAIL(folder->platform,
			errno == ENOSPC ? PRS_PLATFORM_ERR_FULL : PRS_PLATFORM_ERR_DEVICE,
			"Cannot write the sheets into %s: %s. No key relies on new ones yet: run "
			"the command again once that is mended.",
			folder->path,
			errno == EWOULDBLOCK ? "another command is using it" : strerror(errno));
}

static const char *
sheet_name(char out[NAME_MAX], const struct pf_folder *folder, size_t number, const char *suffix)
{
	snprintf(out, NAME_MAX, "%s-%zu.%s", folder->stem, number, suffix);
	return out;
}

static const char *
unfinished_name(char out[NAME_MAX], const struct pf_folder *folder)
{
	snprintf(out, NAME_MAX, UNFINISHED, folder->stem);
	return out;
}

static bool
has(const struct pf_folder *folder, const char *name)
{
	return faccessat(folder->fd, name, F_OK, AT_SYMLINK_NOFOLLOW) == 0;
}

/* Never replaces a file, nor follows a link. */
static bool
put(const struct pf_folder *folder, const char *name, struct prs_bytes content)
{
	const int fd = openat(folder->fd, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	struct prs_reader r = prs_reader(content);
	ssize_t done;
	bool ok;

	if (fd == -1)
		return false;
	while (r.rest.len > 0 && (done = write(fd, r.rest.ptr, r.rest.len)) > 0)
		prs_read_raw(&r, (size_t)done);
	ok = r.rest.len == 0 && fsync(fd) == 0;
	return close(fd) == 0 && ok;
}

static bool
sync_parent(const struct pf_folder *folder)
{
	const int fd = openat(folder->fd, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	const bool ok = fd != -1 && fsync(fd) == 0;

	if (fd != -1)
		close(fd);
	return ok;
}

enum prs_platform_result
pf_folder_open(
    struct pf_folder *folder, struct prs_platform *platform, const char *path, const char *stem)
{
	const bool made = mkdir(path, 0700) == 0;
	bool ok = made || errno == EEXIST, unfinished;
	char name[NAME_MAX];

	*folder = (struct pf_folder){ platform, path, stem, .fd = -1 };
	if (!ok || (folder->fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) == -1 ||
	    flock(folder->fd, LOCK_EX | LOCK_NB) == -1 || (made && !sync_parent(folder)) ||
	    fsync(folder->fd) == -1) /* in case an earlier run died before its last fsync */
		return unless_failed(folder, false);
	unfinished = has(folder, unfinished_name(name, folder));
	for (size_t number = 1; ok && number <= PF_MAX_SHEETS; number++) {
		bool found = false;

		for (size_t i = 0; ok && i < PRS_COUNT(suffixes); i++)
			if (has(folder, sheet_name(name, folder, number, suffixes[i]))) {
				found = !unfinished;
				ok = found || unlinkat(folder->fd, name, 0) == 0;
			}
		folder->sheets += found;
	}
	return unless_failed(folder, ok);
}

void
pf_folder_close(struct pf_folder *folder)
{
	if (folder->fd != -1)
		close(folder->fd);
}

enum prs_platform_result
pf_folder_begin(struct pf_folder *folder)
{
	char name[NAME_MAX];

	unfinished_name(name, folder);
	return unless_failed(folder,
	    (has(folder, name) || put(folder, name, PRS_NOTHING)) && fsync(folder->fd) == 0);
}

enum prs_platform_result
pf_folder_add(struct pf_folder *folder, size_t number, const struct pf_sheet *sheet)
{
	uint8_t buffer[PF_CODE_MAX_TEXT];
	struct prs_writer pdf = PRS_WRITER(buffer);
	enum prs_platform_result r;
	char name[NAME_MAX];

	if (sheet->text.failed || !pf_sheet_write_pdf(&pdf, sheet))
		r = PF_NO_MEMORY(folder->platform);
	else
		r = unless_failed(folder,
		    put(folder, sheet_name(name, folder, number, "txt"),
			prs_written(&sheet->text)) &&
			put(folder, sheet_name(name, folder, number, "pdf"), prs_written(&pdf)));
	prs_wipe(buffer, pdf.len);
	return r;
}

enum prs_platform_result
pf_folder_finish(struct pf_folder *folder)
{
	char name[NAME_MAX];

	return unless_failed(folder,
	    fsync(folder->fd) == 0 && unlinkat(folder->fd, unfinished_name(name, folder), 0) == 0 &&
		fsync(folder->fd) == 0);
}

enum prs_platform_result
pf_folder_check(struct prs_platform *platform, const char *file, const char *stem)
{
	char copy[PATH_MAX], flag_file[PATH_MAX + NAME_MAX];

	snprintf(copy, sizeof(copy), "%s", file);
	snprintf(flag_file, sizeof(flag_file), "%s/" UNFINISHED, dirname(copy), stem);
	if (access(flag_file, F_OK) != 0)
		return PF_OK;
	return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
	    "%s is one of a set of sheets that was never finished, and no key relies on it. Run "
	    "the command that made it again.",
	    file);
}
