/* The library's callbacks for a command, and the start and end of one. */
#include <sys/resource.h>
#include <unistd.h>

#include "platform/ui/advice.h"
#include "platform/ui/ask.h"
#include "platform/ui/ui.h"
#include "util/file.h"

/* Shorter work shows no progress, unless on a terminal. */
#define LONG_WORK 100

static void
end_line(struct ui *ui)
{
	if (ui->mid_line)
		fputc('\n', stderr);
	ui->mid_line = false;
}

static const char *
ask_pin(void *ui, char pin[PRS_PLATFORM_PIN_SIZE], const char *prompt)
{
	end_line(ui);
	return ui_ask_pin(pin, prompt);
}

static void
say(void *arg, enum prs_platform_tone tone, const char *text)
{
	struct ui *ui = arg;
	FILE *stream = tone == PRS_PLATFORM_REPORT ? ui->reports : stderr;

	end_line(ui);
	if (tone == PRS_PLATFORM_WARNING)
		fprintf(stream, "%s: warning: ", ui->program);
	fprintf(stream, "%s\n", text);
	fflush(stream);
}

static const char *
confirm(void *arg, const char *question)
{
	struct ui *ui = arg;

	if (ui->yes)
		return NULL;
	say(ui, PRS_PLATFORM_REQUEST, question);
	return ui_ask_consent();
}

/* A terminal gets one line that changes; a log gets a line for each tenth of the work. */
static void
progress(void *arg, const char *work, size_t done, size_t total)
{
	struct ui *ui = arg;
	size_t tenth = done * 10 / total;

	if (isatty(STDERR_FILENO)) {
		fprintf(stderr, "\r%s: %zu of %zu", work, done, total);
		ui->mid_line = true;
		if (done == total)
			end_line(ui);
	} else if (total >= LONG_WORK && tenth != ui->tenth) {
		fprintf(stderr, "%s: %zu of %zu\n", work, done, total);
	}
	ui->tenth = tenth;
}

struct prs_platform *
ui_platform_new(struct ui *ui)
{
	static const struct prs_platform_ui callbacks = { ask_pin, confirm, say, progress };
	struct prs_platform *platform = prs_platform_new(&callbacks, ui);

	if (platform != NULL)
		prs_platform_set_wording(platform, ui_wording);
	return platform;
}

void
ui_start(void)
{
	/* A core file would hold PINs and other secrets. */
	setrlimit(RLIMIT_CORE, &(struct rlimit){ 0 });
	prs_file_hold_streams();
}

enum ui_exit
ui_flush(const char *program)
{
	if (fflush(stdout) == 0 && !ferror(stdout))
		return UI_DONE;
	fprintf(stderr, "%s: Cannot write to standard output.\n", program);
	return UI_FAILED;
}

enum ui_exit
ui_finish(struct ui *ui, const struct prs_platform *platform, enum prs_platform_result r)
{
	enum ui_exit flushed;

	end_line(ui);
	flushed = ui_flush(ui->program);
	if (r == PRS_PLATFORM_OK)
		return flushed;
	fprintf(stderr, "%s: %s\n", ui->program, prs_platform_error(platform));
	return r == PRS_PLATFORM_ERR_ARGUMENT ? UI_USAGE : UI_FAILED;
}
