/* What pexprk-run and the preloaded library tell each other, through the environment and the files
 * of one temporary folder. Both come from one build, and nothing outlives the run. */
#ifndef PEXP_LEDGER_H
#define PEXP_LEDGER_H

#include <stdbool.h>
#include <string.h>

#define PEXP_FOLDER_VARIABLE "PEXPRK_RUN_FOLDER"
#define PEXP_PASS_VARIABLE "PEXPRK_RUN_PASS" /* set only in a comparison, to one of these: */
#define PEXP_STOCK_PASS "stock"
#define PEXP_SWAPPED_PASS "swapped"

/* Notes are files that any process of the program may leave. */
#define PEXP_NOTE_SWAPPED "note.swapped" /* an integrator was made on PEXPStep */
#define PEXP_NOTE_UNFIT "note.unfit"     /* one was left to another SUNDIALS than ours */
#define PEXP_NOTE_STATIC "note.static"   /* holds the path of a file with SUNDIALS inside */
#define PEXP_NOTE_LINKED "note.linked"   /* the program links pexprk itself */

/* A process's ledger is the file <pass>.<rank>.<number among the processes of that rank>. */
#define PEXP_LEDGER_NAME "%s/%s.%s.%d"

enum {
  PEXP_LISTED = 8, /* integrators with an account of their own; all later ones share one */
  PEXP_KIND_SIZE = 8,
  PEXP_CHOICE_SIZE = 160
};

typedef struct {
  char kind[PEXP_KIND_SIZE]; /* ARKStep, ERKStep or CVode */
  long integrators, unknowns;
  long evolves, failures; /* calls of Evolve, and those with a negative flag */
  long steps, explicit_steps, rhs_calls;
  double seconds;
  long outputs, compared;
  double difference, difference_time; /* the largest, in tolerance units */
  bool from_norms;                    /* so that it is only a lower bound */
  char choice[PEXP_CHOICE_SIZE];
} pexp_account;

typedef struct {
  long integrators;
  bool several_threads; /* made integrators, in an order that may differ between runs */
  bool thinned;         /* not every output could be kept */
  pexp_account account[PEXP_LISTED + 1];
} pexp_ledger;

/* Whether the bytes of a program or library hold CVODE or ARKODE. Messages survive stripping. */
static inline bool pexp_holds_integrator(const void* bytes, size_t size) {
  static const char cvode[] = "cvode_mem = NULL illegal", arkode[] = "arkode_mem = NULL illegal";
  return memmem(bytes, size, cvode, sizeof cvode - 1) ||
         memmem(bytes, size, arkode, sizeof arkode - 1);
}

#endif
