#include "swap/run/reasons.h"

#include "swap/preload/ledger.h"

#include <elf.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static void say_static(const char* path) {
  fprintf(stderr,
          "pexprk-run: %s links SUNDIALS statically, so its calls cannot be swapped. Link it to "
          "SUNDIALS' shared libraries, or rebuild it with the target pexprk::swap_cvode or "
          "pexprk::swap_arkode.\n",
          path);
}

/* The file that execvp would take, or -1. */
static int open_program(const char* program) {
  const char* folders = getenv("PATH");
  if (strchr(program, '/') || !folders) return open(program, O_RDONLY | O_NONBLOCK);
  for (;; folders++) {
    char path[PATH_MAX];
    const int length = (int)strcspn(folders, ":");
    snprintf(path, sizeof path, "%.*s%s%s", length, folders, length ? "/" : "", program);
    if (!access(path, X_OK)) return open(path, O_RDONLY | O_NONBLOCK);
    folders += length;
    if (!*folders) return -1;
  }
}

bool pexp_warn_of_static_program(const char* program) {
  const int file = open_program(program);
  struct stat status;
  if (file < 0) return false;
  const size_t size =
      !fstat(file, &status) && status.st_size > SELFMAG ? (size_t)status.st_size : 0;
  void* const bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
  close(file);
  if (bytes == MAP_FAILED) return false;
  const bool is_static = !memcmp(bytes, ELFMAG, SELFMAG) && pexp_holds_integrator(bytes, size);
  munmap(bytes, size);
  if (is_static) say_static(program);
  return is_static;
}

/* `text` has PATH_MAX bytes. */
static bool read_note(const char* folder, const char* note, char* text) {
  snprintf(text, PATH_MAX, "%s/%s", folder, note);
  FILE* const file = fopen(text, "r");
  if (!file) return false;
  text[fread(text, 1, PATH_MAX - 1, file)] = '\0';
  fclose(file);
  return true;
}

bool pexp_was_swapped(const char* folder) {
  char text[PATH_MAX];
  return read_note(folder, PEXP_NOTE_SWAPPED, text);
}

void pexp_explain_no_swap(const char* folder) {
  char text[PATH_MAX];
  if (read_note(folder, PEXP_NOTE_UNFIT, text)) return; /* the library has spoken */
  if (read_note(folder, PEXP_NOTE_STATIC, text))
    say_static(text);
  else if (read_note(folder, PEXP_NOTE_LINKED, text))
    fputs("pexprk-run: the program never made an integrator under SUNDIALS' names, so nothing was "
          "swapped. It links pexprk already.\n",
          stderr);
  else
    fputs(
        "pexprk-run: the program never made an integrator of CVODE, CVODES, ARKStep or ERKStep, so "
        "nothing was swapped.\n",
        stderr);
}
