/* Starts, stops and waits for a child process. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "util/child.h"

#define LOOK_MS	 5
#define GRACE_MS 500

static int
spawn(pid_t *pid, char *const argv[], const posix_spawn_file_actions_t *actions)
{
	posix_spawnattr_t attributes;
	sigset_t none, all;
	int error;

	sigemptyset(&none);
	sigfillset(&all);
	if ((error = posix_spawnattr_init(&attributes)) != 0)
		return error;
	if ((error = posix_spawnattr_setsigmask(&attributes, &none)) == 0 &&
	    (error = posix_spawnattr_setsigdefault(&attributes, &all)) == 0 &&
	    (error = posix_spawnattr_setflags(
		 &attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF)) == 0)
		error = posix_spawnp(pid, argv[0], actions, &attributes, argv, environ);
	posix_spawnattr_destroy(&attributes);
	return error;
}

static int
redirect(posix_spawn_file_actions_t *actions, int input, int output)
{
	int error = posix_spawn_file_actions_adddup2(actions, output, STDOUT_FILENO);

	if (error != 0)
		return error;
	if (input >= 0)
		return posix_spawn_file_actions_adddup2(actions, input, STDIN_FILENO);
	return posix_spawn_file_actions_addopen(actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
}

pid_t
prs_child_start(const char *program, const char *argument, int input, int output)
{
	char *name = strdup(program), *word = argument != NULL ? strdup(argument) : NULL;
	char *const argv[] = { name, word, NULL };
	posix_spawn_file_actions_t actions;
	int error = ENOMEM;
	pid_t pid = -1;

	if (name != NULL && (argument == NULL || word != NULL) &&
	    (error = posix_spawn_file_actions_init(&actions)) == 0) {
		if ((error = redirect(&actions, input, output)) == 0)
			error = spawn(&pid, argv, &actions);
		posix_spawn_file_actions_destroy(&actions);
	}
	free(name);
	free(word);
	errno = error;
	return error == 0 ? pid : -1;
}

void
prs_child_stop(pid_t pid)
{
	kill(pid, SIGINT);
	for (int ms = 0; ms < GRACE_MS; ms += LOOK_MS) {
		if (waitpid(pid, NULL, WNOHANG) != 0)
			return;
		poll(NULL, 0, LOOK_MS);
	}
	kill(pid, SIGKILL);
	while (waitpid(pid, NULL, 0) < 0 && errno == EINTR)
		continue;
}

int
prs_child_wait(pid_t pid, int stop)
{
	struct pollfd stopped = { stop, POLLIN, 0 };
	int status = 0;

	while (waitpid(pid, &status, WNOHANG) == 0) {
		if (poll(&stopped, 1, LOOK_MS) > 0) {
			prs_child_stop(pid);
			return -1;
		}
	}
	return status;
}
