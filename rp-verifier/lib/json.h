/* JSON, for the library and for prs-rp, which has parsed a response as part of its request. */
#ifndef PRS_RP_JSON_H
#define PRS_RP_JSON_H

#include <jansson.h>

#include "types.h"

/*
 * Parses an object, after any byte-order mark. Refuses a member that occurs twice, which two
 * parsers could read differently. Every number becomes a real. The error may be NULL.
 */
json_t *prs_rp_json_parse(struct prs_bytes text, json_error_t *);
/* A member, or NULL if it is absent or null. */
json_t *prs_rp_json_member(const json_t *object, const char *name);
/* A string, with any NUL in it; nothing for a value of another type. */
struct prs_bytes prs_rp_json_text(const json_t *);
/* A new string in base64url, or NULL if memory ran out. */
json_t *prs_rp_json_bytes(struct prs_bytes);
/* Whether it is UTF-8 of at most PRS_RP_MAX_NAME bytes. */
bool prs_rp_is_name(const char *);

/*
 * Joins a list of transports with commas, and skips any that is malformed or does not fit. Returns
 * whether none was skipped.
 */
bool prs_rp_transports_join(char out[PRS_RP_MAX_TRANSPORTS + 1], const json_t *list);
/* The reverse. Returns NULL if the text is malformed, or memory ran out. */
json_t *prs_rp_transports_split(const char *text);

enum prs_rp_result prs_rp_response_from_json(prs_rp_response_t *, const json_t *, const char **why);
/* NULL if memory ran out. */
json_t *prs_rp_response_to_json(const prs_rp_response_t *);

#endif
