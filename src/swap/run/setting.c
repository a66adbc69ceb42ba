#include "swap/run/setting.h"

#include "swap/preload/ledger.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* It is installed at a known path from this program, and built beside it. */
static bool find_preload(char* found) {
  char self[PATH_MAX], path[2 * PATH_MAX];
  if (realpath("/proc/self/exe", self)) {
    *strrchr(self, '/') = '\0';
    snprintf(path, sizeof path, "%s/%s", self, PEXP_PRELOAD);
    if (realpath(path, found)) return true;
    snprintf(path, sizeof path, "%s/%s/%s", self, PEXP_TO_LIBRARIES, PEXP_PRELOAD);
    if (realpath(path, found)) return true;
  }
  fprintf(stderr, "pexprk-run: %s is not in %s, as seen from this program\n", PEXP_PRELOAD,
          PEXP_TO_LIBRARIES);
  return false;
}

static bool make_folder_in(const char* parent, char* folder) {
  char pattern[PATH_MAX];
  return parent && *parent &&
         snprintf(pattern, sizeof pattern, "%s/pexprk-run.XXXXXX", parent) < PATH_MAX &&
         mkdtemp(pattern) && realpath(pattern, folder);
}

static bool prepend(const char* variable, const char* item) {
  const char* const old = getenv(variable);
  char* value = NULL;
  if (asprintf(&value, "%s%s%s", item, old && *old ? ":" : "", old ? old : "") < 0) return false;
  const bool done = !setenv(variable, value, 1);
  free(value);
  return done;
}

/* LD_PRELOAD cannot quote a space or a colon, so such a path is reached through a link. */
static bool preload(const char* library, const char* folder) {
  char link[2 * PATH_MAX];
  if (!strpbrk(library, " :")) return prepend("LD_PRELOAD", library);
  snprintf(link, sizeof link, "%s/%s", folder, PEXP_PRELOAD);
  errno = EINVAL;
  return !strpbrk(link, " :") && !symlink(library, link) && prepend("LD_PRELOAD", link);
}

bool pexp_prepare_setting(char* folder) {
  char library[PATH_MAX];
  if (!find_preload(library)) return false;
  if (!make_folder_in(getenv("TMPDIR"), folder) && !make_folder_in(P_tmpdir, folder)) {
    perror("pexprk-run: cannot make a temporary folder; set TMPDIR");
    return false;
  }
  /* AddressSanitizer would refuse to come second. */
  if (preload(library, folder) && prepend("ASAN_OPTIONS", "verify_asan_link_order=0") &&
      !setenv(PEXP_FOLDER_VARIABLE, folder, 1) && !unsetenv(PEXP_PASS_VARIABLE))
    return true;
  fprintf(stderr, "pexprk-run: cannot preload %s: %s\n", library, strerror(errno));
  pexp_remove_folder(folder);
  return false;
}

void pexp_remove_folder(const char* folder) {
  DIR* const listing = opendir(folder);
  if (!listing) return;
  for (const struct dirent* entry; (entry = readdir(listing));)
    unlinkat(dirfd(listing), entry->d_name, 0);
  closedir(listing);
  rmdir(folder);
}
