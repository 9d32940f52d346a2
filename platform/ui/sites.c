/* The table of a key's sites: first those that need something, and each group by name. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/ui/lines.h"
#include "platform/ui/sites.h"
#include "util/json.h"

#define MARGIN	     2
#define GAP	     2
#define STATE_WIDTH  (sizeof("rotating") - 1)
#define CHAINS_WIDTH (sizeof("TAKES CHAINS") - 1)
#define MIN_COVER    (sizeof("COVERED BY") - 1)
#define MAX_COVER    20

enum group {
	UNCOVERED,
	UNFINISHED,
	QUIET,
	GROUPS
};

struct row {
	const json_t *site;
	enum group group;
	size_t index; /* on the key */
};

struct table {
	const json_t *key;
	size_t state, chains, cover; /* where these columns start */
	size_t members[GROUPS];
	bool exposed, secrets; /* a row has that mark */
};

static int
compare(const void *first, const void *second)
{
	const struct row *a = first, *b = second;
	int order = (int)a->group - (int)b->group;

	if (order == 0)
		order = strcmp(member_text(a->site, "site"), member_text(b->site, "site"));
	if (order == 0)
		order = strcmp(member_text(a->site, "user"), member_text(b->site, "user"));
	return order != 0 ? order : (a->index > b->index) - (a->index < b->index);
}

static enum group
group_of(const json_t *site)
{
	if (member_length(site, "coveredBy") == 0)
		return UNCOVERED;
	return member_is(site, "pending") || member_length(site, "exposedTo") > 0 ? UNFINISHED :
										    QUIET;
}

static const char *
state_of(const json_t *site)
{
	if (member_is(site, "pending"))
		return member_is(site, "rotating") ? "rotating" : "waiting";
	return member_is(site, "settled") ? "settled" : "-";
}

static const char *
chains_of(const json_t *site)
{
	const json_t *takes = json_object_get(site, "takesChains");

	if (json_is_false(takes))
		return "refused";
	if (json_is_false(json_object_get(site, "takesPushes")))
		return json_is_true(takes) ? "at a login" : "not by push";
	if (json_is_true(takes))
		return "yes";
	return member_is(site, "tried") ? "tried" : "unknown";
}

static const char *
marks_of(const json_t *site)
{
	if (member_length(site, "exposedTo") > 0)
		return member_is(site, "secrets") ? " ! *" : " !";
	return member_is(site, "secrets") ? " *" : "";
}

/* Whether every service has answered. If not, a site with no known cover may still be covered. */
static bool
is_sure(const struct table *table)
{
	return json_object_get(table->key, "uncovered") != NULL;
}

/* One word for the backups that cover a site, or NULL if it takes their names. */
static const char *
cover_of(const struct table *table, const json_t *site)
{
	size_t count = member_length(site, "coveredBy");

	if (count == 0)
		return is_sure(table) ? "none" : "unknown";
	return count > 1 && count == member_length(table->key, "backups") ? "all" : NULL;
}

static size_t
label_width(const json_t *site)
{
	size_t user = line_width(member_text(site, "user"));

	return line_width(member_text(site, "site")) + (user > 0 ? user + strlen(" ()") : 0) +
	    strlen(marks_of(site));
}

static size_t
names_width(const json_t *names)
{
	size_t width = 0;

	for (size_t i = 0; i < json_array_size(names); i++)
		width += line_width(json_string_value(json_array_get(names, i))) +
		    (i > 0 ? strlen(", ") : 0);
	return width;
}

static size_t
widen(size_t width, size_t wanted, size_t limit)
{
	wanted = wanted < limit ? wanted : limit;
	return wanted > width ? wanted : width;
}

/*
 * Sizes the columns. A site's name is never cut, since its end may tell it from another; a long one
 * gets its own line.
 */
static void
measure(struct table *table, const struct row *rows, size_t count)
{
	size_t label = strlen("SITE"), cover = MIN_COVER, room;

	for (size_t i = 0; i < count; i++) {
		const json_t *site = rows[i].site;

		table->members[rows[i].group]++;
		table->exposed |= member_length(site, "exposedTo") > 0;
		table->secrets |= member_is(site, "secrets");
		if (cover_of(table, site) == NULL)
			cover = widen(
			    cover, names_width(json_object_get(site, "coveredBy")), MAX_COVER);
	}
	room = LINE_COLUMNS - (MARGIN + GAP + STATE_WIDTH + GAP + CHAINS_WIDTH + GAP + cover);
	for (size_t i = 0; i < count; i++)
		label = widen(label, label_width(rows[i].site), room);
	table->state = MARGIN + label + GAP;
	table->chains = table->state + STATE_WIDTH + GAP;
	table->cover = table->chains + CHAINS_WIDTH + GAP;
}

/* Leaves the line at the space before the last column. */
static void
put_middle(struct line *line, const struct table *table, const char *state, const char *chains)
{
	line_tab(line, table->state);
	line_put(line, state);
	line_tab(line, table->chains);
	line_put(line, chains);
	line_tab(line, table->cover - 1);
}

static void
print_heading(const struct table *table, enum group group)
{
	const char *const titles[GROUPS] = {
		[UNCOVERED] = is_sure(table) ? "Not covered" : "Not known to be covered",
		[UNFINISHED] = "Still to visit",
		[QUIET] = "Nothing to do",
	};
	struct line line = { 0 };

	printf("\n%s (%zu)\n", titles[group], table->members[group]);
	line_tab(&line, MARGIN);
	line_put(&line, "SITE");
	put_middle(&line, table, "STATE", "TAKES CHAINS");
	puts(" COVERED BY");
}

static void
print_row(const struct table *table, const json_t *site)
{
	const char *user = member_text(site, "user"), *cover = cover_of(table, site);
	struct line line = { MARGIN + label_width(site), table->cover };

	printf("%*s%s%s%s%s%s", MARGIN, "", member_text(site, "site"), user[0] != '\0' ? " (" : "",
	    user, user[0] != '\0' ? ")" : "", marks_of(site));
	put_middle(&line, table, state_of(site), chains_of(site));
	if (cover != NULL)
		line_wrap(&line, " %s", cover);
	else
		line_names(&line, json_object_get(site, "coveredBy"), "");
	line_end(&line);
}

void
ui_print_sites(const json_t *key)
{
	const json_t *sites = json_object_get(key, "sites");
	size_t count = json_array_size(sites);
	struct row *rows = calloc(count + 1, sizeof(*rows));
	struct table table = { .key = key };

	if (rows == NULL) {
		puts("\nThere is no memory for the table of sites; try --json.");
		return;
	}
	for (size_t i = 0; i < count; i++)
		rows[i] =
		    (struct row){ json_array_get(sites, i), group_of(json_array_get(sites, i)), i };
	qsort(rows, count, sizeof(*rows), compare);
	measure(&table, rows, count);
	for (size_t i = 0; i < count; i++) {
		if (i == 0 || rows[i].group != rows[i - 1].group)
			print_heading(&table, rows[i].group);
		print_row(&table, rows[i].site);
	}
	free(rows);
	if (table.exposed || table.secrets)
		putchar('\n');
	if (table.exposed)
		puts("  ! A retired backup may still have power here.");
	if (table.secrets)
		puts("  * It has a secret that recovery cannot move.");
}
