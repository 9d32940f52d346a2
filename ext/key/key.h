/* The key role. A function works on the call's entry and link, and one that loads replaces them. */
#ifndef PRS_KEY_H
#define PRS_KEY_H

#include "../common/common.h"

/* A key either sheds entries or rotates them. The compiler drops the code of the other. */
#ifdef PRS_SMALL_KEY
#define SMALL true
#else
#define SMALL false
#endif
#define ELDER(c) (SMALL ? 0 : (c)->elder)
#define HEIR(c)	 (SMALL ? 0 : (c)->heir)

/*
 * journal.c: every credential has a numbered entry, and entry n is record n for every backup.
 * Entry 0 is the key's identity, and is not stored.
 */

/* What is known of a pending chain's site. */
enum prs_mark {
	MARK_KNOWN = 0x01,	 /* the user says that it takes chains */
	MARK_TRIED = 0x02,	 /* a login has carried this rotation */
	MARK_REFUSED = 0x04,	 /* it then asked for the old id again */
	MARK_SENT = 0x08,	 /* the platform has had this rotation */
	MARK_UNSUPPORTED = 0x10, /* it takes no pushes */
	MARK_SETTLED = 0x20,	 /* it has taken a chain */
	MARK_ABROAD = 0x40,	 /* it has left in a way that no outcome takes back */
	MARK_GIVEN = 0x80,	 /* a transfer took it; never stored */
};

/* Start and finish a call, with its journal. */
void prs_key_start(struct prs_call *, struct prs_ext *);
enum prs_result prs_key_finish(struct prs_call *);
/* Loads it, in a call that was started without. */
void prs_journal_start(struct prs_call *);
/* Frees the journal's next number for a new entry, and returns it. */
uint32_t prs_journal_open(struct prs_call *);

/* An entry with nothing but a number. */
void prs_entry_start(struct prs_call *, uint32_t number);
/* The same, and false, if there is none. */
bool prs_entry_find(struct prs_call *, uint32_t number);
void prs_entry_load(struct prs_call *, uint32_t number);
void prs_entry_save(struct prs_call *);
/*
 * An entry as records show it: the identity has one, and what was given away is deleted. False for
 * one that was shed, which prs_entry_need() takes as an error.
 */
bool prs_entry_current(struct prs_call *, uint32_t number);
void prs_entry_need(struct prs_call *, uint32_t number);
/* Its traits, as JOURNAL and SITES give them. */
uint32_t prs_entry_traits(const struct prs_call *);
/* Changes its marks, and saves it if they are new. */
void prs_entry_mark(struct prs_call *, unsigned int set, unsigned int cleared);
/* A deletion, and not a note. */
bool prs_entry_is_blank(const struct prs_call *);
/* Gives it the target's id and point. */
void prs_entry_take_target(struct prs_call *);

/* part.c: parts are numbered as in a record. The core is not stored. */

#define PART_ABOUT	   1
#define PART_HOP(position) ((uint8_t)(PRS_FIXED_PARTS + (position)))

/* These work on the call's part. */
void prs_part_load(struct prs_call *, uint32_t number, uint8_t index);
void prs_part_save(struct prs_call *, uint32_t number, uint8_t index);
/* Takes it into a core's hash of the rest. */
void prs_part_hash(struct prs_call *, uint8_t rest[PRS_HASH_LEN]);
bool prs_part_parse_hop(struct prs_call *, enum prs_result);
void prs_hop_load(struct prs_call *, uint8_t position);
/* Saves the value that was begun with prs_value() as the entry's "about". */
void prs_about_save(struct prs_call *);
void prs_about_load(struct prs_call *);
/* Erases the entry's parts from this one on, and leaves it without hops. */
void prs_parts_erase(struct prs_call *, uint8_t first);
/* Gives another entry this one's hops and one more, up to the newest 32. Returns how many. */
uint8_t prs_hops_extend(struct prs_call *, uint32_t number, const struct prs_bytes *last);
/* Answers with one hop, counted back from the newest by the call's index. */
void prs_hop_tell(struct prs_call *);

/* index.c: from the call's site, or that and an id, to an entry. */

/* The shelf is SHELF_OWN_ID or SHELF_OLD_ID. The digest is then the hash of site and id. */
struct prs_call *prs_at_id(struct prs_call *, enum prs_shelf, const struct prs_bytes *id);
/* Sets the call's place. */
bool prs_index_find(struct prs_call *, enum prs_shelf, const struct prs_bytes *id);
/* Saves and indexes a new entry that has all its hops, and counts it in the journal. */
void prs_index_add(struct prs_call *);
/* Drops the entry's hops. Its old ids stay known, so that it is not inherited twice. */
void prs_index_settle(struct prs_call *, bool taken);
/*
 * Moves from one number, or from 0, to the site's next lower that may be pending and discoverable.
 * With onward set, the sites with higher hashes follow.
 */
bool prs_index_next(struct prs_call *, uint32_t *number, bool onward);

/* link.c: the key's backups. */

