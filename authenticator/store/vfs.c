/*
 * See "Database File Format" in SQLite's manual. A journal has headers at multiples of 512 bytes,
 * and after each its records: a page's number in 4 bytes, the page, and a checksum in 4. SQLite
 * reads and writes each of these in a call of its own. Any write of another shape is refused, so
 * that nothing reaches the disk in the clear by mistake.
 */
#include <string.h>

#include "authenticator/store/vfs.h"

#define JOURNAL_HEADER_LEN 28 /* the rest of its sector is zeros */
#define RECORD_ALIGNMENT   8
#define PAGE_IN_RECORD	   4

struct cipher_file {
	sqlite3_file sqlite;
	sqlite3_file *base; /* in the memory that follows */
	const struct cipher *cipher;
	bool journal;
	/*
	 * A journal record's checksum is a sum of plaintext bytes, so it is XORed with the mask of
	 * its page.
	 */
	sqlite3_int64 checksum_at;
	uint8_t mask[CIPHER_MASK_LEN];
};

static sqlite3_file *
base_of(sqlite3_file *file)
{
	return ((struct cipher_file *)file)->base;
}

static sqlite3_int64
header_len(const struct cipher_file *file)
{
	return file->journal ? 0 : CIPHER_PAGE;
}

static bool
is_page(const struct cipher_file *file, int len, sqlite3_int64 offset)
{
	return len == CIPHER_PAGE &&
	    (file->journal ? offset % RECORD_ALIGNMENT == PAGE_IN_RECORD :
			     offset % CIPHER_PAGE == 0);
}

static void
mask_if_checksum(uint8_t *bytes, struct cipher_file *file, int len, sqlite3_int64 offset)
{
	if (len == CIPHER_MASK_LEN && offset == file->checksum_at)
		for (size_t i = 0; i < CIPHER_MASK_LEN; i++)
			bytes[i] ^= file->mask[i];
	file->checksum_at = -1;
}

static int
read_page(uint8_t page[CIPHER_PAGE], struct cipher_file *file, sqlite3_int64 offset)
{
	const struct cipher_place place = { file->journal, (uint64_t)offset };
	uint8_t sealed[CIPHER_PAGE];
	enum prs_result r;
	int code =
	    file->base->pMethods->xRead(file->base, sealed, CIPHER_PAGE, header_len(file) + offset);

	if (code == SQLITE_OK &&
	    (r = cipher_open(page, file->mask, file->cipher, sealed, place)) != PRS_OK)
		code = r == PRS_ERR_FORGED ? SQLITE_CORRUPT : SQLITE_IOERR_NOMEM;
	if (code != SQLITE_OK)
		memset(page, 0, CIPHER_PAGE);
	file->checksum_at = offset + CIPHER_PAGE;
	return code;
}

/*
 * Reads part of the first page. SQLite does that before it rolls a journal back, so a torn page is
 * not an error here, and reads as zeros.
 */
static int
peek(void *out, struct cipher_file *file, int len, sqlite3_int64 offset)
{
	uint8_t page[CIPHER_PAGE];
	int code;

	if (offset + len > CIPHER_PAGE)
		return SQLITE_CORRUPT;
	code = read_page(page, file, 0);
	memcpy(out, &page[offset], (size_t)len);
	prs_wipe(page, sizeof(page));
	return code == SQLITE_CORRUPT ? SQLITE_OK : code;
}

static int
file_read(sqlite3_file *sqlite, void *out, int len, sqlite3_int64 offset)
{
	struct cipher_file *file = (struct cipher_file *)sqlite;
	int code;

	if (is_page(file, len, offset))
		return read_page(out, file, offset);
	if (!file->journal)
		return peek(out, file, len, offset);
	code = file->base->pMethods->xRead(file->base, out, len, offset);
	mask_if_checksum(out, file, len, offset);
	return code;
}

static bool
is_framing(const uint8_t *bytes, int len)
{
	for (int i = JOURNAL_HEADER_LEN; i < len; i++)
		if (bytes[i] != 0)
			return false;
	return len <= CIPHER_PAGE;
}

static int
file_write(sqlite3_file *sqlite, const void *data, int len, sqlite3_int64 offset)
{
	struct cipher_file *file = (struct cipher_file *)sqlite;
	const struct cipher_place place = { file->journal, (uint64_t)offset };
	uint8_t out[CIPHER_PAGE];

	if (is_page(file, len, offset)) {
		if (!cipher_seal(out, file->mask, file->cipher, data, place))
			return SQLITE_IOERR_WRITE;
		file->checksum_at = offset + CIPHER_PAGE;
	} else if (file->journal && is_framing(data, len)) {
		memcpy(out, data, (size_t)len);
		mask_if_checksum(out, file, len, offset);
	} else {
		return SQLITE_IOERR_WRITE;
	}
	return file->base->pMethods->xWrite(file->base, out, len, header_len(file) + offset);
}

