/* The host table, with Solo's flash, button and clock. */
#include "adapter.h"

_Static_assert(offsetof(struct prs_solo, flash) == 0, "the store takes the host's argument");

static void
program(void *arg, uint32_t offset, const uint8_t unit[PRS_FLASH_UNIT])
{
	const struct prs_solo *solo = arg;
	uint32_t start = SOLO_FLASH_ADDRESS + (uint32_t)solo->first_page * PRS_SOLO_PAGE_SIZE;

	flash_write(start + offset, unit, PRS_FLASH_UNIT);
}

static void
erase(void *arg, uint8_t page)
{
	const struct prs_solo *solo = arg;

	flash_erase_page((uint8_t)(solo->first_page + page));
}

enum prs_result
prs_solo_touch(void)
{
	int answer;

	device_set_status(SOLO_UP_NEEDED);
	answer = ctap_user_presence_test(SOLO_TOUCH_MS);
	device_set_status(SOLO_PROCESSING);
	if (answer == SOLO_UNTOUCHED)
		return PRS_ERR_TIMEOUT;
	if (answer == SOLO_CANCELLED)
		return PRS_ERR_CANCELLED;
	return answer == SOLO_TOUCHED ? PRS_OK : PRS_ERR_DENIED;
}

/*
 * Waits for a touch, and ignores the prompt because Solo has no display. A touch must spend the PIN
 * token, which Solo would accept until it is unplugged, so this draws a new token.
 */
static enum prs_result
confirm(void *arg, const struct prs_prompt *prompt)
{
	struct prs_solo *solo = arg;
	enum prs_result r = prs_solo_touch();

	(void)prompt;
	return r == PRS_OK ? solo->host.random(solo, PIN_TOKEN, sizeof(PIN_TOKEN)) : r;
}

/* Extends Solo's 32-bit clock, which wraps after 49 days, to 64 bits. */
static uint64_t
now_ms(void *arg)
{
	struct prs_solo *solo = arg;

	return solo->now_ms += millis() - (uint32_t)solo->now_ms;
}

enum prs_result
prs_solo_start(struct prs_solo *solo, const struct prs_solo_config *config)
{
	const struct prs_flash_area area = {
		.base = config->mapped,
		.page_size = PRS_SOLO_PAGE_SIZE,
		.pages = config->pages,
		.program = program,
		.erase = erase,
		.arg = solo,
	};

	prs_wipe(solo, sizeof(*solo));
	solo->first_page = config->first_page;
	solo->host = (struct prs_host){
		.load = prs_flash_load,
		.next = prs_flash_next,
		.save = prs_flash_save,
		.erase = prs_flash_erase,
		.confirm = confirm,
		.now_ms = now_ms,
		.room = config->room,
	};
	prs_solo_set_crypto(&solo->host);
	prs_solo_set_credentials(&solo->host);
	prs_ext_init(&solo->ext, &solo->host, solo, config->role);
	return prs_flash_open(&solo->flash, &area);
}

enum prs_result
prs_solo_reset(struct prs_solo *solo)
{
	prs_solo_listing_close(solo);
	prs_ext_init(&solo->ext, &solo->host, solo, solo->ext.role);
	return prs_flash_wipe(&solo->flash);
}
