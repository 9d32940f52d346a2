/*
 * Statements that insert many rows at once. Drivers find a prepared statement by the address of its
 * text, so the text for each number of rows is built once and kept.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "service/store/sql.h"

struct prs_sql_text {
	struct prs_sql_text *next;
	const struct prs_sql_batch *batch;
	size_t rows;
	char sql[];
};

static const char *
text_of(struct prs_store *store, const struct prs_sql_batch *batch, size_t rows)
{
	struct prs_sql_text *text;
	size_t size;
	char *end;

	for (text = store->texts; text != NULL; text = text->next)
		if (text->batch == batch && text->rows == rows)
			return text->sql;
	size = strlen(batch->head) + rows * (strlen(batch->row) + 1) + strlen(batch->tail) + 1;
	if ((text = malloc(sizeof(*text) + size)) == NULL)
		return NULL;
	*text = (struct prs_sql_text){ .next = store->texts, .batch = batch, .rows = rows };
	store->texts = text;
	end = stpcpy(text->sql, batch->head);
	for (size_t i = 0; i < rows; i++)
		end = stpcpy(stpcpy(end, i > 0 ? "," : ""), batch->row);
	stpcpy(end, batch->tail);
	return text->sql;
}

enum prs_db_result
prs_sql_batch(struct prs_store *store, const struct prs_sql_batch *batch, size_t rows,
    const struct prs_db_value *args)
{
	const char *sql;

	if (rows == 0)
		return PRS_DB_NO_ROW;
	if ((sql = text_of(store, batch, rows)) != NULL)
		return prs_sql_query(store, sql, args);
	store->cause = strerror(ENOMEM);
	return PRS_DB_FAILED;
}

void
prs_sql_forget(struct prs_store *store)
{
	while (store->texts != NULL) {
		struct prs_sql_text *text = store->texts;

		store->texts = text->next;
		free(text);
	}
}
