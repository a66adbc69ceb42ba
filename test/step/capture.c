#define _POSIX_C_SOURCE 200809L
#include "capture.h"

#include "rig.h"

#include <unistd.h>

static FILE* file;
static int saved;

void capture_begin(void) {
  file = tmpfile();
  fflush(stderr);
  saved = dup(STDERR_FILENO);
  dup2(fileno(file), STDERR_FILENO);
}

const char* capture_end(void) {
  static char text[4000];
  fflush(stderr);
  dup2(saved, STDERR_FILENO);
  close(saved);
  read_and_close(file, text, sizeof text);
  return text;
}
