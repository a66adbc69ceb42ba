/* pexprk-run: runs an unchanged program on PEXPStep, by preloading a library that has SUNDIALS'
 * names. See docs/pexprk-run.md. */
#include "swap/run/input.h"
#include "swap/run/reasons.h"
#include "swap/run/report.h"
#include "swap/run/setting.h"
#include "swap/run/tally.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sundials/sundials_config.h>
#include <unistd.h>

static const char usage[] =
    "Usage: pexprk-run [--compare] PROGRAM [ARGUMENTS]\n"
    "\n"
    "Runs a dynamically linked program with pexprk's PEXPStep in place of its CVODE, CVODES,\n"
    "ARKStep and ERKStep integrators, and exits with the program's status.\n"
    "\n"
    "  --compare  run it twice, stock and swapped, and compare time, work and outputs;\n"
    "             the status is 0 if that of both runs was\n"
    "  --help     show this text\n"
    "  --version  show the versions of pexprk and of the SUNDIALS that it needs\n"
    "\n"
    "With MPI:  mpirun -n 4 pexprk-run PROGRAM\n"
    "           pexprk-run --compare mpirun -n 4 PROGRAM\n";

static int run_once(char* const* command, const char* folder) {
  const bool explained = pexp_warn_of_static_program(command[0]);
  const pexp_outcome outcome = pexp_run_child(command, STDIN_FILENO);
  if (outcome.started && !outcome.interrupted && !explained && !pexp_was_swapped(folder))
    pexp_explain_no_swap(folder);
  return outcome.status;
}

static pexp_run run_pass(char* const* command, const char* folder, bool stock) {
  const char* const pass = stock ? PEXP_STOCK_PASS : PEXP_SWAPPED_PASS;
  printf("\n== pexprk-run: %s\n", stock ? "run 1 of 2, stock" : "run 2 of 2, swapped");
  pexp_run run = {.outcome.status = PEXP_OWN_FAILURE};
  if (!setenv(PEXP_PASS_VARIABLE, pass, 1))
    run.outcome = pexp_run_with_same_input(command, folder, stock);
  run.ledger = pexp_tally(folder, pass);
  return run;
}

static bool is_cut_short(const pexp_outcome* outcome) {
  return !outcome->started || outcome->interrupted;
}

static int compare(char* const* command, const char* folder) {
  printf("pexprk-run: %s will run twice, first on stock SUNDIALS and then swapped. Whatever it "
         "writes, it will write twice.\n",
         command[0]);
  fflush(stdout);
  const bool explained = pexp_warn_of_static_program(command[0]);
  const pexp_run stock = run_pass(command, folder, true);
  if (is_cut_short(&stock.outcome))
    return stock.outcome.status ? stock.outcome.status : PEXP_OWN_FAILURE;
  const pexp_run swapped = run_pass(command, folder, false);
  if (is_cut_short(&swapped.outcome))
    return swapped.outcome.status ? swapped.outcome.status : PEXP_OWN_FAILURE;
  const bool any_swapped = pexp_was_swapped(folder);
  if (any_swapped) pexp_print_comparison(&stock, &swapped);
  if (!any_swapped && !explained) pexp_explain_no_swap(folder);
  pexp_print_advice(&stock, &swapped, any_swapped);
  return swapped.outcome.status ? swapped.outcome.status : stock.outcome.status;
}

static int refuse(const char* cause, const char* word) {
  fprintf(stderr, "pexprk-run: %s%s\n%s", cause, word, usage);
  return 2;
}

static bool is_a_rank(void) { return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_FD"); }

int main(int argc, char** argv) {
  bool comparing = false;
  int first = 1;
  for (; first < argc && argv[first][0] == '-' && strcmp(argv[first], "--") != 0; first++) {
    if (!strcmp(argv[first], "--help") || !strcmp(argv[first], "-h"))
      return fputs(usage, stdout) < 0;
    if (!strcmp(argv[first], "--version"))
      return puts("pexprk-run " PEXP_VERSION ", for SUNDIALS " SUNDIALS_VERSION) < 0;
    if (strcmp(argv[first], "--compare") != 0) return refuse("unknown option ", argv[first]);
    comparing = true;
  }
  if (first < argc && !strcmp(argv[first], "--")) first++;
  if (first == argc) return refuse("no program is named", "");
  if (comparing && is_a_rank())
    return refuse("a rank cannot start MPI twice, so put pexprk-run --compare before mpirun", "");
  char folder[PATH_MAX];
  if (!pexp_prepare_setting(folder)) return PEXP_OWN_FAILURE;
  const int status = (comparing ? compare : run_once)(argv + first, folder);
  pexp_remove_folder(folder);
  return status;
}
