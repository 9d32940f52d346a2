/* prs-conform: checks the extension on any device. */
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>

#include "conform.h"
#include "platform/ui/ui.h"

#define PROGRAM "prs-conform"
#define USAGE	"usage: " PROGRAM " [--yes] DEV\n"

static const struct check *const key_story[] = { common_checks, key_setup_checks,
	key_recovery_checks, key_login_checks, key_push_checks, key_taking_checks, key_room_checks,
	key_rotation_checks, key_giving_checks, NULL };
static const struct check *const backup_story[] = { common_checks, backup_setup_checks,
	backup_recovery_checks, backup_later_checks, NULL };

/*
 * A device in use must not be tested: the story would give a key's accounts away, or move a backup
 * to another service.
 */
static bool
is_unused(struct party *device)
{
	if (device->card.role == PRS_ROLE_BACKUP)
		return ASK(device, OP(HOME)) && bytes_at(device, 1).len == 0 && ok();
	return entries(device) == 1 && TRY(device, OP(SLOT), NUMBER(0)) != PRS_OK && ok();
}

static enum prs_platform_result
prepare(struct party *device)
{
	struct prs_platform *platform = device->dev->platform;
	const bool is_key = device->card.role == PRS_ROLE_KEY;
	enum prs_platform_result r;

	if (!is_unused(device))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
		    "The device at %s %s, so it was left as it is. If nothing on it is needed, "
		    "reset it with \"prs-token -R\", and run the command again.",
		    device->dev->path,
		    !ok()      ? "does not say whether it is in use" :
			is_key ? "has credentials or backups" :
				 "has been set up as a backup");
	if ((r = pf_confirm(platform,
		 "This pairs the %s at %s with devices that exist only while the command runs, "
		 "and leaves %s on it. It sets a PIN if there is none. Before any other use it "
		 "must then be reset, which erases all its credentials. Go on?",
		 is_key ? "key" : "backup", device->dev->path,
		 is_key ? "useless credentials" : "useless keys and a false service")) != PF_OK)
		return r;
	return device_start(device);
}

static enum prs_platform_result
check(struct story *story, struct prs_dev *dev)
{
	struct party *device = story->device = party_new(dev, 0);
	enum prs_platform_result r;

	if (run_checks(story, first_checks) && (r = prepare(device)) != PF_OK)
		return r;
	for (const struct check *const *table =
		 device->card.role == PRS_ROLE_BACKUP ? backup_story : key_story;
	     *table != NULL; table++)
		run_checks(story, *table);
	if (summarize())
		return PF_OK;
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
	    "The device at %s did not pass. Start with the first failure, which may have caused "
	    "the others.",
	    dev->path);
}

static enum ui_exit
run(struct ui *ui, const char *path)
{
	struct prs_platform *platform = ui_platform_new(ui);
	struct story *story = calloc(1, sizeof(*story));
	enum ui_exit status = UI_FAILED;
	struct prs_dev *dev = NULL;
	enum prs_platform_result r;

	if (platform == NULL || story == NULL) {
		fputs(PROGRAM ": Out of memory.\n", stderr);
	} else {
		if ((r = device_open(&dev, platform, path)) == PF_OK)
			r = check(story, dev);
		status = ui_finish(ui, platform, r);
	}
	device_finish();
	parties_free();
	free(story);
	prs_dev_free(&dev);
	prs_platform_free(&platform);
	return status;
}

int
main(int argc, char **argv)
{
	static const struct option options[] = { { "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' }, { "yes", no_argument, NULL, 'y' }, { 0 } };
	struct ui ui = { .program = PROGRAM, .reports = stdout };
	int option;

	ui_start();
	signal(SIGPIPE, SIG_IGN);
	while ((option = getopt_long(argc, argv, "", options, NULL)) == 'y')
		ui.yes = true;
	if (option == 'h' || option == 'V') {
		fputs(option == 'V' ? PROGRAM " " PRS_VERSION "\n" :
				      USAGE
			"\nChecks the " PRS_EXTENSION " extension on a key or backup that is "
			"new or reset.\nIt pairs with the device and litters it, so reset it "
			"afterwards. --yes skips the question.\nDEV is a hidraw path, unix:PATH "
			"or udp:127.0.0.1:PORT. See " PROGRAM "(1).\n",
		    stdout);
		return (int)ui_flush(PROGRAM);
	}
	if (option != -1 || optind != argc - 1) {
		fputs(USAGE, stderr);
		return UI_USAGE;
	}
	return (int)run(&ui, argv[optind]);
}
