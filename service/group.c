/* Group commit: several calls share one transaction, and so one wait for the disk. */
#include <string.h>

#include "service/message.h"
#include "service/request.h"

/*
 * Only these frequent routes share a commit. They change little, which matters because SQLite holds
 * in memory what it needs to undo a nested transaction.
 */
static bool
may_share(const struct prs_service_job *job)
{
	return strcmp(job->route, PRS_ROUTE_APPEND) == 0 ||
	    strcmp(job->route, PRS_ROUTE_TAKE) == 0 || strcmp(job->route, PRS_ROUTE_OFFERS) == 0;
}

/* A fault of the store may have ended the outer transaction too. */
static bool
met_fault(const struct prs_writer *reply)
{
	struct prs_reader r = prs_reader(prs_written(reply));

	return prs_status_is_fault(prs_message_status(&r));
}

/*
 * Answers all jobs that may share a commit. If the store fails, it answers none of them and returns
 * false.
 */
static bool
call_together(struct prs_service *service, struct prs_service_job *jobs)
{
	struct prs_store *store = service->store;
	struct prs_service_job *job;
	size_t count = 0;
	bool ok;

	for (job = jobs; job != NULL; job = job->next)
		count += may_share(job);
	if (count < 2 || !prs_store_nests(store))
		return false;
	ok = prs_store_begin(store, true) == PRS_SERVICE_OK;
	for (job = jobs; ok && job != NULL; job = job->next) {
		if (may_share(job)) {
			prs_service_call(job->reply, service, job->route, job->request);
			ok = !met_fault(job->reply);
		}
	}
	if (ok && prs_store_commit(store) == PRS_SERVICE_OK)
		return true;
	prs_store_rollback(store);
	for (job = jobs; job != NULL; job = job->next)
		prs_write_rewind(job->reply, 0);
	return false;
}

void
prs_service_call_all(struct prs_service *service, struct prs_service_job *jobs)
{
	const bool shared = service->open && call_together(service, jobs);

	for (struct prs_service_job *job = jobs; job != NULL; job = job->next)
		if (!shared || !may_share(job))
			prs_service_call(job->reply, service, job->route, job->request);
}
