/*
 * libcurl, loaded when it is first needed. Linking it and its libraries would double the time that
 * a command takes to start, and most commands that handle a PIN never use it.
 */
#ifndef PF_HTTP_CURL_H
#define PF_HTTP_CURL_H

#include <curl/curl.h>
#include <stdbool.h>
#include <string.h>

#define PF_CURL_LIBRARY "libcurl.so.4"

struct pf_curl {
	__typeof__(curl_easy_init) *init;
	__typeof__(curl_easy_reset) *reset;
	__typeof__(curl_easy_setopt) *setopt;
	__typeof__(curl_easy_perform) *perform;
	__typeof__(curl_easy_getinfo) *getinfo;
	__typeof__(curl_easy_header) *header;
	__typeof__(curl_easy_strerror) *strerror;
	__typeof__(curl_easy_cleanup) *cleanup;
	__typeof__(curl_slist_append) *append;
	__typeof__(curl_slist_free_all) *free_all;
	bool loaded;
};

/*
 * Fills in the table, which must start zeroed. Returns false if libcurl cannot be loaded. It is
 * never unloaded.
 */
bool pf_curl_load(struct pf_curl *);

#endif
