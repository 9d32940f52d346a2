/* prs-assert: gets and verifies assertions, as fido2-assert does. */
#include "platform/tools/tool.h"

int
main(int argc, char **argv)
{
	static const struct mode *const modes[] = { &assert_get, &assert_verify, NULL };

	return tool_main("prs-assert", modes, argc, argv);
}
