/* Chooses a method, and asks for a touch or a passphrase through it. */
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "authenticator/presence/background.h"
#include "util/clock.h"

static bool
is_set(const char *variable)
{
	const char *value = getenv(variable);

	return value != NULL && value[0] != '\0';
}

static const struct presence_method prompt_method = { .name = "prompt" };

/* "prompt" means the terminal if there is one, or else pinentry on a desktop. */
static const struct presence_method *
resolve(const struct presence_method *method)
{
	int terminal;

	if (method != &prompt_method)
		return method;
	if ((terminal = terminal_open()) >= 0)
		close(terminal);
	else if (is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"))
		return &pinentry_method;
	return &terminal_method;
}

const struct presence_method *
presence_method(const char *name)
{
	static const struct presence_method *const methods[] = { &prompt_method, &terminal_method,
		&pinentry_method, &auto_method, NULL };
	size_t i = 0;

	while (methods[i] != NULL && strcmp(name, methods[i]->name) != 0)
		i++;
	return methods[i];
}

bool
presence_open(struct presence *presence, const struct presence_method *method)
{
	*presence = (struct presence){ .method = resolve(method), .fd = -1 };
	return (presence->background = background_new(presence)) != NULL &&
	    presence->method->open(presence);
}

void
presence_close(struct presence *presence)
{
	background_free(&presence->background);
	if (presence->fd >= 0)
		close(presence->fd);
	presence->fd = -1;
}

enum prs_result
presence_ask(const struct presence *presence, struct request *request, const char *action)
{
	const struct patience patience = { request->cancelled, prs_clock_ms() + TOUCH_TIMEOUT_MS };
	enum prs_result r;

	request->needs_touch = !presence->method->instant;
	background_withdraw(presence->background);
	r = presence->method->ask(presence, action, &patience);
	request->needs_touch = false;
	return r;
}

bool
presence_passphrase(
    const struct presence_method *method, char *out, size_t size, const char *prompt)
{
	switch ((prs_askpass() != NULL ? prs_ask_secret : resolve(method)->passphrase)(
	    out, size, prompt)) {
	case PRS_ASK_OK:
		return true;
	case PRS_ASK_EMPTY:
		warnx("no passphrase was given");
		break;
	case PRS_ASK_UNFIT:
		warnx("a passphrase is UTF-8 of at most %zu bytes. This one was not tried.",
		    size - 1);
		break;
	case PRS_ASK_STOPPED:
		warnx("stopped before a passphrase was given");
		break;
	case PRS_ASK_NO_PROGRAM:
		warnx("cannot run the program in PRS_ASKPASS. It must be one path, with no "
		      "arguments.");
		break;
	case PRS_ASK_CANCELLED:
		warnx("the program in PRS_ASKPASS failed or was cancelled, so no passphrase was "
		      "tried");
		break;
	case PRS_ASK_NO_TERMINAL:
	case PRS_ASK_ECHOES:
		warnx("cannot ask for the passphrase. Run prs-key in the foreground of a terminal, "
		      "or set PRS_ASKPASS to a program that prints it.");
		break;
	}
	prs_wipe(out, size);
	return false;
}