static int
file_truncate(sqlite3_file *sqlite, sqlite3_int64 size)
{
	struct cipher_file *file = (struct cipher_file *)sqlite;

	file->checksum_at = -1;
	return file->base->pMethods->xTruncate(file->base, header_len(file) + size);
}

static int
file_size(sqlite3_file *sqlite, sqlite3_int64 *size)
{
	struct cipher_file *file = (struct cipher_file *)sqlite;
	int code = file->base->pMethods->xFileSize(file->base, size);

	*size -= header_len(file);
	/* SQLite would take a database with no pages for a new one. */
	return code == SQLITE_OK && !file->journal && *size < CIPHER_PAGE ? SQLITE_CORRUPT : code;
}

/* The rest only pass the call on. */

static int
file_close(sqlite3_file *file)
{
	return base_of(file)->pMethods->xClose(base_of(file));
}

static int
file_sync(sqlite3_file *file, int flags)
{
	return base_of(file)->pMethods->xSync(base_of(file), flags);
}

static int
file_lock(sqlite3_file *file, int level)
{
	return base_of(file)->pMethods->xLock(base_of(file), level);
}

static int
file_unlock(sqlite3_file *file, int level)
{
	return base_of(file)->pMethods->xUnlock(base_of(file), level);
}

static int
file_is_reserved(sqlite3_file *file, int *reserved)
{
	return base_of(file)->pMethods->xCheckReservedLock(base_of(file), reserved);
}

static int
file_control(sqlite3_file *file, int operation, void *arg)
{
	return base_of(file)->pMethods->xFileControl(base_of(file), operation, arg);
}

static int
file_sector_size(sqlite3_file *file)
{
	return base_of(file)->pMethods->xSectorSize(base_of(file));
}

/*
 * Only this capability is passed on, because the others would change how SQLite writes its journal.
 */
static int
file_characteristics(sqlite3_file *file)
{
	return base_of(file)->pMethods->xDeviceCharacteristics(base_of(file)) &
	    SQLITE_IOCAP_POWERSAFE_OVERWRITE;
}

static int
vfs_open(sqlite3_vfs *sqlite, const char *path, sqlite3_file *out, int flags, int *granted)
{
	static const sqlite3_io_methods methods = {
		.iVersion = 1,
		.xClose = file_close,
		.xRead = file_read,
		.xWrite = file_write,
		.xTruncate = file_truncate,
		.xSync = file_sync,
		.xFileSize = file_size,
		.xLock = file_lock,
		.xUnlock = file_unlock,
		.xCheckReservedLock = file_is_reserved,
		.xFileControl = file_control,
		.xSectorSize = file_sector_size,
		.xDeviceCharacteristics = file_characteristics,
	};
	struct vfs *vfs = (struct vfs *)sqlite;
	struct cipher_file *file = (struct cipher_file *)out;
	int code;

	*file = (struct cipher_file){
		.base = (sqlite3_file *)(file + 1),
		.cipher = &vfs->cipher,
		.journal = (flags & SQLITE_OPEN_MAIN_JOURNAL) != 0,
		.checksum_at = -1,
	};
	if (!file->journal && (flags & SQLITE_OPEN_MAIN_DB) == 0)
		return SQLITE_CANTOPEN;
	if ((code = vfs->base->xOpen(vfs->base, path, file->base, flags, granted)) == SQLITE_OK)
		file->sqlite.pMethods = &methods;
	return code;
}

bool
vfs_register(struct vfs *vfs)
{
	if ((vfs->base = sqlite3_vfs_find(NULL)) == NULL)
		return false;
	vfs->sqlite = *vfs->base;
	vfs->sqlite.szOsFile += (int)sizeof(struct cipher_file);
	vfs->sqlite.zName = VFS_NAME;
	vfs->sqlite.xOpen = vfs_open;
	return sqlite3_vfs_register(&vfs->sqlite, 0) == SQLITE_OK;
}

void
vfs_free(struct vfs *vfs)
{
	if (vfs->base != NULL)
		sqlite3_vfs_unregister(&vfs->sqlite);
	vfs->base = NULL;
	prs_wipe(&vfs->cipher, sizeof(vfs->cipher));
}
