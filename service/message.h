/*
 * The outer form of the messages of the service and of a custodian:
 *
 *	request = [version, ...]
 *	reply   = [PRS_SERVICE_OK, results: array] / [status, message: tstr]
 */
#ifndef PRS_SERVICE_MESSAGE_H
#define PRS_SERVICE_MESSAGE_H

#include "prs/service.h"

/*
 * Starts a reader on a request of this many fields, and reads the version. Returns false only for
 * a request of another version. Any other fault fails the reader.
 */
bool prs_message_open_request(
    struct prs_reader *, struct prs_bytes encoded, uint64_t version, size_t fields);

/* Starts a successful reply. The caller then writes this many results. */
void prs_message_begin_reply(struct prs_writer *, size_t results);
/* Replaces all that was written after the mark with a refusal. */
void prs_message_refuse(
    struct prs_writer *, size_t mark, enum prs_service_status, const char *message);
/* Reads a reply's status, and leaves the reader at its results or its message. */
enum prs_service_status prs_message_status(struct prs_reader *);

/* Whether the status reports trouble with the server or its store, and not with the request. */
bool prs_status_is_fault(enum prs_service_status);

#endif
