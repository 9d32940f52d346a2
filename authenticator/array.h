/* Heap arrays that grow. */
#ifndef KEY_ARRAY_H
#define KEY_ARRAY_H

#include <stddef.h>

/*
 * Gives a heap array of count items room for one more, and returns it. If memory runs out, it
 * returns NULL and the array stays as it was.
 */
void *array_grow(void *items, size_t *capacity, size_t count, size_t item_size);

#endif
