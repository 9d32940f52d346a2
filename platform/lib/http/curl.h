/*
 * libcurl, loaded when it is first needed. With the libraries that it brings, it would take half of
 * the time in which a command starts, and most commands that handle a PIN never use it.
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

/* The table starts zeroed. The library stays until the process ends. */
bool pf_curl_load(struct pf_curl *);

#endif
