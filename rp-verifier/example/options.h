/* The command line of prs-site. */
#ifndef SITE_OPTIONS_H
#define SITE_OPTIONS_H

#include <netdb.h>

#include "site.h"

struct site_options {
	const char *listen, *db, *tls_cert, *tls_key;
	struct addrinfo *address;
	long listen_port; /* once it is known */
	unsigned int rate;
	bool behind_proxy;
	/* The origin. A port of -1 stands for the one that the site listens on. */
	bool https;
	char host[HOST_SIZE];
	long port;
};

/* Exits after --help, --version and wrong usage. The caller frees the address. */
void options_parse(struct site_options *, int argc, char **argv);

#endif
