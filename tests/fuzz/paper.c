/*
 * What a user types or keeps in files: shares, recovery codes and exports. An input is a series of
 * [place, marker, bytes]. With a marker, the bytes are first printed as a block, with its checksum.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "platform/lib/client/archive.h"
#include "platform/lib/paper/gather.h"
#include "platform/lib/paper/recovery_code.h"
#include "platform/lib/paper/sheet.h"

#define MAX_FILES 20
#define MAX_BLOCK 256
#define NOWHERE	  "/dev/null/"

enum place {
	PLACE_PROMPT,
	PLACE_NEW_FILE,
	PLACE_SAME_FILE,
	PLACE_EXPORT, /* one frame of it */
};

static struct prs_platform platform;
static uint8_t typed_buffer[4 * FUZZ_MAX_INPUT], file_buffers[MAX_FILES][FUZZ_MAX_INPUT];
static struct prs_writer files[MAX_FILES];
static struct prs_reader typed;
static struct pf_symbols symbols;
static int export_fd;

static void
say(void *unused, enum prs_platform_tone tone, const char *text)
{
	(void)unused;
	REQUIRE(tone == PRS_PLATFORM_WARNING && prs_text_is_plain(prs_string(text)));
}

static const char *
type_line(void *unused, char *line, size_t size, const char *prompt)
{
	size_t len = 0;

	(void)unused;
	(void)prompt;
	if (!fuzz_more(&typed))
		return "Nothing more was typed.";
	for (char c; fuzz_more(&typed) && (c = (char)prs_read_be(&typed, 1)) != '\n';)
		if (len < size - 1)
			line[len++] = c;
	line[len] = '\0';
	return NULL;
}

WRAP(bool, prs_file_read, struct prs_writer *out, const char *path)
{
	prs_write_raw(out, prs_written(&files[strtoul(path + strlen(NOWHERE), NULL, 10)]));
	return true;
}

/* What is printed must read back. */
static struct prs_bytes
print(struct pf_sheet *sheet, struct prs_bytes marker, struct prs_bytes bytes)
{
	char name[PF_CODE_PREFIX_LEN + 1] = "";
	uint8_t buffer[MAX_BLOCK];
	struct prs_writer found = PRS_WRITER(buffer);

	if (marker.len != PF_CODE_PREFIX_LEN || memchr(marker.ptr, 0, marker.len) != NULL ||
	    bytes.len == 0 || bytes.len > MAX_BLOCK)
		return bytes;
	prs_copy(name, marker);
	pf_sheet_start(sheet);
	pf_sheet_add_block(sheet, name, bytes);
	REQUIRE(pf_code_find(&found, prs_written(&sheet->code), name, bytes.len) == PF_CODE_OK);
	REQUIRE(prs_equal(prs_written(&found), bytes));
	return PRS_BYTES(sheet->text.ptr, sheet->text.len - 1); /* less its empty line */
}

static void
gather_shares(size_t file_count)
{
	char sources[MAX_FILES * sizeof(NOWHERE "99,")] = "";
	struct pf_shares shares;
	uint32_t seen = 0;

	for (size_t i = 0, len = 0; i < file_count; i++)
		len += (size_t)snprintf(sources + len, sizeof(sources) - len, NOWHERE "%zu,", i);
	if (pf_shares_gather(&shares, &platform, sources) != PF_OK)
		return;
	REQUIRE(shares.count > 0 && shares.count <= PF_MAX_SHEETS);
	REQUIRE(
	    prs_text_is_plain(prs_string(shares.root.service)) || shares.root.service[0] == '\0');
	for (size_t i = 0; i < shares.count; i++) {
		const struct pf_share *share = &shares.share[i];

		REQUIRE(share->need <= shares.count);
		REQUIRE(share->number > 0 && share->number <= PF_MAX_SHEETS);
		REQUIRE(memcmp(share->set, shares.share[0].set, sizeof(share->set)) == 0);
		REQUIRE((seen >> share->number & 1) == 0);
		seen |= 1U << share->number;
	}
	REQUIRE(pf_shares_join(&shares));
}

