/* The devices of an account. */
#include "service/store/sql.h"

#define MEMBER_FIELDS                                                     \
	"sponsor, account, id, role, identity, retired, stored_records, " \
	"stored_bytes, spent_records, spent_bytes, pool_stored, pool_free, pool_highest"
#define MEMBER_COLUMNS "number, " MEMBER_FIELDS
#define MEMBERS_AND_CARDS \
	"SELECT " MEMBER_COLUMNS ", agreement FROM members LEFT JOIN cards ON member = number "

static enum prs_service_status
read_member(struct prs_member *member, struct prs_store *store)
{
	int64_t *const counters[] = { &member->stored.records, &member->stored.bytes,
		&member->spent.records, &member->spent.bytes, &member->pool.stored,
		&member->pool.free, &member->pool.highest };
	int64_t role = prs_sql_int(store, 4), fate = prs_sql_int(store, 6);
	bool sound = fate >= PRS_FATE_NONE && fate <= PRS_FATE_REVOKED &&
	    (role == PRS_ROLE_KEY || role == PRS_ROLE_BACKUP) &&
	    prs_sql_copy(member->account, store, 2, sizeof(member->account)) &&
	    prs_sql_copy(member->id, store, 3, sizeof(member->id)) &&
	    prs_sql_copy(member->identity, store, 5, sizeof(member->identity));

	member->number = prs_sql_int(store, 0);
	member->sponsor = prs_sql_int(store, 1);
	member->role = (enum prs_role)role;
	member->has_agreement = false;
	member->fate = (enum prs_fate)fate;
	for (size_t i = 0; i < PRS_COUNT(counters); i++) {
		*counters[i] = prs_sql_int(store, 7 + (int)i);
		sound = sound && *counters[i] >= 0 && *counters[i] <= UINT32_MAX;
	}
	if (sound)
		return PRS_SERVICE_OK;
	store->cause = "the database is damaged";
	return PRS_SERVICE_FAILED;
}

enum prs_service_status
prs_store_member_get(struct prs_member *member, struct prs_store *store, struct prs_bytes account,
    struct prs_bytes id)
{
	enum prs_db_result r = prs_sql_query_account(store, account,
	    "SELECT " MEMBER_COLUMNS " FROM members WHERE account = ? AND id = ?",
	    PRS_ARGS(PRS_BLOB(account), PRS_BLOB(id)));

	if (r != PRS_DB_OK)
		return r == PRS_DB_NO_ROW ? PRS_SERVICE_NO_DEVICE : prs_sql_status(r);
	return read_member(member, store);
}

static enum prs_service_status
member_add(struct prs_member *member, struct prs_store *store)
{
	enum prs_service_status s = prs_sql_scalar(&member->number, store,
	    "INSERT INTO members (" MEMBER_FIELDS ") "
	    "VALUES (?, ?, ?, ?, ?, 0, 0, 0, 0, 0, 0, 0, 0) RETURNING number",
	    PRS_ARGS(PRS_INT(member->sponsor), FIXED(member->account), FIXED(member->id),
		PRS_INT(member->role), FIXED(member->identity)));

	if (s != PRS_SERVICE_OK || member->role != PRS_ROLE_KEY || !member->has_agreement)
		return s;
	return prs_sql_run(store, "INSERT INTO cards VALUES (?, ?)",
	    PRS_ARGS(PRS_INT(member->number), FIXED(member->agreement)));
}

enum prs_service_status
prs_store_member_put(struct prs_member *member, struct prs_store *store)
{
	if (member->number == PRS_NOBODY)
		return member_add(member, store);
	return prs_sql_run(store,
	    "UPDATE members SET retired = ?, stored_records = ?, stored_bytes = ?, "
	    "spent_records = ?, spent_bytes = ?, pool_stored = ?, pool_free = ?, pool_highest = ? "
	    "WHERE number = ?",
	    PRS_ARGS(PRS_INT(member->fate), PRS_INT(member->stored.records),
		PRS_INT(member->stored.bytes), PRS_INT(member->spent.records),
		PRS_INT(member->spent.bytes), PRS_INT(member->pool.stored),
		PRS_INT(member->pool.free), PRS_INT(member->pool.highest),
		PRS_INT(member->number)));
}

/* Visits the rows of a MEMBERS_AND_CARDS query. r is the result of starting that query. */
static enum prs_service_status
visit_members(
    struct prs_store *store, enum prs_db_result r, prs_member_visitor *visit, void *context)
{
	for (; r == PRS_DB_OK; r = prs_sql_next(store)) {
		struct prs_member member;
		enum prs_service_status s = read_member(&member, store);

		member.has_agreement =
		    prs_sql_copy(member.agreement, store, 14, sizeof(member.agreement));
		if (s != PRS_SERVICE_OK || !visit(context, &member))
			return s;
	}
	return prs_sql_status(r);
}

enum prs_service_status
prs_store_members(
    struct prs_store *store, struct prs_bytes account, prs_member_visitor *visit, void *context)
{
	const enum prs_db_result r = prs_sql_query_account(store, account,
	    MEMBERS_AND_CARDS "WHERE account = ? ORDER BY number", PRS_ARGS(PRS_BLOB(account)));

	return visit_members(store, r, visit, context);
}

enum prs_service_status
prs_store_authors(struct prs_store *store, const struct prs_member *backup,
    prs_member_visitor *visit, void *context)
{
	const enum prs_db_result r = prs_sql_query(store,
	    MEMBERS_AND_CARDS
	    "WHERE account = ? AND EXISTS (SELECT 1 FROM ranges WHERE key = number AND backup = ?) "
	    "ORDER BY number",
	    PRS_ARGS(FIXED(backup->account), PRS_INT(backup->number)));

	return visit_members(store, r, visit, context);
}
