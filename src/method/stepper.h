/* The stepper: one attempt at a step by any scheme on any partitions, or on one by a
 * Rosenbrock method or the explicit pair. */
#ifndef PEXP_STEPPER_H
#define PEXP_STEPPER_H

#include "method/stages.h"

enum { PEXP_EXPLICIT_STAGES = 7, PEXP_INNER_STAGES = 9 };

typedef struct pexp_rodas_table pexp_rodas_table;

/* It stands for the multistep method where a table of rodas.h would. */
extern const pexp_rodas_table pexp_multistep;

/* What that method keeps. The latest step comes first. */
enum { PEXP_PAST_STEPS = 5 };
typedef struct {
  N_Vector increment[PEXP_PAST_STEPS];
  double h[PEXP_PAST_STEPS];
  double power[PEXP_PAST_STEPS]
              [PEXP_PAST_STEPS + 1]; /* of each state's polynomial in the attempt */
  double shift;                      /* the gamma of the factors */
  int foreign;                       /* the states in the history that another method has made */
  long own_steps;                    /* since the last of those left it */
  int corrections;                   /* in the last attempt */
  double lasting;                    /* 1, and less if the error is in a stiff mode */
  int unmeasured;                    /* the attempts since that was found */
} pexp_past;

typedef struct {
  pexp_env* env;
  pexp_problem* problem;
  pexp_stages* stages; /* one for each partition */
  bool concurrent;
  bool has_shifts; /* see balance.h */
  /* What f_end is the slope at. `y` is NULL if it may be stale. */
  struct {
    double t;
    N_Vector y;
  } end;
  double second_estimate; /* of the last attempt, in tolerance units; 0 if its scheme has none */
  double errors_last;     /* the steps in which the error of a Rosenbrock step dies out */
  double remainder;       /* the size of D at its first stage, likewise */
  double largest_column;  /* in size */
  bool unsettled;         /* a second stage at the same node has not confirmed that D */
  double rounding;        /* what rounding may add to the error of a sample of its defect */
  pexp_past past;
  /* These are borrowed, until the next attempt at the latest. */
  N_Vector inner[PEXP_INNER_STAGES];    /* of a step that has no scheme */
  N_Vector middle[2];                   /* the state and f at the scheme's middle stage */
  N_Vector frozen[PEXP_MOST_NODES - 1]; /* f at the first state and the times of the nodes */
} pexp_stepper;

typedef struct {
  const pexp_scheme* scheme; /* at most one of these two, and none for the explicit pair */
  const pexp_rodas_table* rodas;
  double t, h, t_end;
  N_Vector y, y_end;
  double phi_tol,
      estimate_tol; /* of the products for the solution and its error, in tolerance units */
  bool estimate;
  bool keeps_middle; /* for the search along the step */
  bool wants_radius; /* see probes.h */
  bool refines;      /* the solves of a stand-in, whose rounding would leak into slow modes */
  bool by_images;    /* see images.h */
  /* For its dense output: */
  bool euler;  /* leave out all that the stages found */
  bool coarse; /* leave out what is below phi_tol */
} pexp_attempt;

static inline bool pexp_is_explicit(const pexp_attempt* a) { return !a->scheme && !a->rodas; }

static inline bool pexp_is_multistep(const pexp_attempt* a) { return a->rodas == &pexp_multistep; }

static inline double pexp_time_at(const pexp_attempt* a, double theta) {
  return theta == 1 ? a->t_end : a->t + theta * a->h;
}

/* --- stepper.c --- */

/* Fills in a stepper that is all zeros. pexp_stepper_free is due even if it fails. */
int pexp_stepper_create(pexp_stepper* s, pexp_problem* problem);
void pexp_stepper_free(pexp_stepper* s);

/* Makes the vectors for schemes of that many stages, and releases them. */
int pexp_stepper_prepare(pexp_stepper* s, int stages, bool rosenbrock);
void pexp_stepper_release(pexp_stepper* s);

/* Gives back what the last attempt still holds for its dense output. */
void pexp_stepper_return_loans(pexp_stepper* s);

static inline void pexp_stepper_drop_middle(pexp_stepper* s) { pexp_give(s->env, 2, s->middle); }

/* Starts a step: sets every partition's f, from the end of the last step if that still holds. */
int pexp_stepper_begin(pexp_stepper* s, double t, N_Vector y);

/* Sets every partition's f_end. */
int pexp_stepper_end_slope(pexp_stepper* s, const pexp_attempt* a);
static inline void pexp_stepper_forget_slope(pexp_stepper* s) { s->end.y = NULL; }

/* The whole of f at one end of the attempt. Where that takes a sum, it is made in *loan, which is
 * borrowed if it is NULL. */
int pexp_stepper_whole_slope(pexp_stepper* s, bool at_end, N_Vector* loan, N_Vector* slope);

/* The sum of the sizes of the partitions' f, in tolerance units. */
double pexp_stepper_slope_size(const pexp_stepper* s);

/* out = base + the sum of one row over the partitions. base may be NULL. */
void pexp_stepper_gather(const pexp_stepper* s, int row, N_Vector base, N_Vector out);

/* The size of the last attempt's error row, in tolerance units. */
int pexp_stepper_error(pexp_stepper* s, double* error);

/* --- exponential.c, rodas.c, multistep.c and explicit.c. Each computes y_end; with `estimate` also
 * the error row, and f_end if pexp_attempt_checks_end. --- */

int pexp_exponential_attempt(pexp_stepper* s, const pexp_attempt* a);
int pexp_rodas_attempt(pexp_stepper* s, const pexp_attempt* a);
int pexp_multistep_attempt(pexp_stepper* s, const pexp_attempt* a);
int pexp_explicit_attempt(pexp_stepper* s, const pexp_attempt* a);

static inline int pexp_stepper_attempt(pexp_stepper* s, const pexp_attempt* a) {
  pexp_stepper_return_loans(s);
  if (pexp_is_multistep(a)) return pexp_multistep_attempt(s, a);
  return a->scheme  ? pexp_exponential_attempt(s, a)
         : a->rodas ? pexp_rodas_attempt(s, a)
                    : pexp_explicit_attempt(s, a);
}

static inline bool pexp_attempt_checks_end(const pexp_attempt* a) {
  return !a->scheme || a->scheme->checks_end;
}

#endif
