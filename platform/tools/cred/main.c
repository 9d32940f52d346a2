/* prs-cred: makes and verifies credentials, as fido2-cred does. */
#include "platform/tools/tool.h"
#include "prs/ctap.h"

int
cred_parse_options(struct tool *tool)
{
	int level = 0;

	for (int letter; (letter = tool_option(tool)) != 0;)
		if (letter == 'c')
			level = tool_number(
			    tool, 'c', 0, PRS_PROTECT_VERIFIED, "-c takes 0, 1, 2 or 3, not ");
	return level;
}

int
main(int argc, char **argv)
{
	static const struct mode *const modes[] = { &cred_make, &cred_verify, NULL };

	return tool_main("prs-cred", modes, argc, argv);
}
