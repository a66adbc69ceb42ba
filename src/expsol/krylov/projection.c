/* The exponential of the reduced matrix, bordered so that its last columns are phi_k(tA) e_1
 * (Sidje, "Expokit", 1998). */
#include "expsol/krylov/projection.h"

#include "small/phi.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { USUAL_OUTPUTS = 16 };

static size_t largest_order(int capacity) {
  return pexp_padded((size_t)capacity + SUNEXP_MAX_PHI + 1);
}

int pexp_projection_reserve(pexp_core* s, pexp_projection* p, int capacity, int outputs) {
  const size_t n = largest_order(capacity), matrices = 2 * n * n + pexp_chain_workspace(n, 0);
  const size_t count = outputs > USUAL_OUTPUTS ? (size_t)outputs : USUAL_OUTPUTS;
  p->output = pexp_buffer_reserve(&p->outputs, count, sizeof *p->output);
  double* const numbers =
      pexp_buffer_reserve(&p->numbers, matrices + 2 * count * (size_t)capacity, sizeof *numbers);
  if (!p->output || !numbers) return pexp_core_no_memory(s);
  for (size_t o = 0; o < count; o++) {
    p->output[o].y = numbers + matrices + 2 * o * (size_t)capacity;
    p->output[o].kept = p->output[o].y + capacity;
  }
  return 0;
}

void pexp_projection_free(pexp_projection* p) {
  pexp_buffer_free(&p->outputs);
  pexp_buffer_free(&p->numbers);
}

typedef struct {
  const double* E;
  size_t n, m;
  double norm;
} exponential;

static const double* phi_column(const exponential* e, int k) {
  return e->E + (k ? e->m + (size_t)k - 1 : 0) * e->n;
}

static exponential exponentiate(pexp_core* s, pexp_projection* p, const pexp_reduced* A,
                                double time, int kmax) {
  const size_t m = (size_t)A->m, order = m + (size_t)kmax, n = pexp_padded(order);
  double* const Z = p->numbers.data;
  const double t = time / A->unit, early = s->one_chain ? 1 : t; /* the factor that enters here */
  memset(Z, 0, n * n * sizeof *Z);
  for (size_t j = 0; j < m; j++)
    for (size_t i = 0; i < m; i++) {
      Z[j * n + i] = early * A->entries[j * (size_t)A->rows + i];
      p->raw_norm = fmax(p->raw_norm, fabs(t * A->entries[j * (size_t)A->rows + i]));
    }
  for (size_t j = m; j < order; j++) Z[j * n + (j == m ? 0 : j - 1)] = early / t;
  const pexp_phi_job job = {s->op.kernel,  n,           Z, t / early, 0, Z + n * n, NULL,
                            Z + 2 * n * n, s->one_chain};
  return (exponential){job.phi, n, m, pexp_phi_matrix(&job)};
}

static double length_of(const double* x, size_t m) {
  double sum = 0;
  for (size_t i = 0; i < m; i++) sum += x[i] * x[i];
  return sqrt(sum);
}

/* The last coordinate may be passing through zero, so its rate of change counts as well. */
static double residual_size(const pexp_reduced* A, const exponential* e, double time,
                            const double* y) {
  double rate = 0;
  for (size_t j = 0; j < e->m; j++) rate += A->entries[j * (size_t)A->rows + e->m - 1] * y[j];
  return fmax(fabs(y[e->m - 1]), fabs(rate * time / A->unit) / fmax(e->norm, A->m));
}

static void add_term(pexp_projected_output* out, const pexp_reduced* A, const exponential* e,
                     const SUNExpTerm* t) {
  const double* const y = phi_column(e, t->k);
  const double size = fabs(t->weight), span = fabs(t->time / A->unit);
  for (size_t i = 0; i < e->m; i++) out->y[i] += t->weight * y[i];
  out->integral += size * span * fabs(phi_column(e, t->k + 1)[e->m - 1]);
  out->endpoint += size * span * residual_size(A, e, t->time, y) / (t->k + 1);
  out->weight += size * pexp_inverse_factorial(t->k);
  out->scale += size * fmax(pexp_inverse_factorial(t->k), length_of(y, e->m));
}

