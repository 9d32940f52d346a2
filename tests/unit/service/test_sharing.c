/* Several handles, processes and calls on one store. */
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client.h"

TEST(test_handles_on_one_store_see_each_other)
{
	struct test_device *other = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	struct prs_service *first = service;
	struct taken taken;

	assert_ok(open_at(&service, ORIGIN, false));
	assert_ok(login(backup, PIN));
	assert_ok(retire(backup, succession_chain(succession(key, other))));
	prs_service_close(&service);
	service = first;
	assert_refused(take(&taken, key, backup, 0, 1), RETIRED);
}

/* Takes one offer at a time until none is left, and marks each. */
static void
race(uint8_t *marks, struct test_device *device)
{
	struct taken taken = { 0 };

	assert_ok(reopen(false));
	assert_ok(login(device, PIN));
	do {
		assert_ok(take(&taken, device, backup, taken.serials[0], 1));
		marks[taken.serials[0]] = 1;
		usleep(200); /* lets the others have the lock */
	} while (taken.count > 0);
}

TEST(test_processes_on_one_store_never_hand_one_offer_to_two_keys)
{
	enum {
		RACERS = 4,
		POOL = 600
	};
	uint8_t(*marks)[POOL + 1] = mmap(NULL, RACERS * sizeof(*marks), PROT_READ | PROT_WRITE,
	    MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	struct test_device *racers[RACERS];
	int status;

	assert_true(marks != MAP_FAILED);
	assert_ok(add_offers(backup, 1, POOL));
	for (size_t i = 0; i < RACERS; i++)
		racers[i] = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	prs_service_close(&service);
	for (size_t i = 0; i < RACERS; i++) {
		if (fork() == 0) {
			setenv("CMOCKA_TEST_ABORT", "1", 1);
			race(marks[i], racers[i]);
			_exit(0);
		}
	}
	for (size_t i = 0; i < RACERS; i++) {
		assert_true(wait(&status) > 0);
		assert_int_equal(status, 0);
	}
	for (size_t serial = 1; serial <= POOL; serial++) {
		int holders = 0;

		for (size_t i = 0; i < RACERS; i++)
			holders += marks[i][serial];
		assert_int_equal(holders, 1);
	}
	munmap(marks, RACERS * sizeof(*marks));
}

/* Has three records appended in one list, and checks which statuses come back. */
static void
append_together(const struct test_device *callers[3], const struct test_record records[3],
    const enum prs_service_status expected[3])
{
	static uint8_t requests[3][PRS_SERVICE_MAX_RECORD + 100], replies[3][300];
	struct prs_service_job jobs[3];
	struct prs_writer writers[3];

	for (size_t i = 0; i < 3; i++) {
		struct prs_writer *w = request(callers[i], 2);

		prs_write_bytes(w, PRS_ARRAY(backup->id));
		prs_write_array(w, 1);
		write_record(w, records[i]);
		writers[i] = PRS_WRITER(replies[i]);
		jobs[i] = (struct prs_service_job){ &writers[i], PRS_ROUTE_APPEND,
			PRS_BYTES(requests[i], prs_copy(requests[i], prs_written(w))),
			i < 2 ? &jobs[i + 1] : NULL };
	}
	prs_service_call_all(service, jobs);
	for (size_t i = 0; i < 3; i++) {
		struct prs_reader r = prs_read_document(prs_written(&writers[i]));

		prs_read_tuple(&r, 2);
		assert_int_equal(prs_read_u32(&r), expected[i]);
		assert_false(r.failed);
	}
}

static const struct test_record three[] = { { 1, 1, 0, 0, 0 }, { 2, 2, 0, 0, 0 },
	{ 3, 3, 0, 0, 0 } };

TEST(test_a_refusal_in_a_list_of_calls_undoes_itself_alone)
{
	const struct test_device *spent = device_join(backup, PRS_ROLE_KEY, NO_PIN);

	file_edit("UPDATE members SET spent_records = 65536 WHERE number = (SELECT max(number) "
		  "FROM members)");
	append_together((const struct test_device *[]){ key, spent, key }, three,
	    (enum prs_service_status[]){ PRS_SERVICE_OK, PRS_SERVICE_QUOTA, PRS_SERVICE_OK });
	assert_string_equal(standing(key, backup).ranges, "1-1 3-3 ");
	assert_records(backup, spent, NULL, 0);
}

TEST(test_a_fault_that_ends_a_shared_transaction_loses_no_other_call)
{
	file_edit(on_postgres ? "ALTER TABLE ranges ADD CHECK (high <> 2)" :
				"CREATE TRIGGER fault BEFORE INSERT ON ranges WHEN new.high = 2 "
				"BEGIN SELECT raise(ROLLBACK, 'fault'); END");
	append_together((const struct test_device *[]){ key, key, key }, three,
	    (enum prs_service_status[]){ PRS_SERVICE_OK, PRS_SERVICE_FAILED, PRS_SERVICE_OK });
	assert_string_equal(standing(key, backup).ranges, "1-1 3-3 ");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_handles_on_one_store_see_each_other),
		WORLD(test_processes_on_one_store_never_hand_one_offer_to_two_keys),
		WORLD(test_a_refusal_in_a_list_of_calls_undoes_itself_alone),
		WORLD(test_a_fault_that_ends_a_shared_transaction_loses_no_other_call),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
