/*
 * Asks for PINs, secrets and consent. Answers come from the terminal itself, since standard input
 * may carry a command's data.
 */
#include <fcntl.h>
#include <stdio.h>
#include <strings.h>
#include <unistd.h>

#include "platform/ui/ask.h"
#include "util/ask.h"

const char *
ui_ask_pin(char pin[PRS_PLATFORM_PIN_SIZE], const char *prompt)
{
	switch (prs_ask_secret(pin, PRS_PLATFORM_PIN_SIZE, prompt)) {
	case PRS_ASK_OK:
		return NULL;
	case PRS_ASK_UNFIT:
		return "A PIN has at most 63 bytes of UTF-8. This one was not tried.";
	case PRS_ASK_NO_PROGRAM:
		return "Cannot run the program in PRS_ASKPASS. It must be one path, with no "
		       "arguments.";
	case PRS_ASK_CANCELLED:
		return "The program in PRS_ASKPASS failed or was cancelled, so no PIN was tried.";
	case PRS_ASK_NO_TERMINAL:
		return "A PIN is needed and there is no terminal. Set PRS_ASKPASS to a program "
		       "that prints it.";
	case PRS_ASK_ECHOES:
		return "Cannot turn the terminal's echo off.";
	case PRS_ASK_EMPTY:
	case PRS_ASK_STOPPED:
		break;
	}
	return "No PIN was given.";
}

const char *
ui_ask_secret(void *ui, char *line, size_t size, const char *prompt)
{
	(void)ui;
	switch (prs_ask_secret(line, size, prompt)) {
	case PRS_ASK_OK:
		return NULL;
	case PRS_ASK_UNFIT:
		return "That is too long for a line of a sheet, or is not text.";
	case PRS_ASK_NO_PROGRAM:
	case PRS_ASK_CANCELLED:
		return "The program in PRS_ASKPASS cannot be run, failed or was cancelled.";
	case PRS_ASK_NO_TERMINAL:
	case PRS_ASK_ECHOES:
		return "There is no terminal to type a sheet at unseen. Set PRS_ASKPASS to a "
		       "program that prints it.";
	case PRS_ASK_EMPTY:
	case PRS_ASK_STOPPED:
		break;
	}
	return "Nothing was typed, so nothing was done.";
}

const char *
ui_ask_consent(void)
{
	int tty = open("/dev/tty", O_RDWR | O_NOCTTY | O_CLOEXEC);
	char answer[sizeof("yes")];
	bool yes;

	if (tty < 0)
		return "There is no terminal to answer on; --yes answers for you.";
	yes = dprintf(tty, "[y/N] ") >= 0 &&
	    prs_ask_line(answer, sizeof(answer), tty, -1) == PRS_ASK_OK &&
	    (strcasecmp(answer, "y") == 0 || strcasecmp(answer, "yes") == 0);
	close(tty);
	return yes ? NULL : "Stopped.";
}
