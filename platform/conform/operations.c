/* Each operation's role and ceremonies, from docs/spec. They are not taken from the extension. */
#include "conform.h"

#define DURING(purpose) (1U << PRS_PURPOSE_##purpose)
#define ALWAYS		UINT16_MAX
#define ANY		(ALWAYS - 1) /* bit 0 stands for no ceremony */
#define PAIRING		(DURING(SET_UP) | DURING(RECOVER))
#define LEADING		(PAIRING | DURING(TAKE))
#define INHERITING	(DURING(RECOVER) | DURING(TAKE))
#define PUSHING		(DURING(PUSH) | DURING(ROTATE))
#define RECALLING	(LEADING | DURING(LIST) | DURING(GIVE))
#define READING		(DURING(LIST) | DURING(RECOVER) | DURING(REVOKE))

/* clang-format off */
#define ROW(name, results, key, small, backup) { #name, PRS_OP_##name, results, key, small, backup }
#define KEY(name, results, when)	ROW(name, results, when, when, 0)
#define BACKUP(name, results, when)	ROW(name, results, 0, 0, when)
/* clang-format on */

/* In which ceremonies each kind of device has the operation. */
static const struct operation {
	const char *name;
	enum prs_op op;
	int results;
	uint16_t key, small_key, backup;
} operations[] = {
	ROW(INFO, 2, ALWAYS, ALWAYS, ALWAYS),
	ROW(LOGIN, 0, ALWAYS, ALWAYS, ALWAYS),
	ROW(BEGIN, 1, ALWAYS, ALWAYS, ALWAYS),
	ROW(END, 0, ANY, ANY, ANY),
	KEY(BACKUP, 7, ALWAYS),
	KEY(JOURNAL, 2, ALWAYS),
	KEY(RECORD, 4, ALWAYS),
	KEY(STORED, 0, ALWAYS),
	KEY(SITES, -1, DURING(LIST) | PUSHING),
	KEY(PAIR_COMMIT, 1, LEADING),
	KEY(PAIR_REVEAL, 3, LEADING),
	KEY(PAIR_FINISH, 0, LEADING),
	KEY(CLAIM, -1, INHERITING),
	KEY(INHERIT, 0, INHERITING),
	KEY(ACCEPT, 1, INHERITING),
	KEY(JOIN, 0, INHERITING),
	KEY(SLOT, 9, ALWAYS),
	KEY(LINEAGE, 1, ALWAYS),
	KEY(EXPORT, 1, DURING(GIVE)),
	KEY(SIGN_OVER, 1, DURING(GIVE)),
	KEY(GIVE_OFFER, 1, DURING(GIVE)),
	KEY(TAKE_OFFER, 0, DURING(TAKE)),
	KEY(RENEW, 0, DURING(GIVE)),
	KEY(HOP, 1, PUSHING),
	KEY(OUTCOME, 0, PUSHING),
	ROW(RETIRE, 0, DURING(ROTATE), 0, 0),
	ROW(ROTATE, -1, DURING(ROTATE), 0, 0),
	ROW(ROOM, 2, 0, ALWAYS, 0),
	ROW(RECALL, 0, 0, RECALLING, 0),
	BACKUP(HOME, 4, ALWAYS),
	BACKUP(SET_HOME, 0, PAIRING),
	BACKUP(ROSTER, 4, ALWAYS),
	ROW(PAIR_ANSWER, 2, DURING(GIVE), DURING(GIVE), PAIRING),
	ROW(PAIR_ACCEPT, 1, DURING(GIVE), DURING(GIVE), PAIRING),
	BACKUP(OFFERS, -1, PAIRING),
	ROW(OPEN, 1, 0, RECALLING, READING),
	BACKUP(CHECK, 0, READING),
	BACKUP(SUCCEED, 1, DURING(RECOVER)),
	BACKUP(GRANT, 1, DURING(RECOVER)),
	BACKUP(FINISH, 0, DURING(RECOVER)),
	BACKUP(VOUCH, 1, DURING(RECOVER)),
	BACKUP(KIN, 3, ALWAYS),
	BACKUP(MEET, 0, DURING(LIST)),
	BACKUP(TRACE, 0, DURING(LIST)),
	BACKUP(ADOPT, 0, DURING(LIST)),
	BACKUP(REVOKE, 1, DURING(REVOKE)),
	BACKUP(REVOKED, 0, DURING(REVOKE)),
	BACKUP(SET_CUSTODIAN, 0, PAIRING),
};

const char *
operation_name(int *results, uint32_t op)
{
	for (size_t i = 0; i < PRS_COUNT(operations); i++)
		if (operations[i].op == op) {
			*results = operations[i].results;
			return operations[i].name;
		}
	*results = -1;
	return "An unknown operation";
}

#define NAME(status) [PRS_ERR_##status] = #status

const char *
status_name(int status)
{
	static const char *const names[] = { [PRS_OK] = "success",
		NAME(FULL),
		NAME(NOT_FOUND),
		NAME(PIN_REQUIRED),
		NAME(HOST),
		NAME(MALFORMED),
		NAME(UNSUPPORTED),
		NAME(CEREMONY),
		NAME(ORDER),
		NAME(NOT_PAIRED),
		NAME(FORGED),
		NAME(NO_OFFER),
		NAME(STALE_OFFER),
		NAME(NAME_TAKEN),
		NAME(LIMIT),
		NAME(CORRUPT),
		NAME(SHED) };

	if (status >= 0 && (size_t)status < PRS_COUNT(names) && names[status] != NULL)
		return names[status];
	return fido_strerr(status);
}

void
check_purpose(struct story *story)
{
	struct party *device = story->device;

	for (const struct operation *o = operations; o < &operations[PRS_COUNT(operations)]; o++) {
		uint16_t when = device->card.role == PRS_ROLE_BACKUP ? o->backup :
		    device->small				     ? o->small_key :
								       o->key;

		if ((when >> device->ceremony.purpose & 1) == 0)
			REFUSED(when == 0 ? PRS_ERR_UNSUPPORTED : PRS_ERR_CEREMONY, device,
			    NUMBER(o->op));
	}
}
