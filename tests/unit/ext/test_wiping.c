/*
 * No call leaves a secret on the stack. Each call of a key's life runs on a stack of zeros, which
 * is then searched for every secret that the device has stored, or has passed to the host in that
 * call.
 */
#include <pthread.h>
#include <string.h>

#include "client.h"

#define STACK_SIZE  ((size_t)512 * 1024)
#define EXIT_ROOM   ((size_t)16 * 1024)	 /* for what a thread calls as it ends */
#define SEARCHED    ((size_t)128 * 1024) /* the top of the stack, which grows down */
#define MAX_SECRETS 256

static _Alignas(4096) uint8_t stack[STACK_SIZE];
static uint8_t secrets[MAX_SECRETS][PRS_SECRET_LEN];
static size_t secret_count, calls, calls_that_leak;

struct job {
	struct fake *fake;
	enum prs_result (*call)(struct fake *, void *);
	void *arg;
	enum prs_result result;
};

static void
note_secret(const uint8_t secret[PRS_SECRET_LEN])
{
	for (size_t i = 0; i < secret_count; i++)
		if (prs_same(secrets[i], secret, PRS_SECRET_LEN))
			return;
	assert_true(secret_count < MAX_SECRETS);
	/* Byte by byte, so that no vector register holds it, for a later call to spill. */
	for (size_t i = 0; i < PRS_SECRET_LEN; i++)
		((volatile uint8_t *)secrets[secret_count])[i] = secret[i];
	secret_count++;
}

/*
 * In the value of the device, of a key's backup and of a backup's key, each 32 bytes are a secret.
 */
static void
note_stored_secrets(const struct value *value)
{
	struct prs_reader items = prs_reader(PRS_BYTES(value->content, value->len));

	if (value->name_len == 0 || strchr("DBR", value->name[0]) == NULL)
		return;
	while (items.rest.len > 0) {
		struct prs_reader item = prs_reader(prs_read_encoding(&items));
		const struct prs_bytes bytes = prs_read_bytes(&item, PRS_SECRET_LEN);

		if (bytes.len == PRS_SECRET_LEN)
			note_secret(bytes.ptr);
	}
}

static void *
run_job(void *arg)
{
	volatile uint8_t exit_room[EXIT_ROOM];
	struct job *job = arg;

	exit_room[0] = 0;
	job->result = job->call(job->fake, job->arg);
	return exit_room[0] == 0 ? NULL : job;
}

static enum prs_result
run_and_search(struct fake *fake, enum prs_result (*call)(struct fake *, void *), void *arg)
{
	struct job job = { .fake = fake, .call = call, .arg = arg };
	uint8_t *top = stack + STACK_SIZE - SEARCHED;
	pthread_attr_t attributes;
	bool leaks = false;
	pthread_t thread;

	secret_count = 0;
	memset(top, 0, SEARCHED);
	assert_int_equal(pthread_attr_init(&attributes), 0);
	assert_int_equal(pthread_attr_setstack(&attributes, stack, sizeof(stack)), 0);
	assert_int_equal(pthread_create(&thread, &attributes, run_job, &job), 0);
	assert_int_equal(pthread_join(thread, NULL), 0);
	pthread_attr_destroy(&attributes);

	for (size_t i = 0; i < MAX_VALUES; i++)
		note_stored_secrets(&fake->storage.values[i]);
	for (size_t i = 0; i < secret_count; i++)
		leaks |= memmem(top, SEARCHED, secrets[i], PRS_SECRET_LEN) != NULL;
	calls++;
	calls_that_leak += leaks;
	return job.result;
}

static int
start_searching(void **state)
{
	(void)state;
	calls = calls_that_leak = 0;
	fake_run = run_and_search;
	fake_sees_secret = note_secret;
	return 0;
}

static enum prs_result
copy_device_value(struct fake *fake, void *arg)
{
	volatile uint8_t copy[PRS_MAX_STORAGE_VALUE];

	(void)arg;
	for (size_t i = 0; i < sizeof(copy); i++)
		copy[i] = fake->storage.values[0].content[i];
	return PRS_OK;
}

TEST(search_finds_a_secret_that_was_left)
{
	assert_ok(transact(fake_new(PRS_ROLE_KEY), copy_device_value, NULL));
	assert_int_equal(calls_that_leak, 1);
}

TEST(no_call_of_a_keys_life_leaves_a_secret_on_the_stack)
{
	live_on(false);
	assert_true(calls > 100);
	assert_int_equal(calls_that_leak, 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(search_finds_a_secret_that_was_left, start_searching),
		cmocka_unit_test_setup(
		    no_call_of_a_keys_life_leaves_a_secret_on_the_stack, start_searching),
	};

	return cmocka_run_group_tests(tests, client_start, client_stop);
}