static void
ask_for_code(void)
{
	uint8_t code[PF_RECOVERY_CODE_LEN];

	if (pf_code_ask(&symbols, &platform, "Code", PF_CODE_LEN(sizeof(code))) == PF_OK)
		pf_recovery_code_parse(code, &platform, &symbols, "That");
}

static void
read_export(struct prs_bytes content)
{
	struct pf_contents contents = { 0 };
	struct pf_archive *archive;
	struct prs_bytes page;
	char path[PATH_MAX];

	REQUIRE(ftruncate(export_fd, 0) == 0 &&
	    pwrite(export_fd, content.ptr, content.len, 0) == (ssize_t)content.len);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", export_fd);
	if (pf_archive_open(&archive, &platform, path) == PF_OK)
		while (pf_archive_read(&page, archive) == PF_OK && page.len > 0)
			pf_contents_add(&contents, fuzz_copy(page), archive->account);
	pf_archive_close(&archive);
}

void
fuzz_run(struct prs_reader *r)
{
	static uint8_t export_buffer[2 * FUZZ_MAX_INPUT];
	struct prs_writer lines = PRS_WRITER(typed_buffer), export = PRS_WRITER(export_buffer);
	struct pf_sheet sheet;
	size_t count = 0;

	platform = (struct prs_platform){ .ui.say = say, .ask_secret = type_line };
	while (fuzz_more(r) && count < MAX_FILES) {
		struct prs_bytes marker, bytes;
		enum place place;

		prs_read_tuple(r, 3);
		place = prs_read_u8(r, PLACE_EXPORT);
		marker = prs_read_text(r, SIZE_MAX);
		bytes = print(&sheet, marker, prs_read_bytes(r, SIZE_MAX));
		if (place == PLACE_NEW_FILE || (place == PLACE_SAME_FILE && count == 0)) {
			files[count] = PRS_WRITER(file_buffers[count]);
			count++;
		}
		if (place == PLACE_EXPORT && marker.len == 0)
			prs_write_be(&export, (uint32_t)bytes.len, 4);
		prs_write_raw(place == PLACE_PROMPT ? &lines :
			place == PLACE_EXPORT	    ? &export :
						      &files[count - 1],
		    bytes);
	}
	typed = prs_reader(prs_written(&lines));
	gather_shares(count);
	typed = prs_reader(prs_written(&lines));
	ask_for_code();
	if (export.len > 0)
		read_export(prs_written(&export));
	REQUIRE(platform.error[0] == '\0' || prs_text_is_plain(prs_string(platform.error)));
}

static const char *const seeds[] = {
	"[0 'PRS1' <_5 2 1 _32>] [0 'PRS1' <_5 2 3 _32>] [0 '' <`https://example.org`>]",
	"[1 'PRS1' <_5 2 1 _32>] [2 'PRA1' <5 `/a.db`>] [1 'PRS1' <_5 2 2 _32>]",
	"[0 'PRC1' <_19>]",
	"[0 '' <`prs1 \xd0\x9e\xce\x99\xef\xbc\xa1 ulio\n`>]",
	"[1 '' <`\xff\xfeP` 0 `R` 0 `S` 0 `1` 0>] [1 '' <`\xfe\xff` 0 `P`>]",
	"[3 '' <['prsRecovery export' 1 #16]>] [3 '' <[[1 #16 1] [4 #16 1] [5 #16]]>] [3 '' <#32>]",
};

void
fuzz_setup(void)
{
	export_fd = memfd_create("export", 0);
	REQUIRE(export_fd >= 0);
	for (size_t i = 0; i < PRS_COUNT(seeds); i++)
		fuzz_seed_text(seeds[i], NULL);
}
