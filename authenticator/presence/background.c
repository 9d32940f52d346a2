#include <err.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "authenticator/presence/background.h"
#include "util/clock.h"

/* Clients poll several times a second. */
#define YIELD_MS     1500 /* of silence, after which a question gives way to another subject */
#define GONE_MS	     3000 /* of silence, after which a client has given up */
#define WINK_MS	     5000 /* between winks */
#define MAX_REFUSALS 16

struct poller {
	uint8_t subject[PRESENCE_SUBJECT_LEN];
	uint64_t gone_ms;
};

struct background {
	const struct presence *presence;
	uint64_t next_wink_ms;
	struct poller refused[MAX_REFUSALS];

	/* The dialogue, from its start until its thread is joined. */
	enum {
		NOTHING,
		NOTICE,
		QUESTION,
	} kind;
	char *text;
	struct poller asker;
	uint64_t end_ms, yield_ms;
	struct patience patience;
	pthread_t thread;
	enum prs_result answer;
	atomic_bool done;
};

struct background *
background_new(const struct presence *presence)
{
	struct background *b = calloc(1, sizeof(*b));

	if (b == NULL || (b->patience.cancelled = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) < 0) {
		warn("cannot prepare to ask for touches");
		free(b);
		return NULL;
	}
	b->presence = presence;
	return b;
}

void
background_free(struct background **b)
{
	if (*b == NULL)
		return;
	background_withdraw(*b);
	close((*b)->patience.cancelled);
	free(*b);
	*b = NULL;
}

static void *
converse(void *arg)
{
	struct background *b = arg;
	const struct presence_method *method = b->presence->method;

	b->answer = (b->kind == QUESTION ? method->ask : method->notice)(
	    b->presence, b->text, &b->patience);
	b->done = true;
	return NULL;
}

/* Starts the dialogue's thread. The caller has set the kind and the deadline. */
static bool
start(struct background *b, const char *text)
{
	b->done = false;
	if ((b->text = strdup(text)) != NULL &&
	    (errno = pthread_create(&b->thread, NULL, converse, b)) == 0)
		return true;
	warn("cannot open a dialogue");
	free(b->text);
	b->kind = NOTHING;
	return false;
}

static void
remember_refusal(struct background *b)
{
	struct poller *oldest = &b->refused[0];

	for (size_t i = 1; i < MAX_REFUSALS; i++)
		if (b->refused[i].gone_ms < oldest->gone_ms)
			oldest = &b->refused[i];
	*oldest = b->asker;
}

void
background_withdraw(struct background *b)
{
	eventfd_t drained;

	if (b->kind == NOTHING)
		return;
	eventfd_write(b->patience.cancelled, 1);
	pthread_join(b->thread, NULL);
	eventfd_read(b->patience.cancelled, &drained);
	if (b->kind == QUESTION && b->answer == PRS_ERR_DENIED)
		remember_refusal(b);
	free(b->text);
	b->kind = NOTHING;
}

/*
 * Closes a dialogue that is over. A yes is kept until its client fetches it or the deadline passes.
 */
static void
tidy(struct background *b, uint64_t now)
{
	if (b->kind == NOTHING)
		return;
	if (now >= b->patience.deadline_ms ||
	    (b->done && (b->kind == NOTICE || b->answer != PRS_OK)))
		background_withdraw(b);
}

static bool
is_poller(const struct poller *poller, const uint8_t *subject, uint64_t now)
{
	return now < poller->gone_ms && memcmp(poller->subject, subject, PRESENCE_SUBJECT_LEN) == 0;
}

static void
keep_open(struct background *b, uint64_t now)
{
	b->asker.gone_ms = now + GONE_MS;
	b->yield_ms = now + YIELD_MS;
	b->patience.deadline_ms = b->asker.gone_ms < b->end_ms ? b->asker.gone_ms : b->end_ms;
}

enum prs_result
presence_poll(const struct presence *presence, const char *action,
    const uint8_t subject[PRESENCE_SUBJECT_LEN])
{
	struct background *b = presence->background;
	uint64_t now = prs_clock_ms();

	if (presence->method->instant)
		return presence->method->ask(presence, action, &b->patience);
	tidy(b, now);
	for (size_t i = 0; i < MAX_REFUSALS; i++) {
		if (is_poller(&b->refused[i], subject, now)) {
			b->refused[i].gone_ms = now + GONE_MS;
			return PRS_ERR_DENIED;
		}
	}
	if (b->kind == QUESTION && is_poller(&b->asker, subject, now)) {
		if (b->done && b->answer == PRS_OK) {
			background_withdraw(b);
			return PRS_OK;
		}
		keep_open(b, now);
		return PRS_ERR_TIMEOUT;
	}
	if (b->kind == QUESTION && now < b->yield_ms)
		return PRS_ERR_TIMEOUT;
	background_withdraw(b);
	b->kind = QUESTION;
	b->end_ms = now + TOUCH_TIMEOUT_MS;
	memcpy(b->asker.subject, subject, PRESENCE_SUBJECT_LEN);
	keep_open(b, now);
	return start(b, action) ? PRS_ERR_TIMEOUT : PRS_ERR_DENIED;
}

static void
show(const struct presence *presence, const char *line, uint64_t for_ms)
{
	struct background *b = presence->background;

	background_withdraw(b);
	dprintf(presence->fd, "prs-key: %s\n", line);
	if (presence->method->notice != NULL) {
		b->kind = NOTICE;
		b->patience.deadline_ms = prs_clock_ms() + for_ms;
		start(b, line);
	}
}

void
presence_show(const struct presence *presence, const char *line)
{
	show(presence, line, TOUCH_TIMEOUT_MS);
}

void
presence_wink(const struct presence *presence, const char *role)
{
	struct background *b = presence->background;
	uint64_t now = prs_clock_ms();
	char line[64];

	tidy(b, now);
	if (b->kind != NOTHING || now < b->next_wink_ms)
		return;
	b->next_wink_ms = now + WINK_MS;
	snprintf(line, sizeof(line), "wink: a program points to this %s", role);
	show(presence, line, WINK_MS / 2);
}
