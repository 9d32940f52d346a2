/* Stores the backup's home: HOME, SET_HOME and SET_CUSTODIAN. */
#include "home.h"
#include "../common/storage.h"
#include "offers.h"
#include "operations.h"

void
prs_home_load(struct prs_home *home, struct prs_call *c)
{
	const struct prs_storage_name name = prs_name(STORED_HOME);
	struct prs_reader value;

	memset(home, 0, sizeof(*home));
	if (!prs_load(&value, c, &name))
		return;
	home->backup_name = prs_read_text(&value, PRS_MAX_NAME);
	home->service = prs_read_bytes(&value, PRS_MAX_SERVICE);
	prs_read_require(&value, home->backup_name.len > 0 && home->service.len > 0);
	prs_read_device_id(home->account, &value);
	if (prs_load_has_more(&value))
		home->custodian = prs_read_bytes(&value, PRS_MAX_SERVICE);
	prs_load_end(c, &value);
}

/* The two URLs share one limit, since both go into a descriptor. */
static void
home_save(struct prs_call *c, const struct prs_home *home)
{
	const struct prs_storage_name name = prs_name(STORED_HOME);
	struct prs_writer value = prs_value_begin(c);

	prs_require(c, home->service.len + home->custodian.len <= PRS_MAX_SERVICE, PRS_ERR_LIMIT);
	prs_write_text(&value, home->backup_name);
	prs_write_bytes(&value, home->service);
	prs_write_device_id(&value, home->account);
	prs_write_bytes(&value, home->custodian);
	prs_save(c, &name, &value);
}

/* HOME: gives the backup's name, service and account, and the serial of its last offer. */
void
prs_op_home(struct prs_call *c)
{
	const uint32_t last_serial = prs_last_serial(c);
	struct prs_home home;

	prs_home_load(&home, c);
	prs_write_array(&c->reply, 4);
	prs_write_text(&c->reply, home.backup_name);
	prs_write_bytes(&c->reply, home.service);
	prs_write_device_id(&c->reply, home.account);
	prs_write_u32(&c->reply, last_serial);
}

/* SET_HOME: stores the name, service and account. A custodian stays. */
void
prs_op_set_home(struct prs_call *c, const struct prs_set_home_args *args)
{
	struct prs_home home;

	prs_home_load(&home, c);
	home.backup_name = args->backup_name;
	home.service = args->service;
	memcpy(home.account, args->account, PRS_DEVICE_ID_LEN);
	home_save(c, &home);
}

/* SET_CUSTODIAN: adds the custodian's URL to a home that has been set. */
void
prs_op_set_custodian(struct prs_call *c, const struct prs_set_custodian_args *args)
{
	struct prs_home home;

	prs_home_load(&home, c);
	prs_require(c, home.service.len > 0, PRS_ERR_ORDER);
	home.custodian = args->url;
	home_save(c, &home);
}
