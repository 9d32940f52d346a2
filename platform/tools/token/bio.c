/* prs-token with -e: fingerprints (CTAP 2.1, section 6.7). */
#include <fido/bio.h>

#include "platform/tools/token/token.h"
#include "util/text.h"

#define SAMPLE_MS	10000
#define MAX_TEMPLATE_ID 1024

static bool
open_sensor(struct tool *tool)
{
	if (!token_open(tool) || !device_read_info(tool))
		return false;
	if (device_option(tool, "bioEnroll") == FIDO_OPT_OMIT &&
	    device_option(tool, "userVerificationMgmtPreview") == FIDO_OPT_OMIT)
		return FAIL("The key does not support fingerprints.");
	return device_ask_pin(tool);
}

static const char *
sample_status(const fido_bio_enroll_t *progress)
{
	static const char *const texts[] = {
		[FIDO_BIO_ENROLL_FP_GOOD] = "Sample ok",
		[FIDO_BIO_ENROLL_FP_TOO_HIGH] = "Sample too high",
		[FIDO_BIO_ENROLL_FP_TOO_LOW] = "Sample too low",
		[FIDO_BIO_ENROLL_FP_TOO_LEFT] = "Sample too left",
		[FIDO_BIO_ENROLL_FP_TOO_RIGHT] = "Sample too right",
		[FIDO_BIO_ENROLL_FP_TOO_FAST] = "Sample too fast",
		[FIDO_BIO_ENROLL_FP_TOO_SLOW] = "Sample too slow",
		[FIDO_BIO_ENROLL_FP_POOR_QUALITY] = "Poor quality sample",
		[FIDO_BIO_ENROLL_FP_TOO_SKEWED] = "Sample too skewed",
		[FIDO_BIO_ENROLL_FP_TOO_SHORT] = "Sample too short",
		[FIDO_BIO_ENROLL_FP_MERGE_FAILURE] = "Sample merge failure",
		[FIDO_BIO_ENROLL_FP_EXISTS] = "Sample exists",
		[FIDO_BIO_ENROLL_FP_DATABASE_FULL] = "Fingerprint database full",
		[FIDO_BIO_ENROLL_NO_USER_ACTIVITY] = "No user activity",
		[FIDO_BIO_ENROLL_NO_USER_PRESENCE_TRANSITION] = "No user presence transition",
	};
	uint8_t status = fido_bio_enroll_last_status(progress);

	return status < PRS_COUNT(texts) ? texts[status] : "Unknown error";
}

static bool
take_samples(struct tool *tool, fido_bio_template_t *finger, fido_bio_enroll_t *progress)
{
	int r;

	/* The user must see each line in time, also through a pipe. */
	setvbuf(stdout, NULL, _IOLBF, 0);
	puts("Touch your security key.");
	r = fido_bio_dev_enroll_begin(tool->fido, finger, progress, SAMPLE_MS, tool->pin);
	while (r == FIDO_OK) {
		uint8_t left = fido_bio_enroll_remaining_samples(progress);

		printf("%s.\n", sample_status(progress));
		if (left == 0)
			return true;
		printf("Touch your security key (%zu sample%s left).\n", PRS_PLURAL(left));
		r = fido_bio_dev_enroll_continue(tool->fido, finger, progress, SAMPLE_MS);
		if (r != FIDO_OK)
			fido_bio_dev_enroll_cancel(tool->fido);
	}
	if (r == FIDO_ERR_FP_DATABASE_FULL)
		return FAIL("The key has no room for another fingerprint. -D -e deletes one.");
	return device_ok(tool, r);
}

bool
bio_enrol(struct tool *tool)
{
	fido_bio_template_t *finger = fido_bio_template_new();
	fido_bio_enroll_t *progress = fido_bio_enroll_new();
	bool done = ((finger != NULL && progress != NULL) || FAIL("Out of memory.")) &&
	    open_sensor(tool) && take_samples(tool, finger, progress);

	fido_bio_enroll_free(&progress);
	fido_bio_template_free(&finger);
	return done;
}

/* A key has one code for "no such fingerprint" and "none at all". */
static bool
found(struct tool *tool, int status, const char *otherwise)
{
	return status == FIDO_ERR_INVALID_OPTION ? FAIL("%s", otherwise) : device_ok(tool, status);
}

bool
bio_list(struct tool *tool)
{
	fido_bio_template_array_t *list = fido_bio_template_array_new();
	bool done = (list != NULL || FAIL("Out of memory.")) && open_sensor(tool) &&
	    found(tool, fido_bio_dev_get_template_array(tool->fido, list, tool->pin),
		"The key has no fingerprints. -S -e enrols one.");

	for (size_t i = 0; done && i < fido_bio_template_array_count(list); i++) {
		const fido_bio_template_t *finger = fido_bio_template(list, i);

		print_entry(i,
		    PRS_BYTES(fido_bio_template_id_ptr(finger), fido_bio_template_id_len(finger)),
		    fido_bio_template_name(finger));
		putchar('\n');
	}
	fido_bio_template_array_free(&list);
	return done;
}

static bool
change(struct tool *tool, const char *name,
    int (*send)(fido_dev_t *, const fido_bio_template_t *, const char *pin))
{
	fido_bio_template_t *finger;
	struct blob id;
	bool done;

	token_base64(&id, tool, 'i', MAX_TEMPLATE_ID);
	if ((finger = fido_bio_template_new()) == NULL ||
	    fido_bio_template_set_id(finger, id.ptr, id.len) != FIDO_OK ||
	    fido_bio_template_set_name(finger, name) != FIDO_OK)
		done = FAIL("Out of memory.");
	else
		done = open_sensor(tool) &&
		    found(tool, send(tool->fido, finger, tool->pin),
			"The key has no fingerprint with that id. -L -e lists them.");
	fido_bio_template_free(&finger);
	return done;
}

bool
bio_rename(struct tool *tool)
{
	return change(tool, token_text(tool, 'n'), fido_bio_dev_set_template_name);
}

bool
bio_delete(struct tool *tool)
{
	return change(tool, NULL, fido_bio_dev_enroll_remove);
}
