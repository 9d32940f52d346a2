/* Waits for the user's input until a deadline or a cancellation. */
#include <errno.h>
#include <poll.h>

#include "authenticator/presence/method.h"
#include "util/clock.h"

/* poll() does not count the time that the computer sleeps, so the clock is read this often. */
#define LOOK_MS 250

enum prs_result
patience_wait(const struct patience *patience, int fd)
{
	struct pollfd fds[] = { { patience->cancelled, POLLIN, 0 }, { fd, POLLIN, 0 } };

	for (;;) {
		int ready = poll(fds, PRS_COUNT(fds), LOOK_MS);

		if ((ready < 0 && errno != EINTR) || prs_clock_ms() >= patience->deadline_ms)
			return PRS_ERR_TIMEOUT;
		if (ready > 0)
			return fds[0].revents != 0 ? PRS_ERR_CANCELLED : PRS_OK;
	}
}
