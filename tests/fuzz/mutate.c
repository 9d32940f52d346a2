/*
 * Changes one item of a CBOR sequence, also inside a byte string, and corrects the lengths around
 * it. Our readers take canonical CBOR alone, so most changes of plain bytes end at the first check.
 */
#include <stdlib.h>
#include <string.h>

#include "fuzz.h"

#define MAX_ITEMS 4096
#define NO_PARENT SIZE_MAX

size_t LLVMFuzzerMutate(uint8_t *data, size_t len, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t len, size_t size, unsigned int seed);
size_t LLVMFuzzerCustomCrossOver(const uint8_t *one, size_t one_len, const uint8_t *other,
    size_t other_len, uint8_t *out, size_t size, unsigned int seed);

struct item {
	enum prs_type type;
	struct prs_bytes whole, content; /* with its head, and without */
	size_t count;			 /* of an array's items or a map's pairs */
	size_t parent;
};

/* Each item comes after its parent. */
struct tree {
	struct prs_bytes input;
	struct item items[MAX_ITEMS];
	size_t count;
};

/* Where heads grow, and where the formats have limits. */
static const uint64_t edges[] = { 0, 1, 8, 16, 24, 32, 64, 128, 256, 512, 1024, 4096, 0x10000,
	0x80000000, 0x100000000, 0x8000000000000000 };

static unsigned int state;

static size_t
below(size_t limit)
{
	return (size_t)rand_r(&state) % limit;
}

static uint64_t
near_edge(void)
{
	const uint64_t edge = edges[below(PRS_COUNT(edges))];

	return edge + below(3) - 1;
}

static bool
is_string(const struct item *item)
{
	return item->type == PRS_TYPE_BYTES || item->type == PRS_TYPE_TEXT;
}

static void
add_items(struct tree *tree, struct prs_bytes sequence, size_t parent)
{
	for (struct prs_reader r = prs_reader(sequence);
	     fuzz_more(&r) && tree->count < MAX_ITEMS;) {
		struct item item = { .type = prs_read_peek(&r), .parent = parent };
		struct prs_reader head = r;

		prs_read_skip(&r, 1);
		if (r.failed)
			return;
		item.whole = head.rest = PRS_BYTES(head.rest.ptr, head.rest.len - r.rest.len);
		if (item.type == PRS_TYPE_BYTES) {
			item.content = prs_read_bytes(&head, SIZE_MAX);
		} else if (item.type == PRS_TYPE_TEXT) {
			item.content = prs_read_text(&head, SIZE_MAX);
		} else if (item.type == PRS_TYPE_ARRAY || item.type == PRS_TYPE_MAP) {
			item.count = item.type == PRS_TYPE_MAP ? prs_read_map(&head, SIZE_MAX) :
								 prs_read_array(&head, SIZE_MAX);
			item.content = head.rest;
		}
		tree->items[tree->count++] = item;
	}
}

static void
parse(struct tree *tree, struct prs_bytes input)
{
	tree->input = input;
	tree->count = 0;
	add_items(tree, input, NO_PARENT);
	for (size_t i = 0; i < tree->count; i++) {
		const struct item *item = &tree->items[i];
		struct prs_reader inside = { .rest = item->content, .loose = true };
		const enum prs_type type = prs_read_peek(&inside);

		if (!is_string(item))
			add_items(tree, item->content, i);
		else if (type == PRS_TYPE_ARRAY || type == PRS_TYPE_MAP)
			add_items(tree, prs_read_item(&inside), i);
	}
}

static void
write_item(struct prs_writer *w, enum prs_type type, size_t count, struct prs_bytes content)
{
	if (type == PRS_TYPE_BYTES) {
		prs_write_bytes(w, content);
	} else if (type == PRS_TYPE_TEXT) {
		prs_write_text(w, content);
	} else {
		(type == PRS_TYPE_MAP ? prs_write_map : prs_write_array)(w, count);
		prs_write_raw(w, content);
	}
}

/* What is sealed must stay whole blocks, so its padding of zeros takes up a change in length. */
static void
write_rest(struct prs_writer *w, struct prs_reader rest, const struct item *item)
{
	static const uint8_t padding[] = { 0x80, 0, 0, 0, 0 };
	const uint8_t *found = NULL;

	if (item != NULL && item->type == PRS_TYPE_BYTES)
		found = memmem(rest.rest.ptr, rest.rest.len, padding, sizeof(padding));
	if (found != NULL) {
		prs_write_raw(w, prs_read_raw(&rest, (size_t)(found - rest.rest.ptr) + 1));
		while (!w->failed && (w->len + rest.rest.len) % 16 != item->content.len % 16)
			prs_write_be(w, 0, 1);
	}
	prs_write_raw(w, rest.rest);
}

/* Writes the input with what w holds in the place of old. The parent's count changes by more. */
static void
replace(
    struct prs_writer *w, const struct tree *tree, size_t parent, struct prs_bytes old, int more)
{
	static uint8_t buffer[FUZZ_MAX_INPUT];

