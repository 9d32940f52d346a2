/* Preloaded, makes a pseudo-terminal pass for any other device that has nothing to read. */
#include <errno.h>
#include <unistd.h>

int
isatty(int fd)
{
	(void)fd;
	errno = ENOTTY;
	return 0;
}
