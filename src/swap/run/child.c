#include "swap/run/child.h"

#include "swap/preload/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* A byte on `failure` tells that exec failed, whatever statuses the program itself uses. */
static _Noreturn void become(char* const* command, int input, const sigset_t* mask, int failure) {
  prctl(PR_SET_PDEATHSIG, SIGKILL); /* the one signal that cannot be passed on */
  sigprocmask(SIG_SETMASK, mask, NULL);
  if (input != STDIN_FILENO) dup2(input, STDIN_FILENO);
  execvp(command[0], command);
  const int cause = errno;
  fprintf(stderr, "pexprk-run: cannot run %s: %s\n", command[0], strerror(cause));
  const bool told = write(failure, "", 1) == 1;
  _exit(told && cause == ENOENT ? PEXP_NOT_FOUND : PEXP_CANNOT_RUN);
}

/* What the terminal sends has reached the program already. */
static void await(pid_t child, const sigset_t* signals, pexp_outcome* outcome) {
  int status = 0;
  pid_t ended;
  while (!(ended = waitpid(child, &status, WNOHANG))) {
    siginfo_t info;
    const int number = sigwaitinfo(signals, &info);
    if (number <= 0 || number == SIGCHLD) continue;
    outcome->interrupted |= number != SIGUSR1 && number != SIGUSR2;
    if (info.si_code != SI_KERNEL) kill(child, number);
  }
  if (ended < 0) return;
  outcome->status = WIFSIGNALED(status) ? PEXP_SIGNALLED + WTERMSIG(status) : WEXITSTATUS(status);
  if (WIFSIGNALED(status) && !outcome->interrupted && WTERMSIG(status) != SIGPIPE)
    fprintf(stderr, "pexprk-run: the program was ended by a signal: %s\n",
            strsignal(WTERMSIG(status)));
}

pexp_outcome pexp_run_child(char* const* command, int input) {
  static const int passed_on[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
  pexp_outcome outcome = {.status = PEXP_OWN_FAILURE};
  sigset_t signals, mask;
  int failure[2];
  char byte;
  if (pipe2(failure, O_CLOEXEC)) {
    perror("pexprk-run");
    return outcome;
  }
  sigemptyset(&signals);
  for (size_t i = 0; i < sizeof passed_on / sizeof *passed_on; i++)
    sigaddset(&signals, passed_on[i]);
  signal(SIGCHLD, SIG_DFL);
  sigprocmask(SIG_BLOCK, &signals, &mask);
  fflush(NULL);
  const double start = pexp_seconds();
  const pid_t child = fork();
  if (child == 0) become(command, input, &mask, failure[1]);
  if (child < 0) perror("pexprk-run");
  close(failure[1]);
  outcome.started = child > 0 && read(failure[0], &byte, 1) == 0;
  close(failure[0]);
  if (child > 0) await(child, &signals, &outcome);
  outcome.seconds = pexp_seconds() - start;
  sigprocmask(SIG_SETMASK, &mask, NULL);
  return outcome;
}
