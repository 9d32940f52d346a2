/* Prints ext/ports/flash/budget.h's figures in JSON, for PRS_BUDGET_KEY()'s six arguments. */
#include <stdio.h>
#include <stdlib.h>

#include "ext/ports/flash/budget.h"
#include "ext/ports/solo1/solo.h"

enum {
	ENTRIES = 1,
	STEPS,
	FINGERPRINTS,
	BACKUPS,
	LINEAGE,
	DELETIONS,
	ARGS
};

int
main(int argc, char *argv[])
{
	int n[ARGS], key;

	if (argc != ARGS)
		return 2;
	for (int i = ENTRIES; i < ARGS; i++)
		n[i] = (int)strtol(argv[i], NULL, 10);
	key = PRS_BUDGET_KEY(
	    n[ENTRIES], n[STEPS], n[FINGERPRINTS], n[BACKUPS], n[LINEAGE], n[DELETIONS]);
	printf("{\"key\": %d, \"pages\": %d, \"roster\": [%d, %d], ", key,
	    PRS_BUDGET_PAGES(PRS_SOLO_PAGE_SIZE, key), PRS_BUDGET_ROSTER(0), PRS_COST_MEMBER);
	printf("\"D\": %d, \"J\": %d, \"T\": %d, \"E\": %d, \"A\": %d, \"C\": %d, ",
	    PRS_COST_DEVICE, PRS_COST_JOURNAL, PRS_COST_DRAFT, PRS_COST_ENTRY, PRS_COST_PART,
	    PRS_COST_OFFER);
	printf("\"O\": %d, \"I\": %d, \"P\": %d, \"B\": %d, \"K\": %d, \"F\": %d, ", PRS_COST_INDEX,
	    PRS_COST_INDEX, PRS_COST_INDEX, PRS_COST_LINK, PRS_COST_DESCRIPTOR, PRS_COST_PRINTS);
	printf(
	    "\"H\": %d, \"N\": %d, \"R\": %d}\n", PRS_COST_HOME, PRS_COST_SERIAL, PRS_COST_MEMBER);
	return 0;
}
