/* Reads a recovery code, and checks it for typing mistakes. */
#include "platform/lib/paper/recovery_code.h"
#include "platform/lib/base/message.h"
#include "platform/lib/paper/code.h"
#include "platform/lib/paper/input.h"

#define MAX_TRIES 3

enum prs_platform_result
pf_recovery_code_parse(uint8_t code[PF_RECOVERY_CODE_LEN], struct prs_platform *platform,
    const struct pf_symbols *symbols, const char *label)
{
	struct prs_writer w = prs_writer(code, PF_RECOVERY_CODE_LEN);

	switch (pf_code_find(&w, prs_written(&symbols->w), PF_RECOVERY_CODE_PREFIX, w.size)) {
	case PF_CODE_OK:
		return PF_OK;
	case PF_CODE_NO_MEMORY:
		return PF_NO_MEMORY(platform);
	case PF_CODE_ABSENT:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_PIN,
		    "%s is not a recovery code that this version reads: one starts "
		    "with " PF_RECOVERY_CODE_PREFIX ".",
		    label);
	default:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_PIN,
		    "%s has a typing mistake, so it was not tried. Compare it with its sheet.",
		    label);
	}
}

enum prs_platform_result
pf_recovery_code_ask(uint8_t code[PF_RECOVERY_CODE_LEN], struct prs_platform *platform)
{
	enum prs_platform_result r;
	struct pf_symbols symbols;

	for (size_t tries = 1;; tries++) {
		if ((r = pf_code_ask(&symbols, platform, "Recovery code",
			 PF_CODE_LEN(PF_RECOVERY_CODE_LEN))) != PF_OK ||
		    (r = pf_recovery_code_parse(code, platform, &symbols, "That")) == PF_OK ||
		    tries == MAX_TRIES)
			break;
		pf_say(platform, PRS_PLATFORM_WARNING, "%s", platform->error);
	}
	prs_wipe(&symbols, sizeof(symbols));
	return r;
}
