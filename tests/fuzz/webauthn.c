/*
 * prs-rp's requests, and the responses and attestations in them. An input is one request: a line as
 * a text string, or its JSON in CBOR, with bytes in the place of base64. The seeds are the requests
 * in the files that PRS_FUZZ_DATA lists.
 */
#include <err.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fuzz.h"
#include "rp-verifier/cli/answer.h"
#include "util/base64.h"

#define MAX_DEPTH 8
#define MAX_TEXT  (8 * FUZZ_MAX_INPUT)

static prs_rp_t *rp;
static prs_rp_outcome_t *outcome;

static void
write_string(struct prs_writer *w, struct prs_reader *r)
{
	static char text[PRS_BASE64_SIZE(FUZZ_MAX_INPUT)];

	prs_write_raw(w, PRS_LITERAL("\""));
	if (prs_read_peek(r) == PRS_TYPE_TEXT)
		prs_write_raw(w, prs_read_text(r, SIZE_MAX));
	else
		prs_write_raw(w,
		    prs_string(
			prs_base64_encode(text, prs_read_bytes(r, FUZZ_MAX_INPUT), PRS_BASE64URL)));
	prs_write_raw(w, PRS_LITERAL("\""));
}

/* NOLINTBEGIN(misc-no-recursion): one has a limit, and the other follows files of our own */
static void
write_json(struct prs_writer *w, struct prs_reader *r, size_t depth)
{
	const enum prs_type type = prs_read_peek(r);
	const bool map = type == PRS_TYPE_MAP;
	char number[sizeof("-9223372036854775808")];

	prs_read_require(r, depth < MAX_DEPTH);
	if (map || type == PRS_TYPE_ARRAY) {
		size_t count = map ? 2 * prs_read_map(r, SIZE_MAX) : prs_read_array(r, SIZE_MAX);

		prs_write_be(w, map ? '{' : '[', 1);
		for (size_t i = 0; i < count && !r->failed; i++) {
			if (i > 0)
				prs_write_be(w, map && i % 2 == 1 ? ':' : ',', 1);
			write_json(w, r, depth + 1);
		}
		prs_write_be(w, map ? '}' : ']', 1);
	} else if (type == PRS_TYPE_BYTES || type == PRS_TYPE_TEXT) {
		write_string(w, r);
	} else if (type == PRS_TYPE_BOOL) {
		prs_write_raw(w, prs_string(prs_read_bool(r) ? "true" : "false"));
	} else if (prs_read_null(r)) {
		prs_write_raw(w, PRS_LITERAL("null"));
	} else {
		snprintf(number, sizeof(number), "%lld", (long long)prs_read_int(r));
		prs_write_raw(w, prs_string(number));
	}
}

static void
write_cbor(struct prs_writer *w, json_t *json)
{
	const size_t mark = w->len;
	const char *name;
	json_t *member;

	if (json_is_object(json)) {
		prs_write_map(w, json_object_size(json));
		json_object_foreach(json, name, member)
		{
			prs_write_string(w, name);
			write_cbor(w, member);
		}
	} else if (json_is_array(json)) {
		prs_write_array(w, json_array_size(json));
		for (size_t i = 0; i < json_array_size(json); i++)
			write_cbor(w, json_array_get(json, i));
	} else if (json_string_length(json) > 20 &&
	    prs_base64_decode(w, prs_string(json_string_value(json)), PRS_BASE64URL)) {
		prs_wrap_bytes(w, mark);
	} else if (json_is_string(json)) {
		prs_write_rewind(w, mark);
		prs_write_string(w, json_string_value(json));
	} else if (json_is_boolean(json)) {
		prs_write_bool(w, json_is_true(json));
	} else {
		prs_write_int(w, json_integer_value(json));
	}
}
/* NOLINTEND(misc-no-recursion) */

/* Gives one line of JSON, whatever it is asked. */
static json_t *
ask(struct prs_bytes line)
{
	FILE *const kept = stdout;
	char *text = NULL;
	size_t len = 0;
	json_t *reply;

	stdout = open_memstream(&text, &len);
	REQUIRE(stdout != NULL);
	answer(rp, outcome, fuzz_copy(line));
	fclose(stdout);
	stdout = kept;
	reply = json_loadb(text, len, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, NULL);
	REQUIRE(json_is_boolean(json_object_get(reply, "ok")) && memchr(text, '\n', len) == NULL);
	free(text);
	return reply;
}

void
fuzz_run(struct prs_reader *r)
{
	static uint8_t buffer[MAX_TEXT];
	struct prs_writer line = PRS_WRITER(buffer);
	const char *error;
	json_t *reply;

	fuzz_dice = 0;
	if (prs_read_peek(r) == PRS_TYPE_TEXT)
		prs_write_raw(&line, prs_read_text(r, SIZE_MAX));
	else
		write_json(&line, r, 0);
	reply = ask(prs_written(&line));
	error = json_string_value(json_object_get(reply, "error"));
	REQUIRE(json_is_true(json_object_get(reply, "ok")) == (error == NULL));
	if (error != NULL) {
		REQUIRE(strcmp(error, prs_rp_result_name(PRS_RP_ERR_INTERNAL)) != 0);
		REQUIRE(json_object_size(reply) == 3); /* with the message, and nothing to store */
	}
	json_decref(reply);
}

static void
seed_file(const char *path)
{
	uint8_t buffer[FUZZ_MAX_INPUT];
	FILE *file = fopen(path, "r");

	if (file == NULL)
		err(1, "%s", path);
	for (json_t *vector; (vector = json_loadf(file, JSON_DISABLE_EOF_CHECK, NULL)) != NULL;) {
		json_t *request = json_object_get(vector, "request");
		char *line = json_dumps(request, JSON_COMPACT);
		struct prs_writer w = PRS_WRITER(buffer);

		REQUIRE(line != NULL);
		write_cbor(&w, request);
		fuzz_seed(&w);
		w = PRS_WRITER(buffer);
		prs_write_string(&w, line);
		if (!w.failed)
			fuzz_seed(&w);
		free(line);
		json_decref(vector);
	}
	fclose(file);
}

void
fuzz_setup(void)
{
	char *paths = getenv("PRS_FUZZ_DATA");

	openssl_load_dice();
	openssl_forges = true;
	rp = prs_rp_new();
	outcome = prs_rp_outcome_new();
	REQUIRE(rp != NULL && outcome != NULL);
	for (const char *path; (path = strsep(&paths, " ")) != NULL;)
		if (*path != '\0')
			seed_file(path);
}
