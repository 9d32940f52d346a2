/* Locks the state directory, and opens its database. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "authenticator/store/header.h"
#include "authenticator/store/store.h"

#define APPLICATION_ID 0x7072734b /* "prsK" */
#define PATH_SIZE      (PATH_MAX + sizeof("/" STORE_FILE))

static const char *const migrations[] = {
	"CREATE TABLE device (role INTEGER NOT NULL);"
	"CREATE TABLE secret ("
	"  owner INTEGER, name BLOB, value BLOB NOT NULL, PRIMARY KEY (owner, name)"
	") WITHOUT ROWID;"
	"CREATE TABLE credential ("
	"  serial INTEGER PRIMARY KEY, id BLOB NOT NULL UNIQUE, rp_hash BLOB NOT NULL,"
	"  user_hash BLOB NOT NULL, discoverable INTEGER NOT NULL, protect INTEGER NOT NULL,"
	"  counter INTEGER NOT NULL DEFAULT 0"
	");"
	"CREATE INDEX credential_of_site ON credential (rp_hash) WHERE discoverable;"
	"CREATE INDEX credential_of_user ON credential (rp_hash, user_hash) WHERE discoverable;",
};

static const struct prs_db_format plain_format = {
	.application_id = APPLICATION_ID,
	/* A write-ahead log would keep copies of deleted secrets, and so might a temporary file. */
	.pragmas = "PRAGMA page_size = 4096; PRAGMA secure_delete = ON;"
		   "PRAGMA journal_mode = TRUNCATE; PRAGMA temp_store = MEMORY",
	.migrations = migrations,
	.version = PRS_COUNT(migrations),
};

const char *
store_role_name(enum prs_role role)
{
	return role == PRS_ROLE_BACKUP ? "backup" : "key";
}

static bool
lock_directory(struct store *store)
{
	const char *path = store->directory;
	struct stat status;

	if ((mkdir(path, S_IRWXU) != 0 && errno != EEXIST) ||
	    (store->lock = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0 ||
	    fstat(store->lock, &status) != 0)
		warn("cannot keep state in %s", path);
	else if (status.st_uid != geteuid())
		warnx("%s belongs to another user. Give --state a directory of your own.", path);
	else if ((status.st_mode & (S_IRWXG | S_IRWXO)) != 0)
		warnx("other users can reach %s. Run \"chmod 700\" on it or, if the disk has FAT "
		      "or exFAT, mount that with umask=077.",
		    path);
	else if (flock(store->lock, LOCK_EX | LOCK_NB) == 0)
		return true;
	else if (errno == EWOULDBLOCK)
		warnx("%s is in use by another prs-key. Stop that one first.", path);
	else
		warn("cannot lock %s", path);
	return false;
}

/*
 * Makes the state directory's own name durable, which SQLite does not. A parent that cannot be
 * opened is skipped.
 */
static void
sync_parent(int directory)
{
	int parent = openat(directory, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (parent >= 0) {
		fsync(parent);
		close(parent);
	}
}

static bool
settle_role(struct store *store, enum prs_role wanted)
{
	enum prs_result r = store_query(store, "SELECT role FROM device", NULL);

	if (r == PRS_ERR_NOT_FOUND) {
		sync_parent(store->lock);
		store->role = wanted != 0 ? wanted : PRS_ROLE_KEY;
		store_run(store, "INSERT INTO device VALUES (?)", PRS_ARGS(PRS_INT(store->role)));
	} else if (r == PRS_OK) {
		store->role = (enum prs_role)prs_db_int(store->db, 0);
		if (store->role != PRS_ROLE_KEY && store->role != PRS_ROLE_BACKUP)
			store_damaged(store);
	}
	if (store_commit(store) != PRS_OK)
		return false;
	if (wanted == 0 || wanted == store->role)
		return true;
	warnx("%s holds a %s, and a role never changes. Give the %s a directory of its own.",
	    store->directory, store_role_name(store->role), store_role_name(wanted));
	return false;
}

static const char *
file_path(char out[PATH_SIZE], const struct store *store)
{
	snprintf(out, PATH_SIZE, "%s/" STORE_FILE, store->directory);
	return out;
}

/*
 * This uses lstat(), so that a symbolic link to a disk that is not mounted does not count as
 * missing state.
 */
static bool
is_missing(const struct store *store)
{
	char path[PATH_SIZE];
	struct stat status;

	return lstat(file_path(path, store), &status) != 0 && errno == ENOENT;
}

/* A file that is empty or cannot be read passes here, and store_open() reports it. */
static bool
read_header(struct store *store)
{
	const int fd = openat(store->lock, STORE_FILE, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	ssize_t len;

	if (fd < 0)
		return true;
	len = read(fd, store->header, sizeof(store->header));
	close(fd);
	store->encrypted = header_has_magic(store->header);
	if (!store->encrypted || len == CIPHER_PAGE)
		return true;
	store_fail(store, PRS_DB_CORRUPT, "the file is damaged");
	return false;
}

bool
store_lock(struct store *store, const char *directory, bool create)
{
	*store = (struct store){ .directory = directory, .lock = -1 };
	if (!create && is_missing(store)) {
		warnx("there is no key or backup in %s. Check the path.", directory);
		return false;
	}
	if (!lock_directory(store))
		return false;
	store->existed = !is_missing(store);
	/* Remove the draft, in case store_rewrite() crashed. */
	store_shred(store, STORE_DRAFT);
	return read_header(store);
}

enum prs_result
store_unlock(struct store *store, const char *passphrase)
{
	switch (header_unlock(&store->vfs.cipher, store->header, passphrase)) {
	case HEADER_OK:
		if (vfs_register(&store->vfs))
			return PRS_OK;
		break;
	case HEADER_WRONG_PASSPHRASE:
		return PRS_ERR_DENIED;
	case HEADER_NEWER:
		return store_fail(store, PRS_DB_NEWER, "it was encrypted by a later version");
	case HEADER_DAMAGED:
		return store_fail(store, PRS_DB_CORRUPT, "the file is damaged");
	case HEADER_NO_MEMORY:
		break;
	}
	warnx("there is not enough memory to decrypt %s. Nothing was changed.", store->directory);
	return PRS_ERR_HOST;
}

/* SQLite notices a missing page, but reads zeros for the missing end of one. */
static bool
ends_with_a_page(struct store *store)
{
	struct stat status;

	if (store_query(store, "PRAGMA page_size", NULL) != PRS_OK)
		return false;
	if (fstatat(store->lock, STORE_FILE, &status, 0) == 0 &&
	    status.st_size % prs_db_int(store->db, 0) == 0)
		return true;
	store_fail(store, PRS_DB_CORRUPT, "the file is damaged: its end is cut off");
	return false;
}

bool
store_open(struct store *store, enum prs_role role)
{
	char path[PATH_SIZE];
	struct prs_db_format format = plain_format;

	format.vfs = store->encrypted ? VFS_NAME : NULL;
	file_path(path, store);
	return store_check(store, prs_db_open(&store->db, path, &format, !store->existed)) ==
	    PRS_OK &&
	    ends_with_a_page(store) && settle_role(store, role);
}

void
store_close(struct store *store)
{
	prs_db_close(&store->db);
	vfs_free(&store->vfs);
	if (store->lock >= 0)
		close(store->lock);
	store->lock = -1;
}
