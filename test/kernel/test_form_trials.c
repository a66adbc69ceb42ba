/* The choice of a form, played against runs whose steps are known. */
#include "check.h"
#include "policy/structure.h"

#include <math.h>

/* A grid of two species, on which the constant part has the cheapest steps. */
static const pexp_form_facts grid = {
    .unknowns = 1e5,
    .entries = 6e5,
    .varying = 2e5,
    .colours = 2,
    .cell_size = 2,
    .rates = {.whole = 1e4, .transport = 1e4, .left_over = 1, .between_cells = 4e5},
    .rosenbrock = true};

typedef struct {
  pexp_form first;
  double shorter; /* the constant part's steps, than the whole Jacobian's */
  long transient; /* steps that are tiny, and far shorter with the constant part */
} run;

/* Returns the part of the steps that the whole Jacobian takes. */
static double share_of_whole(run r) {
  const pexp_trace silent = {0};
  pexp_structure_policy state = {.factors = {INFINITY, INFINITY}};
  pexp_form_facts f = grid;
  long whole = 0;
  f.distance = 10;
  for (f.form = r.first; f.distance > 0; f.steps++) {
    const bool early = f.steps < r.transient;
    f.h = (early ? 1e-8 : 1e-2) / (f.form == PEXP_WHOLE ? 1 : early ? 10 : r.shorter);
    double next_h = f.h;
    f.allowed[PEXP_CONSTANT] = f.steps > 0 || r.first == PEXP_CONSTANT;
    f.allowed[PEXP_WHOLE] = f.steps > 0 || r.first == PEXP_WHOLE;
    if (pexp_review_is_due(&state, f.steps))
      f.form = pexp_choose_form(&state, &f, &next_h, &silent);
    whole += f.form == PEXP_WHOLE;
    f.distance -= f.h;
  }
  return (double)whole / (double)f.steps;
}

int main(void) {
  for (pexp_form first = PEXP_WHOLE; first <= PEXP_CONSTANT; first++) {
    CHECK_BELOW(share_of_whole((run){first, 1.2}), 0.05);
    CHECK_BELOW(share_of_whole((run){first, 1.2, 20}), 0.1);
    CHECK_BELOW(1 - share_of_whole((run){first, 6}), 0.1);
  }
  return check_summary();
}
