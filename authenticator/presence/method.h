/* The ways to reach the user. */
#ifndef KEY_PRESENCE_METHOD_H
#define KEY_PRESENCE_METHOD_H

#include "authenticator/presence.h"
#include "util/ask.h"

#define TOUCH_TIMEOUT_MS 30000
#define NO_DEADLINE	 UINT64_MAX

/* What ends a wait for the user. Another thread may put the deadline off. */
struct patience {
	int cancelled; /* a descriptor that becomes readable, or -1 */
	_Atomic uint64_t deadline_ms;
};

/* Waits until fd is readable: PRS_OK, PRS_ERR_TIMEOUT or PRS_ERR_CANCELLED. */
enum prs_result patience_wait(const struct patience *, int fd);

typedef enum prs_result presence_dialogue(
    const struct presence *, const char *text, const struct patience *);

struct presence_method {
	const char *name;
	bool instant; /* ask never waits */
	/* Prints why, if it fails. */
	bool (*open)(struct presence *);
	/* As presence_ask(). */
	presence_dialogue *ask;
	/* Shows a line until it is dismissed. NULL where writing it is enough. */
	presence_dialogue *notice;
	enum prs_ask (*passphrase)(char *out, size_t size, const char *prompt);
};

extern const struct presence_method auto_method, pinentry_method, terminal_method;

/* /dev/tty, or -1. */
int terminal_open(void);
/* Whether this is a job that may not read its terminal now. */
bool terminal_in_background(int terminal);
enum prs_ask terminal_passphrase(char *out, size_t size, const char *prompt);

#endif
