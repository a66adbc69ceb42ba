/* Workspace that grows on demand and is kept between calls. */
#ifndef PEXP_MEMORY_H
#define PEXP_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  void* data;
  size_t bytes;
} pexp_buffer;

/* Cache-line-aligned memory that free() releases. */
void* pexp_alloc_aligned(size_t bytes);

/* Room for count items of `size` bytes, or NULL. The contents are lost if the buffer grows. */
void* pexp_buffer_reserve(pexp_buffer* buffer, size_t count, size_t size);

void pexp_buffer_free(pexp_buffer* buffer);

#endif