void pexp_projection_evaluate(pexp_core* s, pexp_projection* p, const pexp_reduced* A,
                              const pexp_request* r, bool last_only) {
  const double last = pexp_request_time(r);
  const int kmax = pexp_request_kmax(r) + 1;
  p->growth = 1;
  p->norm = p->raw_norm = 0;
  for (pexp_projected_output* out = p->output; out < p->output + r->outputs; out++) {
    *out = (pexp_projected_output){.y = out->y, .kept = out->kept};
    memset(out->y, 0, (size_t)A->m * sizeof *out->y);
  }
  for (int i = 0; i < r->terms; i++) {
    const double time = r->term[i].time;
    if ((last_only && time != last) || !pexp_request_first_at_time(r, i)) continue;
    const exponential e = exponentiate(s, p, A, time, kmax);
    p->norm = fmax(p->norm, e.norm);
    for (size_t j = 0; j < e.m; j++) p->growth = fmax(p->growth, length_of(e.E + j * e.n, e.m));
    for (const SUNExpTerm* t = r->term + i; t < r->term + r->terms; t++)
      if (t->time == time) add_term(&p->output[t->output], A, &e, t);
  }
}

static void add_outputs(pexp_core* s, const pexp_projection* p, pexp_arnoldi* a,
                        const pexp_request* r) {
  const int m = a->size;
  N_Vector first = a->V[0], next = a->V[m];
  for (int o = 0; o < r->outputs; o++) {
    if (p->output[o].scale == 0) continue;
    /* The output must lead the sum, so V[0] moves to the end. */
    a->V[0] = r->w[o];
    a->V[m] = first;
    for (int i = 1; i <= m; i++) a->factors[i] = a->beta * p->output[o].y[i % m];
    a->factors[0] = 1;
    pexp_vec_combine(s->op.kernel, m + 1, a->factors, a->V, r->w[o]);
  }
  a->V[0] = first;
  a->V[m] = next;
}

/* No norm tells how sensitive the exponential of a non-normal matrix is, so this tries it out. */
static double measured_rounding(pexp_core* s, pexp_projection* p, const pexp_request* r, size_t m,
                                pexp_reduce_fn reduce, void* self) {
  double worst = 0;
  for (int o = 0; o < r->outputs; o++) memcpy(p->output[o].kept, p->output[o].y, m * sizeof worst);
  for (int trial = 1; trial <= 2; trial++) {
    const pexp_reduced disturbed = reduce(self, trial);
    pexp_projection_evaluate(s, p, &disturbed, r, false);
    for (pexp_projected_output* out = p->output; out < p->output + r->outputs; out++) {
      for (size_t i = 0; i < m; i++) out->y[i] -= out->kept[i];
      const double change = length_of(out->y, m);
      worst = isnan(change) ? INFINITY : fmax(worst, change);
    }
  }
  return 4 * worst;
}

void pexp_projection_assemble(pexp_core* s, pexp_projection* p, pexp_arnoldi* a,
                              const pexp_request* r, pexp_reduce_fn reduce, void* self) {
  add_outputs(s, p, a, r);
  if (!r->rounding) return;
  const double usual_condition = 30; /* of the exponential of a small matrix of modest norm */
  const double unit = a->beta * a->largest_norm;
  double error = 0;
  bool doubtful = false;
  for (int o = 0; o < r->outputs; o++) {
    const double own = 2 * DBL_EPSILON * pexp_projection_gain(p, o);
    error = fmax(error, own);
    doubtful = doubtful ||
               own * unit * (usual_condition + p->raw_norm) * pexp_projection_peak(p) > r->tol[o];
  }
  if (doubtful) error += measured_rounding(s, p, r, (size_t)a->size, reduce, self);
  pexp_request_note_rounding(r, 0, unit * error);
}
