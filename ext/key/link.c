/* A slot is never freed: a retired backup keeps its own, which is how its offers are known. */
#include "key.h"

#define BACKUP_FIELDS 7 /* in the result of BACKUP */
#define SLOT_FIELDS   9

static const struct prs_field fields[] = FIELDS(FIXED(link.id), FIXED(link.identity),
    FIXED(link.pair_secret), FIXED(link.offer_secret), NUMBER(link.serial), NUMBER(link.stored),
    PRS_OPTIONAL, NUMBER(link.note), NUMBER(link.retired));

static struct prs_call *
at_slot(struct prs_call *c, enum prs_shelf shelf)
{
	return prs_at_number(c, shelf, 0, c->link.slot);
}

bool
prs_link_load(struct prs_call *c, uint8_t slot)
{
	memset(&c->link, 0, sizeof(c->link));
	c->link.slot = slot;
	return prs_load(at_slot(c, SHELF_LINK), fields);
}

bool
prs_link_seek(struct prs_call *c)
{
	FOR_EACH_LINK (c)
		if (prs_same_id(c->link.id, c->id))
			return true;
	return false;
}

void
prs_link_find(struct prs_call *c)
{
	prs_require(c, prs_link_seek(c) && !c->link.retired, PRS_ERR_NOT_PAIRED);
}

/* Counts from 0, and leaves the retired ones out. */
static bool
load_nth(struct prs_call *c, unsigned int index)
{
	FOR_EACH_LINK (c)
		if (!c->link.retired && index-- == 0)
			return true;
	return false;
}

/* Pairing again keeps the last serial, so that no offer can be taken twice. */
void
prs_link_start(struct prs_call *c)
{
	struct prs_link *link = &c->link;
	bool full = load_nth(c, PRS_MAX_BACKUPS - 1), in_use;

	prs_device_id(c, c->id, &c->note.card);
	in_use = prs_link_seek(c) && !link->retired;
	prs_require(
	    c, link->slot < PRS_MAX_SLOTS && (in_use || c->note.retired || !full), PRS_ERR_LIMIT);
	if (!in_use)
		link->stored = 0;
	link->retired = c->note.retired;
	memcpy(link->id, c->id, PRS_DEVICE_ID_LEN);
	memcpy(link->identity, c->note.card.identity, PRS_POINT_LEN);
	memcpy(link->offer_secret, c->note.descriptor.offer_secret, PRS_SECRET_LEN);
	prs_pair_secret(c, link->pair_secret, &c->note.card, true);
}

void
prs_link_save(struct prs_call *c)
{
	prs_save(at_slot(c, SHELF_LINK), fields);
}

void
prs_descriptor_save(struct prs_call *c)
{
	prs_write_card(prs_value(c), &c->note.card);
	prs_write_backup_descriptor(&c->scratch, &c->note.descriptor);
	prs_save_value(at_slot(c, SHELF_DESCRIPTOR));
}

void
prs_descriptor_load(struct prs_call *c)
{
	static const struct prs_field description[] = FIELDS(CARD(note.card), REST(part));

	prs_require(c, prs_load(at_slot(c, SHELF_DESCRIPTOR), description), PRS_ERR_CORRUPT);
	prs_descriptor_read(c, PRS_ERR_CORRUPT);
}

void
prs_descriptor_read(struct prs_call *c, enum prs_result error)
{
	struct prs_reader r = prs_reader(c->part);

	prs_read_backup_descriptor(&c->note.descriptor, &r);
	prs_require(c, prs_read_end(&r), error);
}

/* Tells all about one backup that is not secret. */
static void
tell(struct prs_call *c, bool found, size_t count)
{
	static const struct prs_field result[] =
	    FIELDS(FIXED(link.id), TEXT(note.descriptor.backup_name, 0),
		BYTES(note.descriptor.service, 0, 0), FIXED(note.descriptor.account),
		TEXT(note.descriptor.key_name, 0), NUMBER(link.serial), NUMBER(link.stored));

	prs_require(c, found, PRS_ERR_NOT_FOUND);
	prs_descriptor_load(c);
	prs_put_array(c, count);
	prs_put(c, result);
}

void
prs_op_backup(struct prs_call *c)
{
	tell(c, load_nth(c, c->index), BACKUP_FIELDS);
}

void
prs_op_slot(struct prs_call *c)
{
	static const struct prs_field more[] =
	    FIELDS(NUMBER(link.retired), BYTES(note.descriptor.custodian, 0, 0));

	tell(c, prs_link_load(c, c->index), SLOT_FIELDS);
	prs_put(c, more);
}
