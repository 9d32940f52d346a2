#ifndef PF_DEVICE_UDP_H
#define PF_DEVICE_UDP_H

#include <stdint.h>

/* The port of "127.0.0.1:PORT", or 0 for any other address. */
uint16_t pf_udp_port(const char *address);
/* Reserves the simulator while a Unix socket stays open. These two return as bind(2) does. */
int pf_udp_lock(int lock, uint16_t port);
int pf_udp_connect(int fd, uint16_t port);
/* What to do about an errno from opening a simulator. */
const char *pf_udp_hint(int error);

#endif
