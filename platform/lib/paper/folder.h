#ifndef PF_PAPER_FOLDER_H
#define PF_PAPER_FOLDER_H

#include "platform/lib/paper/sheet.h"

/*
 * folder.c. Sheets are STEM-N.txt and STEM-N.pdf. While they are being written, the file
 * STEM.unfinished lies beside them, and nothing may rely on them.
 */

struct pf_folder {
	struct prs_platform *platform;
	const char *path, *stem;
	int fd;
	size_t sheets; /* that were there, finished */
};

/* Makes and locks the directory, and clears unfinished sheets away. Close it in any case. */
enum prs_platform_result pf_folder_open(
    struct pf_folder *, struct prs_platform *, const char *path, const char *stem);
void pf_folder_close(struct pf_folder *);
enum prs_platform_result pf_folder_begin(struct pf_folder *);
enum prs_platform_result pf_folder_add(struct pf_folder *, size_t number, const struct pf_sheet *);
/* The sheets are durable once it returns. */
enum prs_platform_result pf_folder_finish(struct pf_folder *);
/* Fails if this file lies among unfinished sheets. */
enum prs_platform_result pf_folder_check(struct prs_platform *, const char *file, const char *stem);

#endif
