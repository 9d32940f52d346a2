/*
 * prs_platform_watch(): syncs a key whenever it has something new. It opens the key only briefly
 * each time, and asks for no PIN or touch, so other clients can go on using it.
 */
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "platform/lib/base/message.h"
#include "platform/lib/client/custodian_look.h"
#include "platform/lib/device/fido.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/room.h"
#include "platform/lib/device/transport.h"
#include "platform/lib/sync/sync.h"

#define LOOK_MS	      1000 /* between looks at a socket, and for a key that is away */
#define QUIET_MS      1000 /* after another client's last report */
#define RETRY_SECONDS 10   /* after trouble */
#define IDLE_SECONDS  60   /* between looks at a USB key that nobody uses */
#define ASK_SECONDS   600  /* between questions to its custodians */

struct watch {
	struct prs_platform *platform;
	const char *named;
	char *path; /* where the key was last seen, or NULL */
	uint8_t id[PRS_DEVICE_ID_LEN];
	uint32_t entries; /* that it had at the last sync; 0 before the first */
	size_t missed;
	time_t retry, next_question;
	struct pf_notices_given given;
	char warnings[2 * PF_MESSAGE_SIZE];	 /* of the latest sync that was told to the user */
	char last_warnings[2 * PF_MESSAGE_SIZE]; /* of the one before it */
	char trouble[PF_MESSAGE_SIZE]; /* what the user was told last, if it still holds */
	char usb[PF_MESSAGE_SIZE];     /* the devices among which no key was found */
};

static void
complain(struct watch *watch)
{
	if (strcmp(watch->trouble, watch->platform->error) != 0)
		pf_say(watch->platform, PRS_PLATFORM_WARNING, "%s", watch->platform->error);
	memcpy(watch->trouble, watch->platform->error, sizeof(watch->trouble));
	watch->retry = time(NULL) + RETRY_SECONDS;
}

/* Passes a sync's messages on to the user, except a warning that the last sync gave too. */
static void
say_if_new(void *arg, enum prs_platform_tone tone, const char *text)
{
	struct watch *watch = arg;
	const size_t len = strlen(watch->warnings);

	if (tone == PRS_PLATFORM_WARNING) {
		snprintf(watch->warnings + len, sizeof(watch->warnings) - len, "%s\n", text);
		if (strstr(watch->last_warnings, text) != NULL)
			return;
	}
	pf_say(watch->platform, tone, "%s", text);
}

/* A missed credential is only a warning here, because syncing again would not cover it. */
static enum prs_platform_result
sync_once(struct watch *watch, struct prs_dev *key, bool aloud)
{
	const struct pf_listener listener = { say_if_new, watch };
	struct pf_timing timing = { .pace = PF_BACKGROUND };
	const struct pf_sync_mode mode = {
		.listener = aloud ? &listener : NULL, .asking = PF_ASK_NOTHING, .timing = &timing
	};

	if (aloud) {
		memcpy(watch->last_warnings, watch->warnings, sizeof(watch->warnings));
		watch->warnings[0] = '\0';
	}
	return pf_sync_warn_of_missed(key, pf_sync(key, NULL, &mode), mode.listener);
}

/*
 * Syncs if the key has changed, or if a retry is due. A retry is silent unless it works, or fails
 * in another way.
 */
static enum prs_platform_result
look(struct watch *watch, struct prs_dev *key)
{
	bool troubled = watch->trouble[0] != '\0', news;
	enum prs_platform_result r;
	struct pf_room room;
	uint32_t entries;

	if ((r = pf_journal_count(&entries, key)) != PF_OK ||
	    (r = pf_room_read(&room, key)) != PF_OK)
		return r;
	news = entries != watch->entries || room.missed != watch->missed ||
	    !prs_same_id(watch->id, key->id);
	if (watch->entries == 0 || time(NULL) >= watch->next_question) {
		watch->next_question = time(NULL) + ASK_SECONDS;
		if ((r = pf_custodians_warn(&watch->given, key, PF_BACKGROUND)) != PF_OK)
			return r;
	}
	if (!news && (!troubled || time(NULL) < watch->retry))
		return PF_OK;
	memcpy(watch->id, key->id, sizeof(watch->id));
	watch->entries = entries;
	watch->missed = room.missed;
	r = sync_once(watch, key, news);
	if (r == PF_OK && !news && room.missed == 0)
		pf_say(watch->platform, PRS_PLATFORM_REPORT,
		    "Everything on the key is covered again.");
	if (r == PF_OK || news)
		watch->trouble[0] = '\0';
	return r;
}

/*
 * A search sends an operation to every USB key, so it is made only after the list of devices has
 * changed, or after a pause.
 */
static bool
worth_a_search(struct watch *watch)
{
	char usb[sizeof(watch->usb)];

	pf_usb_paths(usb, sizeof(usb));
	if (strcmp(usb, watch->usb) == 0 && time(NULL) < watch->retry + IDLE_SECONDS)
		return false;
	memcpy(watch->usb, usb, sizeof(usb));
	return true;
}

static void
visit(struct watch *watch)
{
	const char *path = watch->named != NULL ? watch->named : watch->path;
	struct prs_dev *key;

	if (path == NULL && !worth_a_search(watch))
		return;
	if (prs_dev_open(&key, watch->platform, path, PRS_DEV_KEY) != PF_OK) {
		if (watch->named == NULL && path != NULL)
			watch->retry = 0; /* it may be at another node now */
		else
			complain(watch);
		free(watch->path);
		watch->path = NULL;
		watch->entries = 0;
		return;
	}
	if (watch->path == NULL)
		watch->path = strdup(path != NULL ? path : key->path);
	if (look(watch, key) != PF_OK)
		complain(watch);
	prs_dev_free(&key);
}

/*
 * Waits until the key may have changed. Every reader of a hidraw node sees the key's replies to all
 * clients, so on one it waits until another client has used the key and has finished. After a sync
 * it waits only briefly, since it was not listening during the sync.
 */
static void
wait_for_use(const struct watch *watch, bool changed)
{
	int seconds = watch->trouble[0] != '\0' ? RETRY_SECONDS : IDLE_SECONDS;
	struct pollfd node = { .fd = -1, .events = POLLIN };
	uint8_t report[PRS_HID_REPORT_LEN];
	time_t end = time(NULL) + IDLE_SECONDS;

	if (watch->path != NULL && pf_bus_of(watch->path) == PF_BUS_HIDRAW)
		node.fd = open(watch->path, O_RDONLY | O_NOCTTY | O_CLOEXEC);
	if (node.fd < 0) {
		poll(NULL, 0, LOOK_MS);
		return;
	}
	for (int ms = changed ? QUIET_MS : seconds * 1000; poll(&node, 1, ms) > 0 &&
	     read(node.fd, report, sizeof(report)) > 0 && time(NULL) < end;)
		ms = QUIET_MS;
	prs_wipe(report, sizeof(report));
	close(node.fd);
}

void
prs_platform_watch(struct prs_platform *platform, const char *path)
{
	struct watch watch = { .platform = platform, .named = path };

	for (;;) {
		uint32_t before = watch.entries;

		visit(&watch);
		wait_for_use(&watch, watch.entries != before);
	}
}
