#include <err.h>
#include <errno.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "authenticator/transport/worker.h"

#define AWAY_NS 10000000 /* for which the transport may go unattended */
#define NOW_NS	1

static void
set_alarm(const struct worker *worker, long nanoseconds)
{
	const struct itimerspec once = { .it_value.tv_nsec = nanoseconds };

	timerfd_settime(worker->alarm, 0, &once, NULL);
}

/*
 * Ends the work. An alarm wakes only one thread, so each thread that stops sets it again for the
 * next.
 */
static void
end(struct worker *worker)
{
	worker->over = true;
	set_alarm(worker, NOW_NS);
}

static void
leave_transport(struct worker *worker, long for_nanoseconds)
{
	worker->vacant = true;
	set_alarm(worker, for_nanoseconds);
}

static bool
take_transport(struct worker *worker)
{
	return atomic_exchange(&worker->vacant, false);
}

/*
 * Serves the transport and answers requests. Returns when the work is over, or when the other
 * thread has taken the transport.
 */
static void
lead(struct worker *worker)
{
	while (worker->step(worker->arg)) {
		if (!worker->due)
			continue;
		worker->due = false;
		leave_transport(worker, AWAY_NS);
		device_answer(&worker->reply, worker->device, &worker->request);
		eventfd_write(worker->done, 1);
		if (!take_transport(worker))
			return;
	}
	worker->over = true;
}

static void *
stand_by(void *arg)
{
	struct worker *worker = arg;
	uint64_t alarms;

	while (!worker->over)
		if (read(worker->alarm, &alarms, sizeof(alarms)) > 0 && take_transport(worker))
			lead(worker);
	end(worker);
	return NULL;
}

bool
worker_open(struct worker *worker, struct device *device)
{
	worker->device = device;
	worker->done = eventfd(0, EFD_CLOEXEC);
	worker->alarm = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
	worker->request.cancelled = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	if (worker->done >= 0 && worker->alarm >= 0 && worker->request.cancelled >= 0)
		while (worker->started < WORKER_THREADS &&
		    (errno = pthread_create(
			 &worker->thread[worker->started], NULL, stand_by, worker)) == 0)
			worker->started++;
	if (worker->started == WORKER_THREADS)
		return true;
	warn("cannot prepare for requests");
	return false;
}

static void
await_threads(struct worker *worker)
{
	while (worker->started > 0)
		pthread_join(worker->thread[--worker->started], NULL);
}

void
worker_run(struct worker *worker, worker_step *step, void *arg)
{
	worker->step = step;
	worker->arg = arg;
	leave_transport(worker, NOW_NS);
	await_threads(worker);
}

void
worker_close(struct worker *worker)
{
	const int fds[] = { worker->done, worker->alarm, worker->request.cancelled };

	end(worker);
	await_threads(worker);
	for (size_t i = 0; i < PRS_COUNT(fds); i++)
		if (fds[i] >= 0)
			close(fds[i]);
}

void
worker_start(struct worker *worker, uint64_t sender, bool u2f, struct prs_bytes message)
{
	worker->request.sender = sender;
	worker->request.u2f = u2f;
	worker->request.message = message;
	worker->reply = PRS_WRITER(worker->buffer);
	worker->due = true;
}

void
worker_cancel(const struct worker *worker)
{
	eventfd_write(worker->request.cancelled, 1);
}

/* A request that was started in this step has not begun to run, and is dropped. */
struct prs_bytes
worker_join(struct worker *worker)
{
	eventfd_t drained;

	while (!worker->due && eventfd_read(worker->done, &drained) != 0)
		continue;
	worker->due = false;
	eventfd_read(worker->request.cancelled, &drained);
	return prs_written(&worker->reply);
}
