/* Collects shares from files, directories and prompts. */
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/paper/backup_root.h"
#include "platform/lib/paper/code.h"
#include "platform/lib/paper/folder.h"
#include "platform/lib/paper/gather.h"
#include "platform/lib/paper/input.h"

#define MAX_FILES  256
#define MAX_TRIES  3
#define LABEL_SIZE 512

struct gathering {
	struct prs_platform *platform;
	struct pf_shares *shares;
	struct pf_symbols symbols;
	char labels[PF_MAX_SHEETS][LABEL_SIZE]; /* where each share came from */
	size_t files;
	bool mixed; /* there are two sets, and nothing says which is meant */
};

static bool
enough(const struct pf_shares *shares)
{
	return shares->count > 0 && shares->count >= shares->share[0].need;
}

static void
note_service(struct gathering *job)
{
	uint8_t buffer[1 + PRS_MAX_SERVICE];
	struct prs_writer w = PRS_WRITER(buffer);

	if (job->shares->root.service[0] == '\0' &&
	    pf_code_find(&w, prs_written(&job->symbols.w), PF_SERVICE_PREFIX, 0) == PF_CODE_OK)
		pf_backup_root_set_service(&job->shares->root, prs_written_since(&w, 1));
}

static enum prs_platform_result
parse(struct pf_share *share, struct gathering *job, const char *label)
{
	struct prs_writer w = prs_writer((uint8_t *)share, sizeof(*share));
	const enum pf_code_result found =
	    pf_code_find(&w, prs_written(&job->symbols.w), PF_SHARE_PREFIX, sizeof(*share));

	if (found == PF_CODE_NO_MEMORY)
		return PF_NO_MEMORY(job->platform);
	if (found == PF_CODE_ABSENT)
		return PF_FAIL(job->platform, PRS_PLATFORM_ERR_DEVICE,
		    "%s is not a share that this version reads: one starts with " PF_SHARE_PREFIX
		    ".",
		    label);
	if (found != PF_CODE_OK || share->need == 0 || share->need > PF_MAX_SHEETS ||
	    share->number == 0 || share->number > PF_MAX_SHEETS)
		return PF_FAIL(job->platform, PRS_PLATFORM_ERR_DEVICE,
		    "%s has a typing mistake. Compare it with its sheet.", label);
	return PF_OK;
}

static enum prs_platform_result
check_fit(const struct pf_share *share, struct gathering *job, const char *label)
{
	const struct pf_shares *shares = job->shares;
	char one[PF_CODE_ID_SIZE], other[PF_CODE_ID_SIZE];

	for (size_t i = 0; i < shares->count; i++) {
		const struct pf_share *known = &shares->share[i];

		job->mixed = !prs_equal(PRS_ARRAY(known->set), PRS_ARRAY(share->set)) ||
		    known->need != share->need;
		if (job->mixed)
			return PF_FAIL(job->platform, PRS_PLATFORM_ERR_DEVICE,
			    "These shares are from different sets: %s is of %s, and %s of %s. Use "
			    "those of one.",
			    job->labels[i], pf_code_id(one, known->set), label,
			    pf_code_id(other, share->set));
		if (known->number == share->number)
			return PF_FAIL(job->platform, PRS_PLATFORM_ERR_DEVICE,
			    "%s repeats share %u, which was given already.", label, share->number);
	}
	return PF_OK;
}

/* Adds the share that the symbols hold, if it fits those before it. */
static enum prs_platform_result
take(struct gathering *job, const char *label)
{
	struct pf_shares *shares = job->shares;
	enum prs_platform_result r;
	struct pf_share share;

	if ((r = parse(&share, job, label)) == PF_OK &&
	    (r = check_fit(&share, job, label)) == PF_OK) {
		snprintf(job->labels[shares->count], LABEL_SIZE, "%s", label);
		shares->share[shares->count++] = share;
		note_service(job);
	}
	prs_wipe(&share, sizeof(share));
	return r;
}

/* A bad sheet is only a warning, so that the good ones can still be used. */
static enum prs_platform_result
from_file(struct gathering *job, const char *path)
{
	enum prs_platform_result r = pf_folder_check(job->platform, path, PF_SHARE_STEM);

	if (r != PF_OK)
		return r;
	if (++job->files > MAX_FILES)
		return PF_FAIL(job->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "That is over %d files. Name the shares themselves.", MAX_FILES);
	if ((r = pf_code_read(&job->symbols, job->platform, path)) == PF_OK)
		r = take(job, path);
	if (r == PF_OK || r == PRS_PLATFORM_ERR_INTERNAL || job->mixed)
		return r;
	pf_say(job->platform, PRS_PLATFORM_WARNING, "%s", job->platform->error);
	return PF_OK;
}

