/* Counters, in Prometheus's text format. No label comes from a client. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "service/server/server.h"

#define MICROSECONDS 1e6
#define MAX_STATUS   63
#define MAX_LINE     256

static const int64_t bounds[] = { 1000, 2500, 5000, 10000, 25000, 50000, 100000, 250000, 1000000,
	10000000, INT64_MAX };

struct metrics {
	time_t started;
	size_t count;
	struct route_metrics {
		_Atomic uint64_t replies[MAX_STATUS + 1], buckets[PRS_COUNT(bounds)], microseconds;
	} routes[];
};

struct metrics *
metrics_new(void)
{
	struct metrics *metrics;
	size_t count = 1;

	while (prs_service_route(count - 1) != NULL)
		count++;
	if ((metrics = calloc(1, sizeof(*metrics) + count * sizeof(struct route_metrics))) !=
	    NULL) {
		metrics->started = time(NULL);
		metrics->count = count;
	}
	return metrics;
}

void
metrics_count(
    struct metrics *metrics, size_t index, enum prs_service_status status, int64_t microseconds)
{
	struct route_metrics *route = &metrics->routes[index];
	size_t bucket = 0;

	while (microseconds > bounds[bucket])
		bucket++;
	route->replies[status <= MAX_STATUS ? status : PRS_SERVICE_FAILED]++;
	route->buckets[bucket]++;
	route->microseconds += (uint64_t)microseconds;
}

__attribute__((format(printf, 2, 3))) static void
line(struct prs_writer *w, const char *format, ...)
{
	char text[MAX_LINE];
	va_list values;

	va_start(values, format);
	vsnprintf(text, sizeof(text), format, values);
	va_end(values);
	prs_write_raw(w, prs_string(text));
	prs_write_raw(w, PRS_LITERAL("\n"));
}

static void
describe(struct prs_writer *w, const char *name, const char *type, const char *help)
{
	line(w, "# HELP %s %s\n# TYPE %s %s", name, help, name, type);
}

static const char *
label(size_t route)
{
	const char *name = prs_service_route(route);

	return name != NULL ? name : "unknown";
}

static void
write_replies(struct prs_writer *w, const struct route_metrics *route, const char *name)
{
	for (int status = 0; status <= MAX_STATUS; status++)
		if (status == PRS_SERVICE_OK || route->replies[status] > 0)
			line(w, "prs_calls_total{route=\"%s\",status=\"%d\"} %" PRIu64, name,
			    status, route->replies[status]);
}

static void
write_times(struct prs_writer *w, const struct route_metrics *route, const char *name)
{
	uint64_t calls = 0;

	for (size_t i = 0; i < PRS_COUNT(bounds); i++) {
		char bound[32] = "+Inf";

		if (bounds[i] != INT64_MAX)
			snprintf(bound, sizeof(bound), "%g", (double)bounds[i] / MICROSECONDS);
		calls += route->buckets[i];
		line(w, "prs_call_seconds_bucket{route=\"%s\",le=\"%s\"} %" PRIu64, name, bound,
		    calls);
	}
	line(w, "prs_call_seconds_sum{route=\"%s\"} %f", name,
	    (double)route->microseconds / MICROSECONDS);
	line(w, "prs_call_seconds_count{route=\"%s\"} %" PRIu64, name, calls);
}

void
metrics_write(struct prs_writer *w, const struct metrics *metrics)
{
	describe(w, "prs_build_info", "gauge", "The version of prs-service.");
	line(w, "prs_build_info{version=\"%s\"} 1", PRS_VERSION);
	describe(w, "process_start_time_seconds", "gauge", "When it started, in Unix time.");
	line(w, "process_start_time_seconds %jd", (intmax_t)metrics->started);
	describe(w, "prs_calls_total", "counter", "Calls that were answered.");
	for (size_t i = 0; i < metrics->count; i++)
		write_replies(w, &metrics->routes[i], label(i));
	describe(w, "prs_call_seconds", "histogram", "From a whole request to its reply.");
	for (size_t i = 0; i < metrics->count; i++)
		write_times(w, &metrics->routes[i], label(i));
}
