#include "service/store/sqlite/schema.h"
#include "service/store/store.h"

#define APPLICATION_ID 0x70727353 /* "prsS" */
#define MAX_CHALLENGES PRS_SQL_NUMBER(PRS_STORE_MAX_CHALLENGES)

static const char version_1[] =
    "CREATE TABLE members ("
    "  number INTEGER PRIMARY KEY AUTOINCREMENT, sponsor INTEGER NOT NULL,"
    "  account BLOB NOT NULL, id BLOB NOT NULL, role INTEGER NOT NULL, identity BLOB NOT NULL,"
    "  retired INTEGER NOT NULL,"
    "  stored_records INTEGER NOT NULL, stored_bytes INTEGER NOT NULL,"
    "  spent_records INTEGER NOT NULL, spent_bytes INTEGER NOT NULL,"
    "  pool_stored INTEGER NOT NULL, pool_free INTEGER NOT NULL, pool_highest INTEGER NOT NULL,"
    "  UNIQUE (account, id));"

    "CREATE TABLE allowances ("
    "  key INTEGER, backup INTEGER, offers INTEGER NOT NULL,"
    "  PRIMARY KEY (key, backup)) WITHOUT ROWID;"

    /* An active offer stays, without its bytes, so that its serial cannot be stored again. */
    "CREATE TABLE offers ("
    "  backup INTEGER, serial INTEGER, holder INTEGER NOT NULL, sealed BLOB,"
    "  PRIMARY KEY (backup, serial)) WITHOUT ROWID;"
    "CREATE INDEX unused ON offers (backup, holder, serial) WHERE sealed IS NOT NULL;"

    "CREATE TABLE records ("
    "  key INTEGER NOT NULL, backup INTEGER NOT NULL, position INTEGER NOT NULL,"
    "  tag BLOB NOT NULL, encoded BLOB NOT NULL,"
    "  UNIQUE (key, backup, position), UNIQUE (key, backup, tag));"

    /*
     * The runs of record numbers are updated as records arrive, so that the standing route reads
     * one row for each run and not one for each record.
     */
    "CREATE TABLE ranges ("
    "  key INTEGER, backup INTEGER, low INTEGER, high INTEGER NOT NULL,"
    "  PRIMARY KEY (key, backup, low)) WITHOUT ROWID;";

/*
 * Versions 2 and 3 only add tables. So an older file that cannot be written can still be read, with
 * empty temporary tables in their place.
 */
#define VERSION_2(kind)                                                                \
	"CREATE " kind " cards (member INTEGER PRIMARY KEY, agreement BLOB NOT NULL);" \
	"CREATE " kind " vaults ("                                                     \
	"  backup INTEGER PRIMARY KEY, version INTEGER NOT NULL, sealed BLOB NOT NULL);"

#define VERSION_3(kind)                                                                           \
	"CREATE " kind " imports ("                                                               \
	"  account BLOB PRIMARY KEY, digest BLOB NOT NULL, done INTEGER NOT NULL) WITHOUT ROWID;" \
	"CREATE " kind " invitations ("                                                           \
	"  digest BLOB PRIMARY KEY, expires INTEGER NOT NULL) WITHOUT ROWID;"

/* Logging in must work on a full disk and a read-only file, so its state stays in memory. */
static const char each_opening[] =
    "PRAGMA temp_store = MEMORY;"

    "CREATE TEMP TABLE challenges ("
    "  number INTEGER PRIMARY KEY, challenge BLOB NOT NULL UNIQUE, expires INTEGER NOT NULL);"
    "CREATE TEMP TRIGGER oldest_ends AFTER INSERT ON challenges BEGIN"
    "  DELETE FROM challenges WHERE number <= new.number - " MAX_CHALLENGES "; END;"

    "CREATE TEMP TABLE sessions ("
    "  number INTEGER PRIMARY KEY, digest BLOB NOT NULL UNIQUE,"
    "  account BLOB NOT NULL, device BLOB NOT NULL,"
    "  verified INTEGER NOT NULL, expires INTEGER NOT NULL);"
    "CREATE INDEX temp.sessions_by_member ON sessions (account, device);"
    "CREATE INDEX temp.sessions_by_expiry ON sessions (expires);"

    /* Left to choose, SQLite may walk the primary key past every offer that others hold. */
    "CREATE TEMP VIEW unused_offers AS"
    "  SELECT * FROM offers INDEXED BY unused WHERE sealed IS NOT NULL;";

static const char *const migrations[] = { version_1, VERSION_2("TABLE"), VERSION_3("TABLE") };
static const char *const stand_ins[] = { NULL, VERSION_2("TEMP TABLE"), VERSION_3("TEMP TABLE") };

const struct prs_db_format prs_service_format = {
	.application_id = APPLICATION_ID,
	.pragmas = each_opening,
	.migrations = migrations,
	.stand_ins = stand_ins,
	.version = PRS_COUNT(migrations),
};