	for (;; more = 0) {
		const struct item *item = parent == NO_PARENT ? NULL : &tree->items[parent];
		struct prs_reader around = prs_reader(item == NULL ? tree->input : item->content);
		struct prs_writer content = PRS_WRITER(buffer);

		prs_write_raw(&content, prs_read_raw(&around, (size_t)(old.ptr - around.rest.ptr)));
		prs_write_raw(&content, prs_written(w));
		prs_read_raw(&around, old.len);
		write_rest(&content, around, item);
		w->failed |= content.failed;
		w->len = 0;
		if (item == NULL) {
			prs_write_raw(w, prs_written(&content));
			return;
		}
		write_item(w, item->type, item->count + (size_t)more, prs_written(&content));
		old = item->whole;
		parent = item->parent;
	}
}

static void
write_changed(struct prs_writer *w, const struct item *item)
{
	static uint8_t buffer[FUZZ_MAX_INPUT];
	struct prs_reader r = prs_reader(item->whole);
	size_t len = prs_copy(buffer, item->content), resized = near_edge() % (FUZZ_MAX_INPUT / 2);

	if (item->type == PRS_TYPE_BOOL) {
		prs_write_bool(w, !prs_read_bool(&r));
	} else if (!is_string(item) && below(4) == 0) {
		prs_write_uint(w, near_edge());
	} else if (!is_string(item)) {
		const uint64_t value = (uint64_t)prs_read_int(&r);

		prs_write_int(
		    w, (int64_t)(below(2) == 0 ? value + below(9) - 4 : value ^ 1U << below(8)));
	} else if (below(8) == 0) {
		for (size_t i = len; i < resized; i++)
			buffer[i] = len == 0 ? 'a' : buffer[i - len];
		write_item(w, item->type, 0, PRS_BYTES(buffer, resized));
	} else if (len > 0 && below(3) == 0) {
		/* Fields that are packed into a string need it to keep its length. */
		buffer[below(len)] = (uint8_t)(below(2) == 0 ? near_edge() : below(256));
		write_item(w, item->type, 0, PRS_BYTES(buffer, len));
	} else {
		len = LLVMFuzzerMutate(buffer, len, len + 64 < sizeof(buffer) ? len + 64 : len);
		write_item(w, item->type, 0, PRS_BYTES(buffer, len));
	}
}

/* An item of an array or a sequence, or the pair in a map that the item belongs to. */
static struct prs_bytes
member(const struct tree *tree, const struct item *item)
{
	const struct item *parent = item->parent == NO_PARENT ? NULL : &tree->items[item->parent];
	struct prs_bytes pair = item->whole;

	if (parent == NULL || parent->type != PRS_TYPE_MAP)
		return pair;
	for (struct prs_reader r = prs_reader(parent->content); r.rest.ptr <= item->whole.ptr;) {
		pair = r.rest;
		prs_read_skip(&r, 2);
		pair.len -= r.rest.len;
	}
	return pair;
}

/* Items come from the donor, which may be the same tree. Returns 0 if the result does not fit. */
static size_t
mutate(uint8_t *out, size_t size, const struct tree *tree, const struct tree *donor)
{
	static uint8_t buffer[FUZZ_MAX_INPUT];
	struct prs_writer w = prs_writer(buffer, size < sizeof(buffer) ? size : sizeof(buffer));
	const struct item *item = &tree->items[below(tree->count)];
	const struct item *given = &donor->items[below(donor->count)];
	const struct prs_bytes here = member(tree, item);
	const size_t choice = below(tree == donor ? 8 : 3);

	/* What had the same place elsewhere is the likeliest to fit. */
	for (size_t tries = below(32); tries > 0; tries--)
		if (given->type != item->type ||
		    (given->parent == NO_PARENT) != (item->parent == NO_PARENT))
			given = &donor->items[below(donor->count)];
	if (choice == 0) {
		prs_write_raw(&w, given->whole);
		replace(&w, tree, item->parent, item->whole, 0);
	} else if (choice <= 2) {
		prs_write_raw(&w, member(donor, given));
		replace(
		    &w, tree, item->parent, PRS_BYTES(here.ptr + (choice - 1) * here.len, 0), 1);
	} else if (choice == 3) {
		replace(&w, tree, item->parent, here, -1);
	} else {
		write_changed(&w, item);
		replace(&w, tree, item->parent, item->whole, 0);
	}
	return prs_copy(out, prs_written(&w));
}

static struct tree trees[2];

size_t
LLVMFuzzerCustomMutator(uint8_t *data, size_t len, size_t size, unsigned int seed)
{
	size_t changed = 0;

	state = seed;
	parse(&trees[0], PRS_BYTES(data, len));
	if (trees[0].count > 0 && below(4) != 0)
		changed = mutate(data, size, &trees[0], &trees[0]);
	return changed > 0 ? changed : LLVMFuzzerMutate(data, len, size);
}

size_t
LLVMFuzzerCustomCrossOver(const uint8_t *one, size_t one_len, const uint8_t *other,
    size_t other_len, uint8_t *out, size_t size, unsigned int seed)
{
	state = seed;
	parse(&trees[0], PRS_BYTES(one, one_len));
	parse(&trees[1], PRS_BYTES(other, other_len));
	if (trees[0].count == 0 || trees[1].count == 0)
		return 0;
	return mutate(out, size, &trees[0], &trees[1]);
}
