/* A device's recovery state. The text is made from the JSON, so the two cannot disagree. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "platform/ui/lines.h"
#include "platform/ui/sites.h"
#include "platform/ui/status.h"
#include "util/json.h"
#include "util/text.h"

#define INDENT	      2
#define ON_ONE_SCREEN 10 /* sites, together with all the rest */

static void
print_verdict(const json_t *status)
{
	struct line line = { .indent = INDENT };

	for (const char *c = member_text(status, "verdict"); *c != '\0'; c++, line.column++)
		putchar(toupper((unsigned char)*c));
	line_wrap(&line, ": %s", member_text(status, "summary"));
	line_end(&line);
}

static void
print_todo(const json_t *status)
{
	const json_t *todo = json_object_get(status, "todo");

	if (json_array_size(todo) > 0)
		puts("\nTo do");
	for (size_t i = 0; i < json_array_size(todo); i++) {
		struct line line = { .indent = strlen("  1. ") };

		line_wrap(&line, "%3zu. %s", i + 1, member_text(json_array_get(todo, i), "text"));
		line_end(&line);
	}
}

static void
print_backup(const json_t *backup)
{
	const json_t *custodian = json_object_get(backup, "custodian");
	struct line line = { .indent = INDENT };

	line_wrap(&line, "Backup \"%s\":", member_text(backup, "name"));
	if (json_object_get(backup, "covered") != NULL)
		line_wrap(&line, " %zu covered, %zu not covered,", member_count(backup, "covered"),
		    member_count(backup, "uncovered"));
	if (member_count(backup, "shedLacking") > 0)
		line_wrap(&line, " lacks %zu older record%s,",
		    PRS_PLURAL(member_count(backup, "shedLacking")));
	if (json_object_get(backup, "offers") != NULL)
		line_wrap(&line, " %zu offer%s left", PRS_PLURAL(member_count(backup, "offers")));
	else
		line_wrap(&line, " its service %s",
		    member_is(backup, "refused") ? "refuses this key" : "could not be asked");
	line_end(&line);
	printf("  Service: %s\n", member_text(backup, "service"));
	if (custodian != NULL)
		printf("  Custodian: %s\n", member_text(custodian, "url"));
	if (member_text(custodian, "released") != NULL)
		printf("  Last given out: %s\n", member_text(custodian, "released"));
}

static void
print_retired(const json_t *backup)
{
	struct line line = { .indent = INDENT };
	size_t exposed = member_count(backup, "exposed");

	line_wrap(&line, "Retired backup \"%s\":", member_text(backup, "name"));
	if (exposed > 0)
		line_wrap(&line, " may still have power at %zu site%s", PRS_PLURAL(exposed));
	else
		line_wrap(&line, " has no power at this key's sites");
	line_end(&line);
}

static void
print_all(const json_t *status, const char *list, void (*print)(const json_t *))
{
	for (size_t i = 0; i < member_length(status, list); i++)
		print(json_array_get(json_object_get(status, list), i));
}

static void
print_counts(const json_t *key)
{
	size_t rotating = member_count(key, "rotating"), given = member_count(key, "transferred"),
	       pending = member_count(key, "pending") - rotating;
	struct line line = { .indent = INDENT };

	if (member_text(key, "name") != NULL)
		line_wrap(&line, "Key \"%s\":", member_text(key, "name"));
	else
		line_put(&line, "Key:");
	line_wrap(&line, " %zu credential%s", PRS_PLURAL(member_count(key, "credentials")));
	if (pending > 0)
		line_wrap(&line, ", %zu waiting", pending);
	if (rotating > 0)
		line_wrap(&line, ", %zu rotating", rotating);
	if (member_count(key, "shed") > 0)
		line_wrap(&line, ", %zu older record%s", PRS_PLURAL(member_count(key, "shed")));
	if (member_count(key, "missed") > 0)
		line_wrap(&line, ", %zu missed", member_count(key, "missed"));
	if (given > 0)
		line_wrap(&line, ", and %s%zu that it has transferred to another key",
		    json_object_get(key, "shed") != NULL ? "up to " : "", given);
	line_end(&line);
}

/*
 * Without the list of sites, it says how to get that. It does not offer to, since a question would
 * block a status.
 */
static void
print_key(const json_t *key)
{
	putchar('\n');
	print_counts(key);
	print_all(key, "backups", print_backup);
	print_all(key, "retired", print_retired);
	ui_print_sites(key);
	if (member_count(key, "unlisted") > 0)
		printf("\nThis list lacks %zu record%s that no service gave.\n",
		    PRS_PLURAL(member_count(key, "unlisted")));
	if (member_length(key, "sites") > ON_ONE_SCREEN) {
		putchar('\n');
		print_verdict(key);
	}
	print_todo(key);
	if (json_object_get(key, "sites") == NULL &&
	    member_count(key, "credentials") + member_count(key, "shed") > 0)
		puts("\n\"prsctl status --sites\" names the sites. It takes the PIN and a touch.");
}

static void
print_roster_key(const json_t *key)
{
	const char *standing = member_text(key, "standing");
	bool in_use = strcmp(standing, "in use") == 0;
	struct line line = { .indent = INDENT };

	if (member_is(key, "recoveredElsewhere") && in_use)
		standing = "recovered by another backup";
	else if (member_is(key, "refused") && in_use)
		standing = "refused by the service";
	line_wrap(&line, "Key \"%s\": %s", member_text(key, "name"), standing);
	if (member_text(key, "successor") != NULL)
		line_wrap(&line, " onto \"%s\"", member_text(key, "successor"));
	if (json_object_get(key, "records") != NULL)
		line_wrap(&line, ", %zu record%s", PRS_PLURAL(member_count(key, "records")));
	if (member_length(key, "transferredTo") > 0 && strcmp(standing, "transferred") != 0) {
		line_wrap(&line, "; it transferred credentials to");
		line_names(&line, json_object_get(key, "transferredTo"), "\"");
	}
	line_end(&line);
}

static void
print_roster(const json_t *backup)
{
	size_t unmet = member_count(backup, "unmet");

	if (member_text(backup, "name") != NULL) {
		putchar('\n');
		print_backup(backup);
	}
	print_all(backup, "keys", print_roster_key);
	if (unmet > 0)
		printf(
		    "Not met yet: %zu key%s, new or under a fresh identity\n", PRS_PLURAL(unmet));
	print_todo(backup);
}

void
ui_print_status(const char *json)
{
	json_t *status = json_loads(json, 0, NULL);

	if (status == NULL) {
		puts(json); /* memory ran out */
		return;
	}
	print_verdict(status);
	if (strcmp(member_text(status, "role"), "key") == 0)
		print_key(status);
	else
		print_roster(status);
	json_decref(status);
}
