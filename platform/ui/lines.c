/* Measures text in columns, and wraps it. */
#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

#include "platform/ui/lines.h"

#define MAX_TEXT 8192

/* Names are UTF-8 whatever the user's locale is. Where C.UTF-8 is missing, a byte is a column. */
static size_t
width(const char *text, size_t len)
{
	static locale_t utf8;
	mbstate_t state = { 0 };
	size_t columns = 0;
	locale_t before;

	if (utf8 == NULL && (utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL)) == NULL)
		return len;
	before = uselocale(utf8);
	for (size_t i = 0; i < len; i++) {
		wchar_t c;

		if (mbrtowc(&c, &text[i], 1, &state) == 1)
			columns += wcwidth(c) < 0 ? 1 : (size_t)wcwidth(c);
	}
	uselocale(before);
	return columns;
}

size_t
line_width(const char *text)
{
	return width(text, strlen(text));
}

void
line_put(struct line *line, const char *text)
{
	fputs(text, stdout);
	line->column += line_width(text);
}

/* The length of a word with the spaces before it. A quoted command counts as one word. */
static size_t
word_length(const char *text)
{
	static const char command[] = "\"prsctl ";
	size_t len = strspn(text, " ");

	if (strncmp(&text[len], command, strlen(command)) == 0)
		len += 1 + strcspn(&text[len + 1], "\"");
	return len + strcspn(&text[len], " ");
}

void
line_wrap(struct line *line, const char *format, ...)
{
	char text[MAX_TEXT];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	for (const char *word = text; *word != '\0';) {
		size_t len = word_length(word);

		if (*word == ' ' && line->column > line->indent &&
		    line->column + width(word, len) > LINE_COLUMNS) {
			line_end(line);
			line_tab(line, line->indent);
			word++;
			len--;
		}
		fwrite(word, 1, len, stdout);
		line->column += width(word, len);
		word += len;
	}
}

void
line_names(struct line *line, const json_t *names, const char *quote)
{
	size_t count = json_array_size(names);

	for (size_t i = 0; i < count; i++)
		line_wrap(line, " %s%s%s%s", quote, json_string_value(json_array_get(names, i)),
		    quote, i + 1 < count ? "," : "");
}

void
line_tab(struct line *line, size_t column)
{
	if (line->column > 0 && line->column >= column)
		line_end(line);
	printf("%*s", (int)(column - line->column), "");
	line->column = column;
}

void
line_end(struct line *line)
{
	putchar('\n');
	line->column = 0;
}
