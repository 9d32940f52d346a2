#include <string.h>

#include "tests/unit/unit.h"
#include "util/url.h"

TEST(an_origin_has_one_spelling)
{
	static const char *const cases[][3] = {
		{ "HTTPS://Example.ORG.:0443/", "https://example.org", "https://example.org" },
		{ "https://example.org:80/A/b//", "https://example.org:80",
		    "https://example.org:80/A/b" },
		{ "http://[0:0::1]:80", "http://[::1]", "http://[::1]" },
		{ "http://127.0.0.2:8080", "http://127.0.0.2:8080", "http://127.0.0.2:8080" },
		{ "http://LOCALHOST/x", "http://localhost", "http://localhost/x" },
	};
	struct prs_url url;

	for (size_t i = 0; i < PRS_COUNT(cases); i++) {
		assert_null(prs_url_parse(&url, cases[i][0]));
		assert_string_equal(url.origin, cases[i][1]);
		assert_string_equal(url.text, cases[i][2]);
	}
}

TEST(what_is_not_a_servers_url_is_refused)
{
	static const char *const cases[] = { "", "example.org", "ftp://example.org", "https://",
		"https://a@example.org", "https://example.org:", "https://example.org:65536",
		"https://example.org:1x", "https://example.org/?q", "https://example.org/#f",
		"https://example.org/\n", "https://[::1", "https://b\xc3\xbc.example",
		"http://example.org", "http://localhost.example.org",
		"http://127.0.0.1.example.org", "http://localhost:1@example.org" };
	char longest[PRS_URL_SIZE + 1] = "https://";
	struct prs_url url;

	for (size_t i = 0; i < PRS_COUNT(cases); i++)
		assert_non_null(prs_url_parse(&url, cases[i]));
	memset(&longest[8], 'a', PRS_URL_SIZE - 9);
	assert_null(prs_url_parse(&url, longest));
	longest[PRS_URL_SIZE - 1] = 'a';
	assert_non_null(prs_url_parse(&url, longest));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_origin_has_one_spelling),
		cmocka_unit_test(what_is_not_a_servers_url_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
