/* prs-key: a FIDO2 security key in software, with the prsRecovery extension. */
#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "authenticator/options.h"
#include "authenticator/passphrase.h"
#include "util/file.h"

/* Returns a descriptor that becomes readable when it is time to stop. */
static int
catch_signals(void)
{
	sigset_t stops;
	int fd;

	/* With these ignored, the call that would have raised one fails, and is reported. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	signal(SIGTTIN, SIG_IGN);
	sigemptyset(&stops);
	sigaddset(&stops, SIGHUP);
	sigaddset(&stops, SIGINT);
	sigaddset(&stops, SIGTERM);
	if (sigprocmask(SIG_BLOCK, &stops, NULL) != 0 ||
	    (fd = signalfd(-1, &stops, SFD_CLOEXEC)) < 0)
		err(EXIT_FAILURE, "cannot catch signals");
	return fd;
}

static bool
plug_in(const struct key_options *o, struct store *store, const struct presence *presence,
    const struct key_attestation *attestation, int stop)
{
	struct device device = { 0 };
	bool ok = device_start(&device, store, presence, attestation) == PRS_OK;

	if (ok)
		ok = serve(&device, &o->address, stop);
	else
		warnx("cannot make keys: the system is out of memory or has no random numbers");
	device_stop(&device);
	return ok;
}

static bool
run(const struct key_options *o, int stop)
{
	struct key_attestation attestation = { .self = o->self_attestation };
	struct presence presence;
	struct store store;
	bool ok = presence_open(&presence, o->presence) &&
	    (o->attestation_cert == NULL ||
		attester_load(&attestation.own, o->attestation_cert, o->attestation_key));

	if (ok) {
		ok = store_lock(&store, o->state, true) && passphrase_unlock(&store, o->presence) &&
		    store_open(&store, o->role) &&
		    plug_in(o, &store, &presence, &attestation, stop);
		store_close(&store);
	}
	prs_wipe(&attestation, sizeof(attestation));
	presence_close(&presence);
	return ok;
}

static bool
change_passphrase(const struct key_options *o)
{
	bool set = o->task == TASK_SET_PASSPHRASE;
	struct store store;
	bool ok = store_lock(&store, o->state, set) &&
	    (set ? passphrase_set : passphrase_remove)(&store, o->presence, o->role);

	store_close(&store);
	return ok;
}

int
main(int argc, char **argv)
{
	struct key_options o = options_parse(argc, argv);
	bool ok;
	int stop;

	prs_file_hold_streams();
	stop = catch_signals();
	/* Buffer whole lines, since two threads write to standard error. */
	setvbuf(stderr, NULL, _IOLBF, 0);
	/* Keeps secrets out of core dumps, and the user's other programs from attaching. */
	if (prctl(PR_SET_DUMPABLE, 0) != 0)
		err(EXIT_FAILURE, "cannot turn core dumps off");
	ok = o.task == TASK_SERVE ? run(&o, stop) : change_passphrase(&o);
	close(stop);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
