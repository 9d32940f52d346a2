/* The file that holds an export. docs/spec/service.md specifies it. */
#ifndef PF_CLIENT_ARCHIVE_H
#define PF_CLIENT_ARCHIVE_H

#include <limits.h>
#include <stdio.h>

#include "platform/lib/base/context.h"
#include "prs/service.h"

#define PF_ARCHIVE_MAX_PAGES 65536

struct pf_archive {
	struct prs_platform *platform;
	const char *path;
	char draft[PATH_MAX]; /* where it is written, until it is whole */
	FILE *file;
	uint8_t account[PRS_DEVICE_ID_LEN];
	uint8_t digest[PRS_HASH_LEN]; /* of the frames so far */
	size_t pages;
	uint8_t frame[PRS_SERVICE_MAX_REPLY];
};

/*
 * Starts a new export. The file gets its name only at pf_archive_finish(). Close it also after a
 * failure.
 */
enum prs_platform_result pf_archive_create(struct pf_archive **, struct prs_platform *,
    const char *path, const uint8_t account[PRS_DEVICE_ID_LEN]);

/* Appends one page, as the service gave it. */
enum prs_platform_result pf_archive_write(struct pf_archive *, struct prs_bytes page);

/* Appends the digest, and makes the file durable under its name. */
enum prs_platform_result pf_archive_finish(struct pf_archive *);

/*
 * Opens an export, which must be a regular file, and reads its account. Close it also after a
 * failure.
 */
enum prs_platform_result pf_archive_open(
    struct pf_archive **, struct prs_platform *, const char *path);

/*
 * Gives the next page, which lasts until the one after. At the end it checks the digest, and gives
 * an empty page.
 */
enum prs_platform_result pf_archive_read(struct prs_bytes *page, struct pf_archive *);

/* Goes back to the first page. */
enum prs_platform_result pf_archive_rewind(struct pf_archive *);

/* Frees the archive, which may be NULL, and deletes a file that was not finished. */
void pf_archive_close(struct pf_archive **);

/* Counts of the items in an export. */
struct pf_contents {
	size_t keys, backups, offers, records;
	bool has_member; /* the device that pf_contents_add() was asked about is a member */
};

/* Adds a page to the counts. Returns false if it is no list of items. */
bool pf_contents_add(
    struct pf_contents *, struct prs_bytes page, const uint8_t member[PRS_DEVICE_ID_LEN]);

#endif
