/* Lays text out on standard output, for a terminal of 80 columns. */
#ifndef UI_LINES_H
#define UI_LINES_H

#include <jansson.h>
#include <stddef.h>

#define LINE_COLUMNS 79

/* A line that is being written. Text that does not fit goes on at the indent. */
struct line {
	size_t column, indent;
};

/* The columns that UTF-8 text takes. */
size_t line_width(const char *text);

/* Writes text that must stay in one piece, wherever the line has got to. */
void line_put(struct line *, const char *text);

/* Writes text, and breaks it at spaces. */
void line_wrap(struct line *, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same for an array of names, each in these quotes. */
void line_names(struct line *, const json_t *names, const char *quote);

/* Moves to a column; on the next line, if that would leave no gap. */
void line_tab(struct line *, size_t column);

/* Ends the line. */
void line_end(struct line *);

#endif
