/*
 * Preloaded, fails one allocation or one change to a file, once the program has been loaded.
 *
 * FAIL_WITH  ENOMEM, or the errno for a change.
 * FAIL_AT    The point. With none, nothing fails, and each is listed with its object's file.
 * FAIL_ON    If set, all later points fail too, until the program exits.
 * FAIL_LOG   The file for the list, or for the call stack of the failure.
 *
 * Each change is a point. An allocation is one if it has a new path through the program's own
 * code, or comes from a new place in a library. So a point does not move with the random numbers.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <unwind.h>

#define PLACE_FRAMES 3 /* since a library has two wrappers around malloc() */
#define MAX_SEEN     65536

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static __thread bool inside __attribute__((tls_model("initial-exec")));
static int error, log_fd;
static unsigned long target, target_caller;
static bool lasts, failed;

struct frame {
	const char *file; /* empty for the program */
	unsigned long offset;
};

struct walk {
	bool prints;
	size_t count;
	unsigned long path, place;
};

static struct frame
frame_at(void *address)
{
	struct dl_find_object found;

	if (_dl_find_object(address, &found) != 0)
		return (struct frame){ "?", 0 };
	return (struct frame){ found.dlfo_link_map->l_name,
		(uintptr_t)address - found.dlfo_link_map->l_addr };
}

static unsigned long
mix(unsigned long hash, unsigned long value)
{
	hash = (hash ^ value) * 0x9e3779b97f4a7c15;
	return hash ^ hash >> 29;
}

static _Unwind_Reason_Code
visit(struct _Unwind_Context *context, void *arg)
{
	/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
	const struct frame frame = frame_at((void *)_Unwind_GetIP(context));
	struct walk *walk = arg;

	if (walk->count == 0 && strstr(frame.file, "failing.so") != NULL)
		return _URC_NO_REASON;
	if (walk->prints)
		dprintf(log_fd, "%s+%#lx\n", frame.file, frame.offset);
	if (frame.file[0] == '\0')
		walk->path = mix(walk->path, frame.offset);
	if (walk->count++ < PLACE_FRAMES)
		walk->place = mix(walk->place, frame.offset);
	return _URC_NO_REASON;
}

static bool
is_new(unsigned long point)
{
	static unsigned long seen[MAX_SEEN];
	size_t i = point % MAX_SEEN;

	while (seen[i] != 0 && seen[i] != point)
		i = (i + 1) % MAX_SEEN;
	if (seen[i] == point)
		return false;
	seen[i] = point;
	return true;
}

static bool
reaches(unsigned long point, struct frame caller)
{
	if (target == 0)
		dprintf(log_fd, "%lx:%lx %s\n", point, caller.offset, caller.file);
	return point == target;
}

static bool
reaches_allocation(struct frame caller)
{
	struct walk walk = { 0 };
	bool new_path, new_place;

	if (!failed && target != 0 && caller.offset != target_caller)
		return false;
	_Unwind_Backtrace(visit, &walk);
	/* ASan allocates for itself as a thread starts, with no frame of the program. */
	if (failed || walk.path == 0)
		return walk.path != 0;
	walk.place = ~walk.place;
	new_path = is_new(walk.path);
	new_place = is_new(walk.place);
	return target != 0 ?
	    walk.path == target || walk.place == target :
	    (new_path || new_place) && reaches(new_path ? walk.path : walk.place, caller);
}

/* OpenSSL 3.5 allocates in its exit handler, and leaks if it cannot. This handler runs first. */
static void
stop_failing(void)
{
	lasts = false;
}

static bool
fails(bool allocates, void *from)
{
	static unsigned long changes;
	bool now;

	if (error == 0 || allocates != (error == ENOMEM) || inside)
		return false;
	inside = true;
	pthread_mutex_lock(&lock);
	if (failed) {
		now = lasts && (!allocates || reaches_allocation(frame_at(from)));
	} else {
		failed = now = allocates ? reaches_allocation(frame_at(from)) :
					   reaches(++changes, frame_at(from));
		if (now) {
			_Unwind_Backtrace(visit, &(struct walk){ .prints = true });
			if (atexit(stop_failing) != 0)
				abort();
		}
	}
	pthread_mutex_unlock(&lock);
	inside = false;
	if (now)
		errno = error;
	return now;
}

__attribute__((constructor)) static void
start(void)
{
	const char *log = getenv("FAIL_LOG"), *number = getenv("FAIL_WITH");
	char *point = getenv("FAIL_AT");

	if (point != NULL) {
		target = strtoul(point, &point, 16);
		target_caller = strtoul(point + 1, NULL, 16);
	}
	lasts = getenv("FAIL_ON") != NULL;
	unsetenv("LD_PRELOAD"); /* for the program in PRS_ASKPASS */
	if (log != NULL && number != NULL) {
		log_fd = creat(log, 0600);
		error = (int)strtol(number, NULL, 10);
	}
}

/* The next one is the leak checker's. */
#define ALLOCATOR(type, name, parameters, ...)                                              \
	type name parameters                                                                \
	{                                                                                   \
		static __typeof__(name) *next;                                              \
		if (next == NULL)                                                           \
			next = dlsym(RTLD_NEXT, #name);                                     \
		return fails(true, __builtin_return_address(0)) ? NULL : next(__VA_ARGS__); \
	}

#define CHANGE(is_one, ...) \
	((is_one) && fails(false, __builtin_return_address(0)) ? -1 : syscall(__VA_ARGS__))

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved */
ALLOCATOR(void *, malloc, (size_t size), size)
ALLOCATOR(void *, calloc, (size_t count, size_t size), count, size)
ALLOCATOR(void *, realloc, (void *old, size_t size), old, size)
ALLOCATOR(void *, reallocarray, (void *old, size_t count, size_t size), old, count, size)
ALLOCATOR(char *, strdup, (const char *text), text)

ssize_t
pwrite64(int fd, const void *data, size_t len, off64_t offset)
{
	return CHANGE(true, SYS_pwrite64, fd, data, len, offset);
}

int
ftruncate64(int fd, off64_t len)
{
	return (int)CHANGE(true, SYS_ftruncate, fd, len);
}

int
fsync(int fd)
{
	return (int)CHANGE(true, SYS_fsync, fd);
}

int
fdatasync(int fd)
{
	return (int)CHANGE(true, SYS_fdatasync, fd);
}

int
unlink(const char *path)
{
	return (int)CHANGE(strstr(path, "-journal") != NULL, SYS_unlinkat, AT_FDCWD, path, 0);
}

int
mkdir(const char *path, mode_t mode)
{
	return (int)CHANGE(access(path, F_OK) != 0, SYS_mkdirat, AT_FDCWD, path, mode);
}

int
open64(const char *path, int flags, ...)
{
	va_list args;
	int mode;

	va_start(args, flags);
	mode = flags & O_CREAT ? va_arg(args, int) : 0;
	va_end(args);
	return (int)CHANGE(
	    (flags & O_CREAT) && access(path, F_OK) != 0, SYS_openat, AT_FDCWD, path, flags, mode);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