static int
is_sheet(const struct dirent *entry)
{
	const char *suffix = strrchr(entry->d_name, '.');

	return strncasecmp(entry->d_name, PF_SHARE_STEM, strlen(PF_SHARE_STEM)) == 0 &&
	    suffix != NULL && strcasecmp(suffix, ".txt") == 0;
}

static enum prs_platform_result
from_path(struct gathering *job, const char *path)
{
	enum prs_platform_result r = PF_OK;
	struct dirent **entries;
	const int count = scandir(path, &entries, is_sheet, versionsort);

	if (count == -1)
		return from_file(job, path);
	if (count == 0)
		pf_say(job->platform, PRS_PLATFORM_WARNING,
		    "%s has no file named " PF_SHARE_STEM "*.txt.", path);
	for (int i = 0; i < count; i++) {
		char file[PATH_MAX + NAME_MAX + 1];

		snprintf(file, sizeof(file), "%s/%s", path, entries[i]->d_name);
		if (r == PF_OK)
			r = from_file(job, file);
		free(entries[i]);
	}
	free(entries);
	return r;
}

static enum prs_platform_result
from_prompts(struct gathering *job)
{
	const struct pf_shares *shares = job->shares;
	char what[LABEL_SIZE], label[LABEL_SIZE];
	enum prs_platform_result r;

	for (size_t tries = 0; !enough(shares);) {
		if (shares->count == 0)
			snprintf(what, sizeof(what), "Any share");
		else
			snprintf(what, sizeof(what), "Another share (%zu of %u)", shares->count + 1,
			    shares->share[0].need);
		snprintf(label, sizeof(label), "Typed share %zu", shares->count + 1);
		r = pf_code_ask(
		    &job->symbols, job->platform, what, PF_CODE_LEN(sizeof(struct pf_share)));
		if (r != PF_OK)
			return r;
		if ((r = take(job, label)) == PF_OK)
			tries = 0;
		else if (++tries == MAX_TRIES)
			return r;
		else
			pf_say(job->platform, PRS_PLATFORM_WARNING, "%s", job->platform->error);
	}
	return PF_OK;
}

/*
 * The sources are one path if that exists, or else a list with commas. An empty item means prompts.
 */
static enum prs_platform_result
from_sources(struct gathering *job, const char *sources)
{
	enum prs_platform_result r = PF_OK;
	char list[PATH_MAX], *rest = list;
	struct stat whole;
	bool asks = false;

	if (stat(sources, &whole) == 0)
		return from_path(job, sources);
	if (snprintf(list, sizeof(list), "%s", sources) >= (int)sizeof(list))
		return PF_FAIL(job->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "The list of shares is too long. Name their directory.");
	for (const char *path; r == PF_OK && (path = strsep(&rest, ",")) != NULL;)
		if (path[0] == '\0')
			asks = true;
		else
			r = from_path(job, path);
	return r == PF_OK && asks ? from_prompts(job) : r;
}

static enum prs_platform_result
find_service(struct pf_backup_root *root, struct prs_platform *platform)
{
	char line[PF_LOCATION_SIZE];
	enum prs_platform_result r;

	if (root->service[0] != '\0' ||
	    pf_backup_root_set_service(root, prs_string(platform->service)))
		return PF_OK;
	r = pf_ask_secret(line, sizeof(line), platform, "Service, as the sheets name it: ");
	/* The message does not quote the line, because the user may have typed another share. */
	if (r == PF_OK &&
	    ((line[0] != '/' && strstr(line, "://") == NULL) ||
		!pf_backup_root_set_service(root, prs_string(line))))
		r = PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "That is neither a full path nor a URL. %s",
		    PF_ADVICE(platform, ADVICE_NAME_THE_SERVICE));
	prs_wipe(line, sizeof(line));
	return r;
}

enum prs_platform_result
pf_shares_gather(struct pf_shares *shares, struct prs_platform *platform, const char *sources)
{
	struct gathering *job = calloc(1, sizeof(*job));
	char set[PF_CODE_ID_SIZE];
	enum prs_platform_result r;

	if (job == NULL)
		return PF_NO_MEMORY(platform);
	*shares = (struct pf_shares){ 0 };
	job->platform = platform;
	job->shares = shares;
	r = from_sources(job, sources);
	prs_wipe(job, sizeof(*job));
	free(job);
	if (r != PF_OK)
		return r;
	if (shares->count == 0)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
		    "No share could be read. Give shares:DIRECTORY, shares:FILE,FILE or, to type "
		    "them, shares: alone.");
	if (!enough(shares))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
		    "Too few shares: the set %s needs %u, and %zu could be read. Add files, or end "
		    "the list with a comma to type the others.",
		    pf_code_id(set, shares->share[0].set), shares->share[0].need, shares->count);
	return find_service(&shares->root, platform);
}
