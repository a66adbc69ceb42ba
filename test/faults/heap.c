/* AddressSanitizer reports to hooks. Otherwise this file stands in front of glibc's allocator. */
#include "heap.h"

#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */

static atomic_long allocations, frees;

long heap_allocations(void) { return allocations; }
long heap_blocks(void) { return allocations - frees; }

#ifdef __has_feature
#if __has_feature(address_sanitizer) && !defined(__SANITIZE_ADDRESS__)
#define __SANITIZE_ADDRESS__ 1
#endif
#endif

#ifdef __SANITIZE_ADDRESS__

int __sanitizer_install_malloc_and_free_hooks(void (*on_malloc)(const volatile void*, size_t),
                                              void (*on_free)(const volatile void*));

static void on_malloc(const volatile void* block, size_t size) {
  (void)size;
  allocations += block != NULL;
}

static void on_free(const volatile void* block) { frees += block != NULL; }

__attribute__((constructor)) static void install(void) {
  __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free);
}

bool heap_limit_growth(double bytes) { return false; }
double heap_peak_growth(void) { return 0; }

#else

void* __libc_malloc(size_t size);
void* __libc_calloc(size_t count, size_t size);
void* __libc_realloc(void* block, size_t size);
void* __libc_memalign(size_t alignment, size_t size);
void __libc_free(void* block);

static atomic_long held, held_at_start, peak;
static double limit = INFINITY;

bool heap_limit_growth(double bytes) {
  peak = held_at_start = held;
  limit = bytes;
  return true;
}

double heap_peak_growth(void) { return (double)(peak - held_at_start); }

static bool fits(size_t size) {
  const size_t page = 4096;
  return size < page || (double)(held - held_at_start) + (double)size <= limit;
}

static void* counted(void* block) {
  allocations += block != NULL;
  held += (long)malloc_usable_size(block);
  if (held > peak) peak = held;
  return block;
}

static void discount(void* block) {
  frees += block != NULL;
  held -= (long)malloc_usable_size(block);
}

void* malloc(size_t size) { return fits(size) ? counted(__libc_malloc(size)) : NULL; }

void* calloc(size_t count, size_t size) {
  return fits(count * size) ? counted(__libc_calloc(count, size)) : NULL;
}

void* memalign(size_t alignment, size_t size) {
  return fits(size) ? counted(__libc_memalign(alignment, size)) : NULL;
}

void* aligned_alloc(size_t alignment, size_t size) { return memalign(alignment, size); }

int posix_memalign(void** block, size_t alignment, size_t size) {
  *block = memalign(alignment, size);
  return *block ? 0 : ENOMEM;
}

void* realloc(void* block, size_t size) {
  if (!fits(size)) return NULL;
  discount(block);
  return counted(__libc_realloc(block, size));
}

void free(void* block) {
  discount(block);
  __libc_free(block);
}

#endif
/* NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
