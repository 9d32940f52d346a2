/* The socket to a firmware simulator, which listens on a UDP port of this computer. */
#ifndef PF_DEVICE_UDP_H
#define PF_DEVICE_UDP_H

#include <stdint.h>

/* The port of "127.0.0.1:PORT", or 0 for any other address. */
uint16_t pf_udp_port(const char *address);

/* Reserves the simulator for as long as the Unix socket "lock" is open. Returns as bind(2) does. */
int pf_udp_lock(int lock, uint16_t port);

/*
 * Binds the UDP socket to the port where replies arrive, and connects it. Returns as connect(2)
 * does.
 */
int pf_udp_connect(int fd, uint16_t port);

/* What to do about an errno from opening a simulator. */
const char *pf_udp_hint(int error);

#endif
