/* One request of prs-rp, checked and decoded. See prs-rp(1). */
#ifndef PRS_RP_REQUEST_H
#define PRS_RP_REQUEST_H

#include "rp-verifier/lib/json.h"

struct cli_credential {
	struct prs_bytes id, key;
	uint32_t counter;
	unsigned int flags;
	const json_t *transports; /* a checked list, or NULL */
};

struct cli_request {
	json_t *json;
	prs_rp_t *rp; /* the caller's, with no settings yet */
	int64_t now;
	prs_rp_response_t *response;
	struct prs_bytes challenge, chain, user_handle;
	struct cli_credential *credentials; /* sorted by id */
	size_t credential_count;
	struct prs_bytes *other_ids;
	size_t other_count;

	struct prs_writer decoded; /* holds the bytes of all the views above */
	enum prs_rp_result result; /* the first refusal, with its message */
	char message[512];
};

/* Reads the members that most operations share; size is that of the request's text. */
bool request_read(struct cli_request *, size_t size);
void request_free(struct cli_request *);
/* Its parts, in site.c and account.c. */
void read_site(struct cli_request *);
void read_account(struct cli_request *);

/* One of the account's, or NULL. */
const struct cli_credential *request_credential(const struct cli_request *, struct prs_bytes id);
/* Looks an id up in the request that arg points to. */
prs_rp_lookup_t request_lookup;

/* Records a refusal, unless there is one already. Returns false. */
bool request_refuse(struct cli_request *, enum prs_rp_result, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Whether r is PRS_RP_OK; if not, refuses with its usual sentence. */
bool request_check(struct cli_request *, enum prs_rp_result r);
/* Whether the condition holds; if not, refuses and says what the member must be. */
bool expect(struct cli_request *, bool condition, const char *name, const char *what);
bool has(const struct cli_request *, const char *name);
/* Refuses a member that is in neither list. Each ends with NULL; the second may be NULL. */
void check_names(struct cli_request *, json_t *object, const char *const *, const char *const *);

/* Each refuses a value of the wrong form. Those that take no value allow an absent member. */
struct prs_bytes decode(struct cli_request *, const json_t *value, const char *name);
const char *read_text(struct cli_request *, const json_t *value, const char *name);
int64_t read_whole(
    struct cli_request *, const json_t *value, const char *name, int64_t min, int64_t max);
struct prs_bytes read_bytes(struct cli_request *, const char *name);
bool read_bool(struct cli_request *, const json_t *object, const char *name, bool by_default);
const json_t *read_array(struct cli_request *, const json_t *object, const char *name);

#endif
