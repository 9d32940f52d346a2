/*
 * Stand-ins for Solo's device.c and flash.c. The state is in mapped files, so it survives the
 * SIGKILL that simulates a power cut.
 */
#include <err.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "small.h"
#include "util/clock.h"

#define BLANK 0xff

struct state *state;

/* The file "meter", by which a test counts writes and schedules a power cut while the key runs. */
static volatile struct meter {
	uint64_t written; /* bytes of flash that were programmed or erased */
	uint64_t cut_at;  /* the power fails just before this byte, counted from 1 */
} * meter;

static uint8_t *flash;
static size_t flash_size;
static uint32_t resident_slots;
static bool user_touches;

void
must(enum prs_result r)
{
	if (r != PRS_OK)
		errx(1, "%s", prs_strerror(r));
}

static void *
map(const char *directory, const char *name, size_t size, uint8_t fill)
{
	struct stat before;
	uint8_t *bytes;
	char *path;
	int fd;

	if (asprintf(&path, "%s/%s", directory, name) < 0 ||
	    (fd = open(path, O_RDWR | O_CREAT, S_IRUSR | S_IWUSR)) < 0 || fstat(fd, &before) != 0 ||
	    ftruncate(fd, (off_t)size) != 0 ||
	    (bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)) == MAP_FAILED)
		err(1, "%s/%s", directory, name);
	if (before.st_size == 0)
		memset(bytes, fill, size);
	close(fd);
	free(path);
	return bytes;
}

const uint8_t *
board_open(const char *directory, uint8_t pages, uint32_t residents, bool touches)
{
	mkdir(directory, S_IRWXU);
	resident_slots = residents;
	user_touches = touches;
	flash_size = (size_t)pages * PRS_SOLO_PAGE_SIZE;
	state = map(directory, "solo", sizeof(*state), 0);
	meter = map(directory, "meter", sizeof(*meter), 0);
	return flash = map(directory, "flash", flash_size, BLANK);
}

static void
change(size_t offset, uint8_t value)
{
	if (offset >= flash_size)
		errx(1, "a write outside the extension's pages");
	if (meter->written + 1 == meter->cut_at) {
		meter->cut_at = 0;
		raise(SIGKILL);
	}
	meter->written++;
	flash[offset] = value;
}

void
flash_erase_page(uint8_t page)
{
	for (size_t i = 0; i < PRS_SOLO_PAGE_SIZE; i++)
		change((size_t)(page - FIRST_PAGE) * PRS_SOLO_PAGE_SIZE + i, BLANK);
}

void
flash_write(uint32_t address, const uint8_t *data, size_t len)
{
	size_t offset = address - SOLO_FLASH_ADDRESS - FIRST_PAGE * PRS_SOLO_PAGE_SIZE;

	for (size_t i = 0; i < len; i++) {
		if (offset % PRS_FLASH_UNIT != 0 ||
		    (offset + i < flash_size && flash[offset + i] != BLANK))
			errx(1, "a write to flash that is not a blank unit");
		change(offset + i, data[i]);
	}
}

uint32_t
millis(void)
{
	return (uint32_t)prs_clock_ms();
}

int
ctap_generate_rng(uint8_t *out, size_t len)
{
	return prs_crypto_random(out, len) == PRS_OK;
}

uint32_t
ctap_atomic_count(uint32_t amount)
{
	return state->counter += amount + 1;
}

void
device_set_status(uint32_t status)
{
	(void)status;
}

int
ctap_user_presence_test(uint32_t ms)
{
	(void)ms;
	if (user_touches)
		fputs("small-key: touch\n", stderr);
	return user_touches;
}

uint32_t
ctap_rk_size(void)
{
	return resident_slots;
}

void
ctap_load_rk(int index, struct solo_resident *key)
{
	*key = state->residents[index];
}

void
ctap_store_rk(int index, const struct solo_resident *key)
{
	state->residents[index] = *key;
}

/* Solo counts its resident keys. The stand-ins need no such count. */
void
ctap_increment_rk_store(void)
{
}
