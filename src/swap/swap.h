/* What the swap keeps beside a PEXPStep object, and the functions behind list.h.
 * Those that can fail take the name of the function that the program called, and report under it.
 * They return ARK_* flags. */
#ifndef PEXP_SWAP_H
#define PEXP_SWAP_H

#include "step/events.h"
#include "step/workspace.h"

#include <arkode/arkode_arkstep.h>

/* A SUNDIALS built without CVODE and CVODES leaves their names out. */
#if defined(SUNDIALS_CVODE) || defined(SUNDIALS_CVODES)
#define PEXP_HAVE_CVODE
#endif

typedef int (*pexp_project_fn)(double t, N_Vector y, N_Vector correction, double tol,
                               N_Vector error, void* user_data);
typedef int (*pexp_monitor_fn)(void* mem, void* user_data);

typedef struct {
  pexp_project_fn project;
  bool projects_error;
  long interval, last_step;
  int max_fails, fails_in_step;
  double tol;
  long evals, fails;
} pexp_projection;

typedef enum { PEXP_ARKSTEP, PEXP_ERKSTEP, PEXP_CVODE } pexp_package;

typedef struct {
  pexp_package package;   /* the f of the last two is held as fi */
  const char* method;     /* from the environment: it outranks the program's wishes */
  bool awaits_init;       /* between CVodeCreate and CVodeInit */
  int most_order;         /* CVODE's, or 0 */
  int interpolant_degree; /* and below 0 if none was set */
  bool has_no_interpolant;
  bool is_linear, varies, sets_up_always; /* the last two make a linear operator vary */
  pexp_projection projection;
  pexp_monitor_fn monitor;
  long monitor_interval;
} pexp_swap;

static inline pexp_swap* pexp_swap_of(const pexp_step* m) { return m->extension.data; }

/* Reports a message under the name `function`, and yields the flag. */
#define pexp_swap_fail(m, function, flag, ...)                                                     \
  pexp_report(m, function, pexp_fail(&(m)->env.message, flag, __VA_ARGS__))

/* object.c */
/* Gives the object its pexp_swap, unless it has one. */
int pexp_swap_attach(pexp_step* m, const char* function);
void* pexp_swap_create(const char* function, ARKRhsFn fe, ARKRhsFn fi, double t0, N_Vector y0,
                       SUNContext ctx);

/* options.c */

int pexp_swap_set_order(pexp_step* m, int order);
int pexp_swap_set_max_steps(pexp_step* m, long steps);
int pexp_swap_set_defaults(pexp_step* m);
int pexp_swap_set_fixed_step(pexp_step* m, const char* function, double h);
int pexp_swap_set_first_step(pexp_step* m, const char* function, double h);
int pexp_swap_set_interpolant_type(pexp_step* m, const char* function, int type);
int pexp_swap_set_interpolant_degree(pexp_step* m, const char* function, int degree);
int pexp_swap_set_linear(pexp_step* m, bool linear, bool varies);
int pexp_swap_set_setup_frequency(pexp_step* m, int steps);
int pexp_swap_set_nonlinear_solver(pexp_step* m, const char* function, SUNNonlinearSolver solver);
int pexp_swap_set_residual_rhs(pexp_step* m, ARKRhsFn f);
/* Sets a function that is part of f. */
int pexp_swap_set_rhs_hook(pexp_step* m, ARKPostProcessFn* place, ARKPostProcessFn hook);
/* For a preconditioner of SUNDIALS' own, which displaces the program's. */
int pexp_swap_name_band(pexp_step* m, sunindextype lower, sunindextype upper);
/* Also forgets the linear solver, its matrix and their callbacks, which the program may have freed.
 */
int pexp_swap_use_diagonal(pexp_step* m);
int pexp_swap_set_linear_solver(pexp_step* m, SUNLinearSolver LS, SUNMatrix A);

/* arkode.c */
/* Tables choose the order, and which of fe and fi are integrated. One of the two may be absent. */
int pexp_swap_use_tables(pexp_step* m, const char* function, ARKodeButcherTable implicit,
                         ARKodeButcherTable explicit);
int pexp_swap_use_table_numbers(pexp_step* m, const char* function, ARKODE_DIRKTableID implicit,
                                ARKODE_ERKTableID explicit);
