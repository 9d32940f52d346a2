/* Reads the members of a JSON object. One that is left out gives NULL, 0 or false. */
#ifndef PRS_JSON_H
#define PRS_JSON_H

#include <jansson.h>
#include <stdbool.h>

static inline const char *
member_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

static inline size_t
member_count(const json_t *object, const char *key)
{
	return (size_t)json_integer_value(json_object_get(object, key));
}

static inline bool
member_is(const json_t *object, const char *key)
{
	return json_is_true(json_object_get(object, key));
}

static inline size_t
member_length(const json_t *object, const char *key)
{
	return json_array_size(json_object_get(object, key));
}

#endif
