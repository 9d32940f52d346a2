/*
 * A note is an entry that describes one of the key's backups, so that the other backups can hand
 * that one on to a new key. Its hops are the key's lineage: the steps to its identity from one that
 * the described backup has met.
 */
#ifndef PRS_KEY_NOTE_H
#define PRS_KEY_NOTE_H

#include "entry.h"
#include "paired.h"

/* Adds the entry to the journal as the backup's note, with these details, and saves the backup. */
void prs_note_add(struct prs_call *, struct prs_journal *, struct prs_paired_backup *,
    const struct prs_entry *, const struct prs_note *details);
/*
 * Gives the backup a new note in place of any earlier one, and saves the backup. With the hop of a
 * renewal, the note has the earlier lineage and that hop. With no hop, it has no lineage.
 */
void prs_note_issue(struct prs_call *, struct prs_journal *, struct prs_paired_backup *,
    struct prs_bytes renewal_hop);
/* Gives a note to each backup that has none. */
void prs_notes_issue_missing(struct prs_call *, struct prs_journal *);
/* The same, but only if the key has had several backups. One backup has no other to hand on. */
void prs_notes_issue_if_several(struct prs_call *, struct prs_journal *);

#endif
