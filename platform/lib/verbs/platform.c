/* Makes and frees the platform object, and gives the texts of its results. */
#include <openssl/crypto.h>
#include <stdlib.h>

#include "platform/lib/http/http.h"

const char *
prs_platform_strerror(enum prs_platform_result r)
{
	static const char *const texts[] = {
		[PRS_PLATFORM_OK] = "success",
		[PRS_PLATFORM_PARTIAL] = "partly done",
		[PRS_PLATFORM_ERR_ARGUMENT] = "invalid argument",
		[PRS_PLATFORM_ERR_DEVICE] = "the device failed or refused",
		[PRS_PLATFORM_ERR_PIN] = "the PIN is missing, wrong or blocked",
		[PRS_PLATFORM_ERR_DECLINED] = "the user declined",
		[PRS_PLATFORM_ERR_NOT_PAIRED] = "the devices are not paired",
		[PRS_PLATFORM_ERR_SERVICE] = "the service failed or refused",
		[PRS_PLATFORM_ERR_FULL] = "storage is full",
		[PRS_PLATFORM_ERR_INTERNAL] = "internal error",
	};

	return (size_t)r < PRS_COUNT(texts) ? texts[r] : "unknown error";
}

struct prs_platform *
prs_platform_new(const struct prs_platform_ui *ui, void *arg)
{
	struct prs_platform *platform = NULL;

	/* If OpenSSL 3.0 cannot make its context, its other calls crash. */
	if (OSSL_LIB_CTX_get0_global_default() != NULL &&
	    (platform = calloc(1, sizeof(*platform))) != NULL) {
		platform->ui = *ui;
		platform->arg = arg;
		platform->pool = PRS_PLATFORM_DEFAULT_POOL;
	}
	return platform;
}

void
prs_platform_free(struct prs_platform **platform)
{
	if (*platform != NULL) {
		pf_http_close(*platform);
		free((*platform)->holds);
	}
	free(*platform);
	*platform = NULL;
}

const char *
prs_platform_error(const struct prs_platform *platform)
{
	return platform->error;
}
