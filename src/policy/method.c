#include "policy/method.h"

/* By order, with order 0 for no wish. docs/methods.md has the measurements. */
typedef const char* const by_order[PEXP_HIGHEST_ORDER + 1];

static const struct {
  const char* reason;
  by_order method;
  const char* rival;
} general[PEXP_PROBLEM_KINDS] = {
    [PEXP_VARYING_OPERATOR] = {"there is one partition, whose operator varies",
                               {"EXPRK4S6", "PEXPRK1", "PEXPRK2", "PEXPRK3", "EXPRK4S6",
                                "EXPRK5S10"},
                               NULL},
    [PEXP_CONSTANT_OPERATOR] = {"the operator is constant",
                                {"ERK43ZB", "PEXPRK1", "PEXPRK2", "PEXPRK3", "ERK43ZB",
                                 "EXPRK5S10"},
                                "EXPRK4S6"},
    [PEXP_SEVERAL_COMPONENTS] = {"the partitions are components",
                                 {"ERK43ZB", "PEXPRK1", "PEXPRK2", "PEXPRK3", "ERK43ZB",
                                  "EXPRK5S10"},
                                 "EXPRK4S6"},
    [PEXP_SEVERAL_ADDITIVE] = {"the partitions are additive",
                               {"PEXPRK4", "PEXPRK1", "PEXPRK2", "PEXPRK3", "PEXPRK4", "EXPRK5S10"},
                               NULL},
};

static by_order rosenbrock = {"EXPRB53S3", NULL, NULL, "EXPRB32", "EXPRB43", "EXPRB53S3"};

/* Only EXPRK5S10 has an estimate of order 4, which keeps the steps few below this tolerance. */
static const double tight_tolerance = 5e-11;

pexp_method_choice pexp_default_methods(const pexp_method_facts* facts, const pexp_trace* trace) {
  /* Order 1 allows no error estimate. */
  const int order = facts->order == 1 && !facts->fixed_step ? 2 : facts->order;
  const bool one = facts->kind == PEXP_VARYING_OPERATOR || facts->kind == PEXP_CONSTANT_OPERATOR;
  const bool tight = !order && one && facts->reltol > 0 && facts->reltol < tight_tolerance;
  pexp_method_choice choice = {general[facts->kind].method[tight ? PEXP_HIGHEST_ORDER : order],
                               NULL, NULL};
  if (!tight && !order) choice.rival = general[facts->kind].rival;
  if (!tight && facts->whole_jacobian && facts->kind == PEXP_VARYING_OPERATOR)
    choice.rosenbrock = rosenbrock[order];
  PEXP_TRACE(trace, "method", "%s%s%s, because %s%s", choice.general,
             choice.rosenbrock ? ", or with an exact Jacobian " : "",
             choice.rosenbrock ? choice.rosenbrock : "",
             tight ? "the tolerance is near rounding" : general[facts->kind].reason,
             order ? ", and that order was asked for" : "");
  return choice;
}
