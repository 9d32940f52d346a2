/* Loads libcurl with dlopen(). */
#include <dlfcn.h>
#include <string.h>

#include "platform/lib/http/curl.h"

#define FIND(member, name) ((curl->member = (__typeof__(name) *)dlsym(library, #name)) != NULL)

bool
pf_curl_load(struct pf_curl *curl)
{
	void *library;

	if (!curl->loaded && (library = dlopen(PF_CURL_LIBRARY, RTLD_NOW)) != NULL)
		curl->loaded = FIND(init, curl_easy_init) && FIND(reset, curl_easy_reset) &&
		    FIND(setopt, curl_easy_setopt) && FIND(perform, curl_easy_perform) &&
		    FIND(getinfo, curl_easy_getinfo) && FIND(header, curl_easy_header) &&
		    FIND(strerror, curl_easy_strerror) && FIND(cleanup, curl_easy_cleanup) &&
		    FIND(append, curl_slist_append) && FIND(free_all, curl_slist_free_all);
	return curl->loaded;
}
