/*
 * The directory into which sheets are written, as STEM-N.txt and STEM-N.pdf. Until all are on the
 * disk, the file STEM.unfinished lies beside them, and no key may be paired with them.
 */
#ifndef PF_PAPER_FOLDER_H
#define PF_PAPER_FOLDER_H

#include "platform/lib/paper/sheet.h"

struct pf_folder {
	struct prs_platform *platform;
	const char *path, *stem;
	int fd;
	size_t sheets; /* finished sheets that were there when it was opened */
};

/* Makes and locks the directory, and deletes unfinished sheets. Close it also after a failure. */
enum prs_platform_result pf_folder_open(
    struct pf_folder *, struct prs_platform *, const char *path, const char *stem);

/* Releases the lock. fd must be -1 if the folder was never opened. */
void pf_folder_close(struct pf_folder *);

/* Marks the directory as unfinished. Call it before the first sheet is added. */
enum prs_platform_result pf_folder_begin(struct pf_folder *);

/* Writes one sheet, as text and as PDF. It replaces no file. */
enum prs_platform_result pf_folder_add(struct pf_folder *, size_t number, const struct pf_sheet *);

/* Removes the mark. The sheets are durable once it returns. */
enum prs_platform_result pf_folder_finish(struct pf_folder *);

/* Fails if this file lies among unfinished sheets. */
enum prs_platform_result pf_folder_check(struct prs_platform *, const char *file, const char *stem);

#endif
