#include "swap/run/input.h"

#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Copies one piece, to `spool` first if that is open. A piece fits a pipe in one write. */
static bool copy_piece(int from, int spool, int to) {
  char piece[PIPE_BUF];
  const ssize_t size = read(from, piece, sizeof piece);
  return size > 0 && (spool < 0 || write(spool, piece, (size_t)size) == size) &&
         write(to, piece, (size_t)size) == size;
}

/* It ends with its input, or when the pipe's reading end closes: never with a piece in hand. */
static _Noreturn void feed(int spool, int to) {
  struct pollfd ends[] = {{.fd = to}, {.fd = STDIN_FILENO, .events = POLLIN}};
  signal(SIGPIPE, SIG_IGN);
  while (copy_piece(spool, -1, to)) continue;
  while (poll(ends, 2, -1) > 0 && !ends[0].revents && copy_piece(STDIN_FILENO, spool, to)) continue;
  _exit(0);
}

static pexp_outcome run_fed(char* const* command, int spool, const int* ends) {
  fflush(NULL);
  const pid_t feeder = fork();
  if (feeder == 0) {
    close(ends[0]);
    feed(spool, ends[1]);
  }
  close(ends[1]);
  const pexp_outcome outcome = pexp_run_child(command, feeder > 0 ? ends[0] : STDIN_FILENO);
  close(ends[0]);
  if (feeder > 0) waitpid(feeder, NULL, 0);
  return outcome;
}

pexp_outcome pexp_run_with_same_input(char* const* command, const char* folder, bool is_first) {
  char path[PATH_MAX];
  int ends[2];
  const off_t start = lseek(STDIN_FILENO, 0, SEEK_CUR);
  const bool is_stream = start < 0 && fcntl(STDIN_FILENO, F_GETFD) >= 0 && !isatty(STDIN_FILENO);
  snprintf(path, sizeof path, "%s/input", folder);
  const int spool = is_stream ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR) : -1;
  const pexp_outcome outcome = spool >= 0 && !pipe2(ends, O_CLOEXEC)
                                   ? run_fed(command, spool, ends)
                                   : pexp_run_child(command, STDIN_FILENO);
  if (spool >= 0) close(spool);
  if (start >= 0 && is_first) lseek(STDIN_FILENO, start, SEEK_SET);
  return outcome;
}
