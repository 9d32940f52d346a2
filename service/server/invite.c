/* prs-service --invite: stores a new invitation and prints it. */
#include <err.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "service/server/server.h"

#define DAY 86400

static bool
print(struct prs_service *service, unsigned int days)
{
	uint8_t invitation[PRS_SERVICE_INVITATION_LEN];

	if (prs_service_invite(invitation, service, (int64_t)days * DAY) != PRS_SERVICE_OK) {
		warnx("cannot store an invitation: %s", prs_service_error(service));
		return false;
	}
	for (size_t i = 0; i < sizeof(invitation); i++)
		printf("%s%02x", i > 0 && i % 2 == 0 ? "-" : "", invitation[i]);
	prs_wipe(invitation, sizeof(invitation));
	if (putchar('\n') != EOF && fflush(stdout) != EOF)
		return true;
	warn("cannot write the invitation");
	return false;
}

bool
server_invite(struct server *server, unsigned int days)
{
	bool ok;

	/*
	 * The file must exist. An invitation in a newly made file would be unknown to the running
	 * service.
	 */
	if (strstr(server->db, "://") == NULL && access(server->db, F_OK) != 0) {
		warn("name the file of a service that has been started: %s", server->db);
		return false;
	}
	ok = handles_open(server, PRS_SERVICE_LOCAL_ORIGIN, false) &&
	    print(server->handles[0].service, days);
	handles_close(server);
	return ok;
}