/* False past the last slot. */
bool prs_link_load(struct prs_call *, uint8_t slot);
/* Finds the backup with the call's id, even if it is retired, or else the first free slot. */
bool prs_link_seek(struct prs_call *);
/* PRS_ERR_NOT_PAIRED unless that one is in use. */
void prs_link_find(struct prs_call *);
/* Makes or renews the link to the backup of the call's note, and does not save it. */
void prs_link_start(struct prs_call *);
void prs_link_save(struct prs_call *);
/* The link's card and descriptor, from and to the call's note. */
void prs_descriptor_save(struct prs_call *);
void prs_descriptor_load(struct prs_call *);
/* Takes the call's part as that descriptor. */
void prs_descriptor_read(struct prs_call *, enum prs_result);

#define FOR_EACH_LINK(c) for (uint8_t slot = 0; prs_link_load(c, slot); slot++)

/* note.c */

/* Gives the link a new note, and saves it. With the hop of a renewal, the lineage goes on. */
void prs_note_issue(struct prs_call *, const struct prs_bytes *renewal);
/* Adds the entry to the journal as the link's note, which is the call's, and saves the link. */
void prs_note_write(struct prs_call *, uint8_t renewals);
/* Gives a note to each link that has none, if there are several or always is set. */
void prs_notes_complete(struct prs_call *, bool always);

/* credential.c */

/* Has the host make a credential like the entry's. It is the target, with its id held in out. */
void prs_credential_make(struct prs_call *);
void prs_credential_drop(struct prs_call *);
/* Signs the digest with one of the site's credentials or, at the reserved RP id, the identity. */
void prs_credential_sign(struct prs_call *, const struct prs_bytes *id);
/* Writes the hop of a transfer from that one to the target, and points the view at it. */
void prs_put_transfer(struct prs_call *, struct prs_bytes *hop, const struct prs_bytes *id);

/* give.c */

extern const struct prs_field prs_gift_fields[];

/* renew.c */

void prs_renew(struct prs_call *);

/* forget.c */

/* Erases all that belongs to the entry. True if any backup may have a record of it. */
bool prs_entry_strip(struct prs_call *);
/* Deletes the entry with this number and its credential. */
void prs_entry_drop(struct prs_call *, uint32_t number);
/* The site has the entry's id: drops its hops, and the entries that it replaces. */
void prs_entry_settle(struct prs_call *);

/* inherit.c */

/* Completes the draft with the call's data as its grant, and makes it the entry. */
void prs_draft_accept(struct prs_call *, bool note);

/* offer.c: the offer that an entry delegates to, for the link. It goes in the call's entry. */

bool prs_offer_load(struct prs_call *, uint32_t number);
/* The key then takes only higher serials from that backup. */
void prs_offer_keep(struct prs_call *, uint32_t number);
/* Opens the call's data, and keeps it. Changes nothing if it is refused. */
void prs_offer_take(struct prs_call *);

/* record.c */

/* Writes [tag, serial, parts in all, [part ...]], with as many parts as fit from the first. */
void prs_put_record(struct prs_call *, uint8_t first);
/* Writes one part in the clear. */
void prs_put_part(struct prs_call *, uint8_t index);

/* answer.c */

/* The views point into out. */
void prs_entry_describe(struct prs_call *, struct prs_credential *);
/* The first position from which the entry's chain fits a login. */
uint8_t prs_chain_reach(struct prs_call *);

/* room.c: a small key, which has a limit to its entries. */

enum prs_print {
	PRINT_NONE,
	PRINT_MISSED,	      /* there was no room for its entry */
	PRINT_INHERITED,      /* an old id whose chain has settled */
	PRINT_COVERED = 0x80, /* and above, by era */
};

/* What is remembered of the id that was last looked up, which may then be changed. */
uint8_t prs_print_find(struct prs_call *);
void prs_print_set(struct prs_call *, uint8_t print);
uint8_t prs_print_covered(const struct prs_call *);
/* That id was missed, and now has an entry or is deleted. */
void prs_missed_end(struct prs_call *);
/* Sheds the entry that was recalled, if it is still there. */
void prs_recall_end(struct prs_call *);
/* True if one more entry fits, after shedding others. */
bool prs_room_make(struct prs_call *);

/* The operations. */

void prs_op_backup(struct prs_call *);
void prs_op_journal(struct prs_call *);
void prs_op_record(struct prs_call *);
void prs_op_stored(struct prs_call *);
void prs_op_sites(struct prs_call *);
void prs_op_pair_commit(struct prs_call *);
void prs_op_pair_reveal(struct prs_call *);
void prs_op_pair_finish(struct prs_call *);
void prs_op_claim(struct prs_call *);
void prs_op_inherit(struct prs_call *);
void prs_op_accept(struct prs_call *);
void prs_op_join(struct prs_call *);
void prs_op_slot(struct prs_call *);
void prs_op_lineage(struct prs_call *);
void prs_op_pair_accept_key(struct prs_call *);
void prs_op_export(struct prs_call *);
void prs_op_sign_over(struct prs_call *);
void prs_op_give_offer(struct prs_call *);
void prs_op_take_offer(struct prs_call *);
void prs_op_renew(struct prs_call *);
void prs_op_hop(struct prs_call *);
void prs_op_outcome(struct prs_call *);
void prs_op_retire(struct prs_call *);
void prs_op_rotate(struct prs_call *);
void prs_op_room(struct prs_call *);
void prs_op_open_own(struct prs_call *);
void prs_op_recall(struct prs_call *);

#endif
