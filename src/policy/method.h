/* The default methods for a kind of problem. Naming a method turns this policy off. */
#ifndef PEXP_POLICY_METHOD_H
#define PEXP_POLICY_METHOD_H

#include "trace.h"

enum { PEXP_HIGHEST_ORDER = 5 };

typedef enum {
  PEXP_VARYING_OPERATOR,
  PEXP_CONSTANT_OPERATOR,
  PEXP_SEVERAL_COMPONENTS,
  PEXP_SEVERAL_ADDITIVE,
  PEXP_PROBLEM_KINDS
} pexp_problem_kind;

typedef struct {
  pexp_problem_kind kind;
  int order; /* that the user asked for, or 0 */
  bool fixed_step;
  double reltol;
  bool whole_jacobian; /* the operator may prove to be the Jacobian of the whole right-hand side */
} pexp_method_facts;

/* Names of tables. The last two may be NULL. */
typedef struct {
  const char* general;    /* valid with any operator */
  const char* rosenbrock; /* for as long as the Jacobian is exact */
  const char* rival;      /* for trial steps */
} pexp_method_choice;

pexp_method_choice pexp_default_methods(const pexp_method_facts* facts, const pexp_trace* trace);

#endif
