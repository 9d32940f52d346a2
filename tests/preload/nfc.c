/*
 * Preloaded, stands in for the kernel's NFC sockets beneath libfido2. Generic netlink leads to the
 * Unix socket NFC_CONTROL, and a connection to a card to NFC_CARD.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include <linux/netlink.h>

static int
reach(const char *variable)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const int fd = (int)syscall(SYS_socket, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);

	snprintf(address.sun_path, sizeof(address.sun_path), "%s", getenv(variable));
	if (fd != -1 && syscall(SYS_connect, fd, &address, sizeof(address)) != 0) {
		close(fd);
		return -1;
	}
	return fd;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved */
int
socket(int family, int type, int protocol)
{
	if (family == AF_NETLINK && protocol == NETLINK_GENERIC)
		return reach("NFC_CONTROL");
	return family == AF_NFC ? reach("NFC_CARD") :
				  (int)syscall(SYS_socket, family, type, protocol);
}

int
bind(int fd, __CONST_SOCKADDR_ARG address, socklen_t len)
{
	const struct sockaddr *name = address.__sockaddr__;

	return name->sa_family == AF_NETLINK ? 0 : (int)syscall(SYS_bind, fd, name, len);
}

int
connect(int fd, __CONST_SOCKADDR_ARG address, socklen_t len)
{
	const struct sockaddr *name = address.__sockaddr__;

	return name->sa_family == AF_NFC ? 0 : (int)syscall(SYS_connect, fd, name, len);
}

int
setsockopt(int fd, int level, int option, const void *value, socklen_t len)
{
	return level == SOL_NETLINK ? 0 :
				      (int)syscall(SYS_setsockopt, fd, level, option, value, len);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
