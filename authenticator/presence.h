/*
 * What stands in for a hardware key's button and display. Text must already be safe to show. Only
 * one thread may call at a time.
 */
#ifndef KEY_PRESENCE_H
#define KEY_PRESENCE_H

#include "authenticator/request.h"
#include "prs/result.h"

#define PRESENCE_SUBJECT_LEN 32

struct presence {
	const struct presence_method *method;
	int fd; /* where lines for the user go, or -1 */
	struct background *background;
};

/* NULL for a name that --presence does not take. */
const struct presence_method *presence_method(const char *name);

/* Prints why, if it fails. Close the presence in either case, and do not move it. */
bool presence_open(struct presence *, const struct presence_method *);
void presence_close(struct presence *);

/*
 * Waits for a touch: PRS_OK, PRS_ERR_DENIED, PRS_ERR_TIMEOUT or PRS_ERR_CANCELLED. The action is a
 * phrase such as "log in to example.org".
 */
enum prs_result presence_ask(const struct presence *, struct request *, const char *action);

/*
 * Asks for a touch without waiting, for a client that repeats its request. The subject is a hash of
 * all that the touch would allow. Returns PRS_ERR_TIMEOUT until the user answers. After a yes it
 * returns PRS_OK once, and after a no PRS_ERR_DENIED for as long as the client keeps asking.
 */
enum prs_result presence_poll(
    const struct presence *, const char *action, const uint8_t subject[PRESENCE_SUBJECT_LEN]);

/*
 * Neither waits. A wink is skipped if it would disturb a question, or if it comes soon after
 * another.
 */
void presence_show(const struct presence *, const char *line);
void presence_wink(const struct presence *, const char *role);

/*
 * Asks once for a passphrase that is not empty, with a prompt such as "Passphrase: ". Prints why,
 * if it fails. A blocked signal to stop makes it fail, and stays pending.
 */
bool presence_passphrase(
    const struct presence_method *, char *out, size_t size, const char *prompt);

#endif
