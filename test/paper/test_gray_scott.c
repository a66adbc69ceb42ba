/* RMS errors on 12 x 12 points against CVODE. The expected ones come from a dense model. */
#include "check.h"
#include "digits.h"
#include "reference.h"
#include "splits.h"

/* With 2, 8 and 32 steps: for spacing 1, then for the unit square. */
static const struct {
  split kind;
  int order;
  double error[2][3];
} expected[] = {{SPLIT_FULL, 2, {{7.4e-6, 5.8e-7, 3.8e-8}, {1.9e-4, 2.6e-5, 1.7e-6}}},
                {SPLIT_FULL, 4, {{7.9e-8, 3.4e-10, 1.4e-12}, {3.6e-5, 3.5e-6, 3.3e-7}}},
                {SPLIT_SPECIES, 3, {{3.2e-6, 4.5e-8, 6.8e-10}, {4.8e-5, 8.8e-6, 1.2e-6}}},
                {SPLIT_SPACE, 4, {{7.8e-7, 3.1e-9, 1.2e-11}, {1.2e-2, 2.6e-3, 1.9e-4}}},
                {SPLIT_PHYSICS, 4, {{6.2e-7, 1.9e-9, 6.9e-12}, {6.4e-5, 9.5e-6, 8.1e-7}}},
                {SPLIT_EXPLICIT, 2, {{1.0e-4, 5.2e-6, 3.1e-7}, {2.3e-4, 4.5e-5, 7.1e-6}}}};

static void check_errors(problem* p, int spacing, N_Vector reference, N_Vector y) {
  for (size_t row = 0; row < sizeof expected / sizeof *expected; row++)
    for (int i = 0; i < 3; i++) {
      const split_run run = {expected[row].kind, expected[row].order, 2L << (2 * i), 0};
      CHECK_EQ(split_solve(p, run, y), ARK_SUCCESS);
      const double want = expected[row].error[spacing][i], got = rms_difference(y, reference);
      /* Below 1e-10 the reference moves the last digit. */
      CHECK_MSG(fabs(got - want) <= (want < 1e-10 ? 1.5 : 0.5) * last_digit(want, 2),
                "%s, %s, order %d, %ld steps: %.3e, not %.1e", p->name, split_names[run.kind],
                run.order, run.steps, got, want);
    }
}

/* The paper remarks that a block-diagonal Jacobian is the same method as components. */
static void check_block_equals_species(problem* p, N_Vector a, N_Vector b) {
  for (int order = 2; order <= 4; order++) {
    CHECK_EQ(split_solve(p, (split_run){SPLIT_BLOCK, order, 4, 0}, a), ARK_SUCCESS);
    CHECK_EQ(split_solve(p, (split_run){SPLIT_SPECIES, order, 4, 0}, b), ARK_SUCCESS);
    CHECK_BELOW(rms_difference(a, b), 1e-12);
  }
}

int main(void) {
  for (int spacing = 0; spacing < 2; spacing++) {
    problem* const p = problem_create(spacing ? "gray-scott" : "gray-scott-mild", 12);
    N_Vector reference = test_vector(p->size, NULL), y = test_vector(p->size, NULL);
    CHECK(reference_by_cvode(p, spacing ? 1e-13 : 1e-15, reference, NULL));
    check_errors(p, spacing, reference, y);
    CHECK(reference_by_pexprk(p, 1e-9, y, NULL));
    CHECK_BELOW(rms_difference(y, reference), 1e-8);
    check_block_equals_species(p, reference, y);
    N_VDestroy(reference);
    N_VDestroy(y);
    problem_free(p);
  }
  return check_summary();
}
