/* The problem M(t) y' = sum of f_p(t, y), and the signs that y must keep. */
#ifndef PEXP_PROBLEM_H
#define PEXP_PROBLEM_H

#include "operator/measure.h"
#include "problem/partition.h"

typedef enum { PEXP_SINGLE, PEXP_ADDITIVE, PEXP_COMPONENTS } pexp_partitioning;

/* The right-hand side gains the sum of ((t - shift) / scale)^i term[i]. */
typedef struct {
  int count;
  N_Vector* term;
  double shift, scale;
} pexp_forcing;

typedef struct {
  pexp_env* env;
  pexp_partitioning partitioning, given_partitioning; /* they differ under a split that was found */
  int count, given_count;
  int room; /* for partitions */
  pexp_partition* partition;
  pexp_found* found;           /* for each that was given */
  ARKRhsFn given_fe, given_fi; /* of which partition 0 may use only one */
  bool autonomous;
  pexp_forcing forcing;
  pexp_mass_matrix mass;
  N_Vector signs;       /* the user's constraints, or NULL */
  bool signs_unchecked; /* no state has been checked against them */
  N_Vector first_state; /* of the step */
  int pardons; /* the fatal flags of f at a stage that may still be answered by a shorter step */
} pexp_problem;

/* --- problem.c --- */

/* Fills in a problem that is all zeros. pexp_problem_free is due even if it fails. */
int pexp_problem_create(pexp_problem* problem, pexp_env* env, pexp_partitioning partitioning,
                        int n);
void pexp_problem_free(pexp_problem* problem);

/* Makes the workspace that suits the options, and releases it. */
int pexp_problem_prepare(pexp_problem* problem);
void pexp_problem_release(pexp_problem* problem);

/* Makes a single partition two, or one again. */
void pexp_problem_set_split(pexp_problem* problem, bool split);

/* Brings the statistics up to date. Those of a split that was found all go to the first partition.
 */
void pexp_problem_count_work(pexp_problem* problem);

static inline bool pexp_problem_is_autonomous(const pexp_problem* problem) {
  /* ARKODE's promise is of fi alone. */
  return problem->autonomous && !(problem->env->swapped && problem->partition->fe) &&
         !problem->forcing.count && !problem->mass.given.time_dependent;
}

/* Whether the user has declared all of f linear in y. */
bool pexp_problem_is_linear(const pexp_problem* problem);

/* --- rhs.c --- */

/* A right-hand side as the sum of one or two vectors, which the stepper adds where it uses them. */
typedef struct {
  int count;
  N_Vector term[2];
} pexp_sum;

/* f = M^-1 f_p(t, y), at the size of the block. It may lie in `room`, two whole vectors. */
int pexp_problem_terms(pexp_problem* problem, int p, double t, N_Vector y, pexp_place place,
                       const N_Vector* room, pexp_sum* f);

/* The same as one vector. */
int pexp_problem_slope(pexp_problem* problem, int p, double t, N_Vector y, pexp_place place,
                       N_Vector f);

/* The sum over all partitions. */
int pexp_problem_rhs(pexp_problem* problem, double t, N_Vector y, N_Vector f);

/* Enters one partition's f in a whole vector; the partitions must come in order. */
void pexp_add_to_total(const pexp_partition* part, const pexp_sum* f, N_Vector total);

/* Appends the whole of f to a combination, whose terms may lie in `room`. A positive flag says that
 * f does not take the point. */
enum { PEXP_PROBE_ROOM = 3 };
int pexp_problem_probe(pexp_problem* problem, double t, N_Vector y, const N_Vector* room,
                       pexp_combination* f);

/* The same for M^-1 fi of one partition, in whole vectors. The stage hook may overwrite y. */
int pexp_problem_probe_implicit(pexp_problem* problem, int p, double t, N_Vector y, N_Vector work,
                                N_Vector f);

/* --- signs.c. `mask` is 1 where an entry has the wrong sign. --- */

bool pexp_signs_hold(const pexp_problem* problem, N_Vector y, N_Vector mask);

/* Moves the masked entries to 0, or to just inside a strict bound. It overwrites both vectors. */
void pexp_signs_clip(const pexp_problem* problem, N_Vector y, N_Vector mask, N_Vector work);

/* Both, for an interpolated state. */
int pexp_signs_impose(const pexp_problem* problem, N_Vector y);

#endif
