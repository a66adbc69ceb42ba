/* With g(t) = f(t, u) at the step's first state u, the nodes c_i show the polynomial through the
 * g(t + c_i h). What they miss at another time is
 *
 *   r = g(t + theta h) - sum of l_i(theta) g(t + c_i h).
 *
 * That takes no phi product, and where f does not depend on t, not even the nodes' values. */
#include "method/forcing.h"

#include "method/damping.h"
#include "method/explicit.h"
#include "method/rodas.h"

#include <math.h>

const pexp_nodes* pexp_watched_nodes(const pexp_attempt* a) {
  return a->scheme ? &a->scheme->watched : a->rodas ? &a->rodas->watched : &pexp_explicit_nodes;
}

/* They stay with the stepper, for later samples of the same attempt. */
static int evaluate_nodes(pexp_stepper* s, const pexp_attempt* a, const N_Vector* room) {
  const pexp_nodes* const nodes = pexp_watched_nodes(a);
  int flag = pexp_take(s->env, nodes->count - 1, s->frozen);
  for (int i = 1; i < nodes->count && !flag; i++) {
    pexp_combination g = {0};
    flag = pexp_problem_probe(s->problem, pexp_time_at(a, nodes->c[i]), a->y, room, &g);
    if (!flag) pexp_vec_combine(s->env->kernel, g.count, g.c, g.x, s->frozen[i - 1]);
  }
  if (flag) pexp_give(s->env, nodes->count - 1, s->frozen);
  return flag;
}

/* Sets r, unless f does not vary. The terms are added in the order in which the slope's were, so
 * that an f without t leaves exactly 0. */
static int find_residual(pexp_stepper* s, const pexp_attempt* a, double t, N_Vector first,
                         const N_Vector* room, N_Vector r, bool* varies) {
  const pexp_nodes* const nodes = pexp_watched_nodes(a);
  const pexp_env* const env = s->env;
  pexp_combination g = {0};
  double l[PEXP_MOST_NODES];
  PEXP_TRY(pexp_problem_probe(s->problem, t, a->y, room, &g));
  pexp_include(&g, -1, first);
  *varies = s->frozen[0] || pexp_sum_norm(env->kernel, &g, env->weights, r) != 0;
  if (!*varies) return 0;
  pexp_vec_combine(env->kernel, g.count - 1, g.c, g.x, r);
  if (!s->frozen[0]) PEXP_TRY(evaluate_nodes(s, a, room));
  pexp_lagrange_at(nodes->c, nodes->count, (t - a->t) / a->h, l);
  g = (pexp_combination){1, {1}, {r}};
  for (int i = 0; i < nodes->count; i++) pexp_include(&g, -l[i], i ? s->frozen[i - 1] : first);
  pexp_vec_combine(env->kernel, g.count, g.c, g.x, r);
  return 0;
}

int pexp_sample_forcing(pexp_stepper* s, const pexp_attempt* a, double t, double duration,
                        double enough, pexp_forcing_sample* sample) {
  N_Vector work[1 + PEXP_PROBE_ROOM], sum = NULL, first = NULL;
  *sample = (pexp_forcing_sample){true, NAN};
  PEXP_TRY(pexp_take(s->env, 1 + PEXP_PROBE_ROOM, work));
  int flag = pexp_stepper_whole_slope(s, false, &sum, &first);
  if (!flag) flag = find_residual(s, a, t, first, work + 1, work[0], &sample->varies);
  pexp_give(s->env, 1, &sum);
  pexp_give(s->env, PEXP_PROBE_ROOM, work + 1);
  if (!flag && !sample->varies) sample->error = 0;
  if (!flag && sample->varies)
    flag = pexp_damped_size(s, a, work[0], duration, enough, &sample->error);
  pexp_give(s->env, 1, work);
  return flag < 0 ? flag : 0;
}

int pexp_sample_end(pexp_stepper* s, const pexp_attempt* a, double duration, double enough,
                    double* error) {
  N_Vector work[1 + PEXP_PROBE_ROOM], sum = NULL, last = NULL;
  pexp_combination change = {0};
  PEXP_TRY(pexp_take(s->env, 1 + PEXP_PROBE_ROOM, work));
  int flag = pexp_stepper_whole_slope(s, true, &sum, &last);
  if (!flag) flag = pexp_problem_probe(s->problem, a->t_end, a->y_end, work + 1, &change);
  pexp_include(&change, -1, last);
  if (!flag) pexp_vec_combine(s->env->kernel, change.count, change.c, change.x, work[0]);
  if (!flag) flag = pexp_damped_size(s, a, work[0], duration, enough, error);
  pexp_give(s->env, 1, &sum);
  pexp_give(s->env, 1 + PEXP_PROBE_ROOM, work);
  return flag < 0 ? flag : 0;
}
