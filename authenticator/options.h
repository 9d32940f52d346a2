/* The command line of prs-key. */
#ifndef KEY_OPTIONS_H
#define KEY_OPTIONS_H

#include "authenticator/transport/server.h"

enum task {
	TASK_SERVE,
	TASK_SET_PASSPHRASE,
	TASK_REMOVE_PASSPHRASE,
};

struct key_options {
	enum task task;
	const char *state;
	struct address address;
	enum prs_role role; /* 0 if not given */
	const struct presence_method *presence;
	bool self_attestation;
	const char *attestation_cert, *attestation_key; /* both or neither */
};

/* Exits after --help, --version or wrong usage. */
struct key_options options_parse(int argc, char **argv);

#endif
