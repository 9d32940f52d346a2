/* Files whose paths come from the user. */
#ifndef PRS_FILE_H
#define PRS_FILE_H

#include <sys/types.h>

#include "prs/cbor.h"

/*
 * open(2) for a path that the user gave; a new file gets mode 0600. A pipe needs a program at its
 * other end within two seconds, and then takes as long as that does. A device that is read must be
 * a terminal, or have something to read.
 */
int prs_file_open(const char *path, int flags);
/* Opens a regular file for reading, and nothing else. */
int prs_file_open_regular(const char *path);
/*
 * Appends a small file's content, which may be secret: no copy is left in a buffer. It takes what
 * prs_file_open() takes. If it fails it sets errno, to EFBIG if there is no room.
 */
bool prs_file_read(struct prs_writer *, const char *path);
/* strerror() for an errno from those three. */
const char *prs_file_strerror(int error);

/* Writes all the bytes at this offset. If it fails, it sets errno. */
bool prs_file_write_at(int fd, struct prs_bytes, off_t offset);

/*
 * Makes a private file that has all of its content, durably, as soon as it has its name. It
 * replaces nothing. If it fails it sets errno, to EEXIST if the name is taken.
 */
bool prs_file_publish(const char *path, struct prs_bytes content);

/* Call first. A file or socket that took the number of a closed stream would get its text. */
void prs_file_hold_streams(void);

#endif
