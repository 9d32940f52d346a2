/*
 * Reads the lines of text and base64 that libfido2's commands take. A function that returns false
 * has said why.
 */
#ifndef INPUT_H
#define INPUT_H

#include "prs/cbor.h"

#define INPUT_MAX_LINE 16384
#define INPUT_MAX_TEXT 1024
#define INPUT_MAX_BLOB ((size_t)INPUT_MAX_LINE / 4 * 3)

struct input {
	int fd;
	const char *name;
	int error;
	unsigned number; /* of the last line that was read */
	bool full_width; /* that line may be the first of several that base64(1) made */
	struct prs_reader unread;
	uint8_t chunk[4096], line[INPUT_MAX_LINE];
};

struct blob {
	uint8_t ptr[INPUT_MAX_BLOB];
	size_t len;
};

#define BLOB(blob) PRS_BYTES((blob).ptr, (blob).len)

/* How the input of every mode starts. */
struct preamble {
	struct blob client_data_hash;
	char rp_id[INPUT_MAX_TEXT + 1];
};

/* With NULL or "-", standard input. Close it also after a failure. */
bool input_open(struct input *, const char *path);
void input_close(struct input *);

/* Each takes one line. "what" names it in messages; min and max count the value's bytes. */
bool input_text(char out[INPUT_MAX_TEXT + 1], struct input *, const char *what, size_t min);
bool input_blob(struct blob *, struct input *, const char *what, size_t min, size_t max);
/* The blob is empty if the line is blank or missing. */
bool input_optional_blob(struct blob *, struct input *, const char *what);
bool input_preamble(struct preamble *, struct input *);
/* Takes all lines that are left, as they would be with LF, no mark and no blanks around them. */
bool input_lines(struct prs_writer *, struct input *, const char *what);
/* Takes all that is left, as it is. */
bool input_bytes(struct prs_writer *, struct input *, const char *what);
/* Refuses the last line, for a reason that only the caller knows. */
bool input_refuse(const struct input *, const char *what, const char *problem);
/* Looks at what follows the last line, but does not wait for it. */
bool input_end(struct input *);

/* The text less the blanks around it. */
struct prs_bytes input_trim(struct prs_bytes);

#endif