int pexp_swap_use_table_names(pexp_step* m, const char* function, const char* implicit,
                              const char* explicit);

/* Unlike PEXPStepReset it keeps the accumulated error. */
int pexp_swap_reset(pexp_step* m, double t, N_Vector y);
/* Refuses an option that would change the equation of an ERKStep object, which has no such. */
int pexp_swap_check_implicit(pexp_step* m, const char* function);

/* From SUNDIALS 7.7 on. */
int pexp_swap_init(pexp_step* m, const char* function);
int pexp_swap_stage_index(pexp_step* m, const char* function, int* stage, int* stages);

/* print.c */

int pexp_swap_print_stats(pexp_step* m, const char* function, FILE* file, SUNOutputFormat format);

/* names.c, from SUNDIALS 7.5 on */
int pexp_swap_read_arkode_options(pexp_step* m, const char* id, const char* file, int argc,
                                  char** argv);
int pexp_swap_read_cvode_options(pexp_step* m, const char* id, const char* file, int argc,
                                 char** argv);

/* statistics.c */
int pexp_swap_give(pexp_step* m, const char* function, long* place, long count);
int pexp_swap_give_pair(pexp_step* m, const char* function, long* first_place, long first,
                        long* second_place, long second);
/* A method of order 5 is also one of any lower order that the program has set as the most. */
int pexp_swap_order(const pexp_step* m);
/* That of the last solve, or else the step, which a solve would be given. */
double pexp_swap_gamma(const pexp_step* m);
/* Between steps it is the state that was last returned. */
N_Vector pexp_swap_state(pexp_step* m);
/* Before the first step, that of the step that was set. */
double pexp_swap_direction(const pexp_step* m);
/* The program's matrix, with the entries of a Jacobian that was found in its stead. */
int pexp_swap_jacobian(pexp_step* m, SUNMatrix* J);
long pexp_swap_linear_setups(pexp_step* m);
long pexp_swap_linear_iterations(pexp_step* m);
/* Calls of fe (partition 0), fi (1) or both (negative). */
int pexp_swap_rhs_evals(pexp_step* m, const char* function, int partition, long* count);
int pexp_swap_ark_stats(pexp_step* m, long* exp_steps, long* acc_steps, long* attempts,
                        long* fe_evals, long* fi_evals, long* setups, long* error_fails);
int pexp_swap_cvode_stats(pexp_step* m, long* steps, long* evals, long* setups, long* error_fails,
                          int* last_order, int* order, double* first_h, double* last_h,
                          double* next_h, double* t);
int pexp_swap_linear_stats(pexp_step* m, long* jac_evals, long* dq_evals, long* iterations,
                           long* fails, long* prec_evals, long* prec_solves, long* jtimes_setups,
                           long* jtimes_evals);
/* The current point, in the shape of the data of a nonlinear system. `factor` may be NULL. */
int pexp_swap_system_data(pexp_step* m, const char* function, double* t, N_Vector* predicted,
                          N_Vector* state, N_Vector* f, double* gamma, double* factor,
                          N_Vector* known, void** user_data);

/* cvode.c */
int pexp_cvode_flag(int flag);
int pexp_cvode_init(pexp_step* m, const char* function, ARKRhsFn f, double t0, N_Vector y0);
int pexp_cvode_reinit(pexp_step* m, const char* function, double t0, N_Vector y0);
int pexp_cvode_resize(pexp_step* m, const char* function, const double* t, const N_Vector* y,
                      int count);
int pexp_cvode_evolve(pexp_step* m, const char* function, double tout, N_Vector yout, double* tret,
                      int itask);
/* ARK_NO_MALLOC before CVodeInit. */
int pexp_cvode_check_init(pexp_step* m, const char* function);
int pexp_cvode_set_most_order(pexp_step* m, const char* function, int order);
int pexp_cvode_set_constraints(pexp_step* m, N_Vector constraints);
int pexp_cvode_set_linsys(pexp_step* m, pexp_plain_linsys_fn linsys);

/* cvodes_flags.c: the name of a flag that only CVODES has, or NULL. */
const char* pexp_cvodes_flag_name(long flag);

/* projection.c */
extern const pexp_projection pexp_projection_defaults;
int pexp_set_projection(pexp_step* m, const char* function, pexp_project_fn project_fn);

#endif
