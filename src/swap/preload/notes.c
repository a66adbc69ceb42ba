#include "swap/preload/notes.h"

#include "swap/preload/lookup.h"

#include <errno.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool path_of(const char* note, char* path) {
  const char* const folder = getenv(PEXP_FOLDER_VARIABLE);
  return folder && snprintf(path, PATH_MAX, "%s/%s", folder, note) < PATH_MAX;
}

void pexp_leave_note(const char* note, const char* text) {
  char path[PATH_MAX];
  FILE* const file = path_of(note, path) ? fopen(path, "wxe") : NULL;
  if (!file) return;
  fputs(text, file);
  fclose(file);
}

static bool holds_integrator(const struct dl_phdr_info* object) {
  for (int i = 0; i < object->dlpi_phnum; i++) {
    const ElfW(Phdr)* const segment = &object->dlpi_phdr[i];
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers */
    const void* const start = (const void*)(object->dlpi_addr + segment->p_vaddr);
    if (segment->p_type == PT_LOAD && (segment->p_flags & (PF_R | PF_W)) == PF_R &&
        pexp_holds_integrator(start, segment->p_filesz))
      return !pexp_is_preloaded(start);
  }
  return false;
}

static int look_at(struct dl_phdr_info* object, size_t size, void* data) {
  (void)size, (void)data;
  const char* const path = *object->dlpi_name ? object->dlpi_name : program_invocation_name;
  if (strstr(path, PEXP_LIBRARY)) pexp_leave_note(PEXP_NOTE_LINKED, "");
  if (!strstr(path, "libsundials_") && holds_integrator(object))
    pexp_leave_note(PEXP_NOTE_STATIC, path);
  return 0;
}

/* If nothing was swapped, a reason may lie in what the process has loaded by now. */
__attribute__((destructor)) static void look_for_a_reason(void) {
  char path[PATH_MAX];
  if (path_of(PEXP_NOTE_SWAPPED, path) && access(path, F_OK)) dl_iterate_phdr(look_at, NULL);
}
