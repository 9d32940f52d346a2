/*
 * One call into the extension, and all that it works on.
 *
 * Errors stick, as in the CBOR reader. After the first, nothing reaches the host, every lookup
 * finds nothing, and the host undoes the transaction. So an operation is a plain list of its steps,
 * and asks prs_ok() only before it changes struct prs_ext, which no transaction covers. The
 * structure is wiped when the call ends, and so holds every secret.
 */
#ifndef PRS_CALL_H
#define PRS_CALL_H

#include <string.h>

#include "../wire/fields.h"
#include "prs/ext.h"
#include "prs/protocol.h"
#include "prs/record.h"

struct prs_device {
	uint8_t root[PRS_SECRET_LEN];
	uint8_t id[PRS_DEVICE_ID_LEN];
	struct prs_card card;
};

/* Where a step leads. A revocation leads nowhere: its id is empty, and its point NULL. */
struct prs_target {
	struct prs_bytes id;
	const uint8_t *point;
};

struct prs_journal {
	uint32_t count;
	uint32_t stored;  /* some backup's service holds every record below this */
	uint32_t pending; /* credentials that have hops; on a small key, those hops */
	uint32_t given;	  /* a transfer took the credentials below this, and they get no records */

	/* On a small key. */
	uint32_t shed, missed; /* how many entries it has let go, and never had room for */
	uint32_t recalled;     /* the one that is back for a while */
	uint32_t era;	       /* prints of another say nothing of what is covered */
};

/* One of a key's backups. */
struct prs_link {
	uint8_t slot;
	bool retired;
	uint32_t serial; /* the highest of an offer taken or inherited */
	uint32_t stored; /* the service holds every record below this */
	uint32_t note;	 /* the number of its note, or 0 */
	uint8_t id[PRS_DEVICE_ID_LEN];
	uint8_t identity[PRS_POINT_LEN];
	uint8_t pair_secret[PRS_SECRET_LEN], offer_secret[PRS_SECRET_LEN];
};

/* One of a backup's keys. */
struct prs_member {
	uint8_t id[PRS_DEVICE_ID_LEN];
	struct prs_card card;
	uint8_t pair_secret[PRS_SECRET_LEN];
	struct prs_bytes name; /* in name_room */
	uint8_t name_room[PRS_MAX_NAME];
	enum prs_standing standing;
	uint8_t successor[PRS_DEVICE_ID_LEN]; /* zero while it is in use */
	uint8_t former[PRS_DEVICE_ID_LEN];    /* the same key's last identity, or zero */
	bool renewed;			      /* the key has gone on under another identity */
	bool adopted;			      /* it has never been paired with this backup */
};

/* What is used most comes first, where the instructions that reach it are shortest. */
struct prs_call {
	struct prs_writer out; /* the result; until that is begun, room for anything else */
	enum prs_result status;
	bool verified, in_ceremony;
	uint8_t marks; /* of the entry */

	/* Arguments, which an operation's table of fields fills in. More are below. */
	uint8_t index;
	bool flag;
	uint32_t number;
	struct prs_bytes data;

	struct prs_ext *ext;
	const struct prs_host *host; /* and its argument, as ext has them */
	void *arg;
	const uint8_t *site; /* the RP id hash of lookups and statements: the entry's, or another */
	struct prs_bytes part;	    /* what was last loaded whole, or unsealed */
	struct prs_writer scratch;  /* a message to hash or derive from, or a value to save */
	struct prs_journal journal; /* of a key; saved at the end if it has changed */
	struct prs_core entry;	    /* the credential at hand: a key's entry, or a record's core */
	uint32_t elder, heir;	    /* the entries before and after it in a rotation, or 0 */

	uint8_t id[PRS_DEVICE_ID_LEN], peer[PRS_DEVICE_ID_LEN], hash[PRS_HASH_LEN];
	struct prs_bytes extra, name;
	struct prs_card card;

