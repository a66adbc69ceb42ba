#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise */
#include "kernel/memory.h"

#include <stdint.h>
#include <stdlib.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

enum { CACHE_LINE = 64, HUGE_PAGE = 2 * 1024 * 1024 };

static void* alloc_on(size_t boundary, size_t bytes) {
  return aligned_alloc(boundary, (bytes / boundary + 1) * boundary);
}

void* pexp_alloc_aligned(size_t bytes) { return alloc_on(CACHE_LINE, bytes); }

/* A matrix's analysis writes most of its memory just once, and then the faults of small pages cost
 * more than the work. Vectors are left out: on one boundary they would share cache sets. */
static void* alloc_workspace(size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes >= HUGE_PAGE / 2) {
    void* const data = alloc_on(HUGE_PAGE, bytes);
    if (data) (void)madvise(data, (bytes / HUGE_PAGE + 1) * HUGE_PAGE, MADV_HUGEPAGE);
    if (data) return data; /* or else the padding may be what does not fit */
  }
#endif
  return pexp_alloc_aligned(bytes);
}

void* pexp_buffer_reserve(pexp_buffer* buffer, size_t count, size_t size) {
  if (count > SIZE_MAX / 4 / size) return NULL;
  const size_t needed = count * size;
  if (buffer->data && needed <= buffer->bytes) return buffer->data;
  size_t bytes = buffer->data && needed < 2 * buffer->bytes ? 2 * buffer->bytes : needed;
  pexp_buffer_free(buffer);
  buffer->data = alloc_workspace(bytes);
  if (!buffer->data && bytes > needed) buffer->data = alloc_workspace(bytes = needed);
  if (buffer->data) buffer->bytes = bytes;
  return buffer->data;
}

void pexp_buffer_free(pexp_buffer* buffer) {
  free(buffer->data);
  *buffer = (pexp_buffer){0};
}
