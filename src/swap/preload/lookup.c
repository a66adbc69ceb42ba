#include "swap/preload/lookup.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A search of the loader's tables takes as long as a step of a small system. */
enum { CACHE_SIZE = 251, NAME_SIZE = 80 };
typedef struct {
  const char* name;
  const void* caller; /* NULL for our own */
  pexp_function function;
} cached;
static _Thread_local cached cache[CACHE_SIZE];

static cached* slot_of(const char* name, const void* caller) {
  return &cache[((uintptr_t)name ^ (uintptr_t)caller) % CACHE_SIZE];
}

bool pexp_is_preloaded(const void* address) {
  Dl_info here, there;
  return dladdr((void*)slot_of, &here) && dladdr(address, &there) &&
         here.dli_fbase == there.dli_fbase;
}

/* Where the name is found the handle stays open, so that the function stays valid. */
static void* find_in(const char* path, const char* name) {
  void* const handle = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
  void* const found = handle ? dlsym(handle, name) : NULL;
  if (found && !pexp_is_preloaded(found)) return found;
  if (handle) dlclose(handle);
  return NULL;
}

static void* find_beside(const void* address, const char* name) {
  Dl_info info;
  return dladdr(address, &info) ? find_in(info.dli_fname, name) : NULL;
}

typedef struct {
  int skip;
  char path[PATH_MAX];
} nth_object;

static int copy_path(struct dl_phdr_info* info, size_t size, void* data) {
  (void)size;
  nth_object* const wanted = data;
  if (wanted->skip-- > 0) return 0;
  snprintf(wanted->path, sizeof wanted->path, "%s", info->dlpi_name);
  return 1;
}

/* One object at a time, since dlopen may not be called from within dl_iterate_phdr. */
static void* find_anywhere(const char* name) {
  for (int i = 0;; i++) {
    nth_object object = {.skip = i};
    if (!dl_iterate_phdr(copy_path, &object)) return NULL;
    void* const found = find_in(object.path, name);
    if (found) return found;
  }
}

/* The loader's order: the global scope, then that of a plug-in. A tail call hides the plug-in. */
pexp_function pexp_stock_function(const char* name, const void* caller) {
  cached* const slot = slot_of(name, caller);
  if (slot->name == name && slot->caller == caller && slot->function) return slot->function;
  void* found = dlsym(RTLD_NEXT, name);
  if (!found) found = find_beside(caller, name);
  if (!found) found = find_anywhere(name);
  *slot = (cached){name, caller, (pexp_function)found};
  return slot->function;
}

pexp_function pexp_function_beside(const char* name, pexp_function neighbour) {
  return (pexp_function)find_beside((const void*)neighbour, name);
}

/* --- pexprk, which lies in the folder of this library --- */

static void* library;

static void load_library(void) {
  char path[PATH_MAX + sizeof PEXP_LIBRARY] = PEXP_LIBRARY;
  Dl_info here;
  library = dlopen(path, RTLD_LAZY | RTLD_NOLOAD); /* the program may link it too */
  if (library) return;
  char* const slash = dladdr((void*)load_library, &here) && realpath(here.dli_fname, path)
                          ? strrchr(path, '/')
                          : NULL;
  memcpy(slash ? slash + 1 : path, PEXP_LIBRARY, sizeof PEXP_LIBRARY);
  library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library)
    fprintf(stderr, "[pexprk] Nothing is swapped, because pexprk cannot be loaded: %s\n",
            dlerror());
}

pexp_function pexp_own_function(const char* name) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  cached* const slot = slot_of(name, NULL);
  if (slot->name == name && !slot->caller) return slot->function;
  char symbol[NAME_SIZE];
  snprintf(symbol, sizeof symbol, "%s%s", name[0] == 'P' ? "" : "pexprk_", name);
  pthread_once(&once, load_library);
  *slot = (cached){name, NULL, library ? (pexp_function)dlsym(library, symbol) : NULL};
  return slot->function;
}