	const uint8_t *client_data_hash;
	struct prs_bytes input;

	struct {
		size_t len;
		uint8_t bytes[PRS_MAX_STORAGE_NAME];
	} at; /* a name in storage */
	struct prs_device device;
	struct prs_target target;
	struct prs_hop hop;
	struct prs_signed object; /* its signature is also the last that was made */
	struct prs_note note;
	struct prs_prompt prompt;
	uint8_t digest[PRS_HASH_LEN], secret[PRS_SECRET_LEN], derived[PRS_SECRET_LEN];
	uint8_t mac_key[PRS_SECRET_LEN];

	union {
		struct {
			struct prs_link link;
			struct prs_place {
				uint32_t number;
				uint8_t position; /* of an old id: the hop that starts from it */
			} place;
			struct prs_draft {
				struct prs_bytes core;
				uint8_t parts; /* taken so far, with the core */
				uint8_t rest[PRS_HASH_LEN];
			} draft;
			const struct prs_login *login;
			struct prs_bytes prints;
			uint8_t entry_id[PRS_MAX_KEY_ID];
			struct prs_journal journal_found;
		};
		struct {
			struct prs_member member;
			/* A copy, whose name is valid once it is copied back. */
			struct prs_member spare;
			uint32_t serial; /* the last that a backup has used */
		};
	};
};

/* Fields of struct prs_call. */
#define NUMBER(member)		   PRS_NUMBER(struct prs_call, member, 0, 0)
#define BOUNDED(member, most)	   PRS_NUMBER(struct prs_call, member, 0, most)
#define FIXED(member)		   PRS_FIXED(struct prs_call, member)
#define BYTES(member, least, most) PRS_VIEW(BYTES, struct prs_call, member, least, most)
#define TEXT(member, least)	   PRS_VIEW(TEXT, struct prs_call, member, least, PRS_MAX_NAME)
#define ITEM(member)		   PRS_VIEW(ITEM, struct prs_call, member, 0, 0)
#define REST(member)		   PRS_VIEW(REST, struct prs_call, member, 0, 0)
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it is the start of a member's name */
#define CARD(member) PRS_CARD_FIELDS(struct prs_call, member.)
#define OFFER	     PRS_OFFER_FIELDS(struct prs_call, entry.offer.)
#define FIELDS(...)                  \
	{                            \
		__VA_ARGS__, PRS_END \
	}

#define HOST(c, callback, ...) \
	(void)(prs_ok(c) && ((c)->status = (c)->host->callback((c)->arg, __VA_ARGS__)))

void prs_call_start(struct prs_call *, struct prs_ext *);
/* Wipes everything, and returns the first error. */
enum prs_result prs_call_finish(struct prs_call *);

static inline bool
prs_ok(const struct prs_call *c)
{
	return c->status == PRS_OK;
}

/* Keeps the first error, and returns the call. */
struct prs_call *prs_fail(struct prs_call *, enum prs_result);
/* Fails the call unless the condition holds. Gives prs_ok(). */
#define prs_require(c, condition, error) prs_ok((condition) ? (c) : prs_fail(c, error))
/* The same for bytes that must be exactly these fields. */
bool prs_parse(
    struct prs_call *, const struct prs_bytes *, const struct prs_field *, enum prs_result);

/* These write to out. */
void prs_put(struct prs_call *, const struct prs_field *);
void prs_put_array(struct prs_call *, size_t count);
void prs_put_number(struct prs_call *, uint32_t);
/* Copies bytes there, where no load disturbs them, and points the view at the copy. */
void prs_hold(struct prs_call *, struct prs_bytes *);
/* Points the view at all that was written since mark. */
void prs_view_since(struct prs_call *, struct prs_bytes *, size_t mark);
/* Turns all that was written into the result [bytes]. */
void prs_wrap_result(struct prs_call *);

/* Waits for a touch, showing the call's prompt. */
void prs_confirm(struct prs_call *, enum prs_action);

#endif
