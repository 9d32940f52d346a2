/* INFO: gives the version of the operations, and the device's card. */
#include "info.h"

void
prs_op_info(struct prs_call *c, const struct prs_device *device)
{
	prs_write_array(&c->reply, 2);
	prs_write_u32(&c->reply, PRS_PROTOCOL_VERSION);
	prs_write_card(&c->reply, &device->card);
}
