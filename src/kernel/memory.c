#include "kernel/memory.h"

#include <stdint.h>
#include <stdlib.h>

enum { CACHE_LINE = 64 };

void* pexp_alloc_aligned(size_t bytes) {
  return aligned_alloc(CACHE_LINE, (bytes / CACHE_LINE + 1) * CACHE_LINE);
}

void* pexp_buffer_reserve(pexp_buffer* buffer, size_t count, size_t size) {
  if (count > SIZE_MAX / 4 / size) return NULL;
  const size_t needed = count * size;
  if (buffer->data && needed <= buffer->bytes) return buffer->data;
  const size_t bytes = buffer->data && needed < 2 * buffer->bytes ? 2 * buffer->bytes : needed;
  pexp_buffer_free(buffer);
  buffer->data = pexp_alloc_aligned(bytes);
  if (buffer->data) buffer->bytes = bytes;
  return buffer->data;
}

void pexp_buffer_free(pexp_buffer* buffer) {
  free(buffer->data);
  *buffer = (pexp_buffer){0};
}
