/*
 * Fetches and saves a vault. Its logins use a second soft backup with the same root, because the
 * first may be in the middle of an operation or a ceremony.
 */
#include <stdio.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/home.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/paper/code.h"
#include "platform/lib/soft/memory_store.h"
#include "platform/lib/soft/seal.h"
#include "platform/lib/soft/soft.h"
#include "platform/lib/soft/vault.h"

static const char label[] = "prsRecovery vault v1";

static const char *
location(const struct pf_soft *soft)
{
	return pf_location(soft->platform, soft->root.service);
}

/*
 * Logs in to the account with the backup's own id, so that the root and the service are enough to
 * find the vault.
 */
static enum prs_platform_result
log_in(struct pf_soft *soft, bool create)
{
	struct prs_dev *vault_dev = soft->vault_dev;
	enum prs_platform_result r;

	pf_session_close(&soft->session);
	r = create ? pf_session_open(&soft->session, vault_dev, location(soft), false) :
		     pf_session_resume(&soft->session, vault_dev, location(soft), vault_dev->id);
	if (r == PF_OK && (r = pf_ceremony_begin(vault_dev, PRS_PURPOSE_SYNC, NULL)) == PF_OK)
		r = pf_session_login(soft->session, vault_dev->id);
	pf_ceremony_end(vault_dev);
	return r;
}

static enum prs_platform_result
write_vault(struct pf_soft *soft)
{
	const struct pf_seal seal = { PRS_ARRAY(soft->root.secret), PRS_ARRAY(label),
		soft->version + 1 };
	struct prs_writer *args = pf_request(soft->session, 2);
	size_t mark;

	prs_write_uint(args, seal.version);
	mark = args->len;
	if (!pf_seal(args, &seal, prs_written_since(&soft->store.values, soft->root_len)))
		return PF_NO_MEMORY(soft->platform);
	prs_wrap_bytes(args, mark);
	return pf_request_run(soft->session, PRS_ROUTE_DEPOSIT);
}

static bool
refused_with(const struct pf_soft *soft, enum prs_service_status status)
{
	return soft->session != NULL && soft->session->status == status;
}

enum prs_platform_result
pf_vault_save(struct prs_dev *dev)
{
	struct pf_soft *soft = dev->soft;
	enum prs_platform_result r = PF_OK;

	if ((soft->session == NULL ||
		((r = write_vault(soft)) != PF_OK && refused_with(soft, PRS_SERVICE_NO_SESSION))) &&
	    (r = log_in(soft, true)) == PF_OK)
		r = write_vault(soft);
	if (r != PF_OK && refused_with(soft, PRS_SERVICE_CONFLICT))
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_SERVICE,
		    "Another command has used this backup meanwhile. Nothing is lost: let it "
		    "finish, and run this one again.");
	if (r == PF_OK) {
		soft->version++;
		soft->unsaved = false;
	}
	return r;
}

static enum prs_platform_result
fetch(struct pf_soft *soft)
{
	struct pf_seal seal = { PRS_ARRAY(soft->root.secret), PRS_ARRAY(label), 0 };
	struct prs_bytes sealed, values;
	enum prs_platform_result r;
	struct prs_reader results;
	enum prs_result status;

	pf_request(soft->session, 0);
	if ((r = pf_request_call(&results, soft->session, PRS_ROUTE_VAULT, 2)) != PF_OK)
		return r;
	soft->version = seal.version = prs_read_u32(&results);
	sealed = prs_read_bytes(&results, PRS_SERVICE_MAX_VAULT);
	if ((r = pf_session_parsed(soft->session, &results)) != PF_OK || soft->version == 0)
		return r;
	if ((status = pf_unseal(&values, PRS_WRITER(soft->kept), &seal, sealed)) == PRS_ERR_HOST)
		return PF_NO_MEMORY(soft->platform);
	if (status != PRS_OK || !pf_memory_store_restore(&soft->store, soft->root_len, values))
		return PF_FAIL(soft->platform, PRS_PLATFORM_ERR_SERVICE,
		    "This backup's roster at the service %s is damaged, or of a later version. %s",
		    location(soft), PF_ADVICE(soft->platform, ADVICE_REPLACE_DAMAGED_VAULT));
	soft->kept_len =
	    prs_copy(soft->kept, prs_written_since(&soft->store.values, soft->root_len));
	return PF_OK;
}

/*
 * A missing vault is an error, unless the user has named the service and so may mean to start anew
 * there.
 */
static enum prs_platform_result
note_absence(struct pf_soft *soft)
{
	pf_session_close(&soft->session);
	pf_set_error(soft->platform,
	    "The service %s is missing, or has no roster of this backup. %s", location(soft),
	    PF_ADVICE(soft->platform, ADVICE_FIND_VAULT));
	if (soft->platform->service[0] == '\0')
		return PRS_PLATFORM_ERR_SERVICE;
	pf_say(soft->platform, PRS_PLATFORM_WARNING, "%s", soft->platform->error);
	return PF_OK;
}

static enum prs_platform_result
set_home(struct prs_dev *dev, const char *name, const char *service)
{
	enum prs_platform_result r = pf_ceremony_begin(dev, PRS_PURPOSE_SET_UP, NULL);

	if (r == PF_OK && (r = pf_home_set(dev, name, service, dev->id)) == PF_OK) {
		prs_write_bytes(
		    pf_op(dev, PRS_OP_SET_CUSTODIAN, 1), prs_string(dev->soft->custodian.text));
		r = pf_op_run(dev);
	}
	pf_ceremony_end(dev);
	return r;
}

/*
 * Gives the backup its name and home. Unless the user has set a service, the home becomes the one
 * on the sheets, where the vault was found.
 */
static enum prs_platform_result
update_home(struct prs_dev *dev)
{
	const struct pf_soft *soft = dev->soft;
	char set[PF_CODE_ID_SIZE];
	enum prs_platform_result r;
	struct pf_home home;

	if ((r = pf_home_read(&home, NULL, dev)) != PF_OK)
		return r;
	if (home.name[0] == '\0')
		snprintf(home.name, sizeof(home.name), "%s-%.4s",
		    soft->custodian.text[0] != '\0' ? "custodian" : "shares",
		    pf_code_id(set, dev->id));
	if (strcmp(location(soft), soft->root.service) != 0)
		pf_say(dev->platform, PRS_PLATFORM_WARNING,
		    "This backup's sheets name the service %s. %s", soft->root.service,
		    PF_ADVICE(dev->platform, ADVICE_CORRECT_SHEETS));
	return set_home(dev, home.name,
	    dev->platform->service[0] != '\0' && home.service[0] != '\0' ? home.service :
									   soft->root.service);
}

enum prs_platform_result
pf_vault_open(struct prs_dev *dev, bool create)
{
	struct pf_soft *soft = dev->soft;
	enum prs_platform_result r =
	    pf_soft_new(&soft->vault_dev, dev->platform, "memory", &soft->root);

	if (r == PF_OK && (r = log_in(soft, create)) == PF_OK)
		r = fetch(soft);
	if (!create &&
	    (r == PF_OK ? soft->version == 0 :
			  refused_with(soft, PRS_SERVICE_MISSING) ||
			refused_with(soft, PRS_SERVICE_NOT_ENROLLED)))
		r = note_absence(soft);
	if (r != PF_OK || (r = update_home(dev)) != PF_OK)
		return r;
	soft->has_vault = true;
	return create && soft->version == 0 ? pf_vault_save(dev) : PF_OK;
}
