#include "problem/found/prober.h"

#include "message.h"

#include <math.h>
#include <string.h>

bool pexp_prober_open(pexp_prober* p, const pexp_quotient* q, pexp_local_copies* copies,
                      const N_Vector* work) {
  *p = (pexp_prober){.q = q, .copies = copies, .n = copies->n, .value = work[2]};
  double** const arrays[] = {&p->state, &p->step, &p->base, &p->base_value, &p->point};
  const size_t count = sizeof arrays / sizeof *arrays;
  double* const room = pexp_buffer_reserve(&p->storage, count * p->n + 1, sizeof *room);
  if (!room) return false;
  for (size_t k = 0; k < count; k++) *arrays[k] = room + k * p->n;
  pexp_quotient_generic_point(q, false, work[0], work[1], work[2]);
  pexp_vec_pack(work[0], p->state);
  pexp_vec_pack(work[1], p->step);
  return true;
}

void pexp_prober_close(pexp_prober* p) { pexp_buffer_free(&p->storage); }

int pexp_prober_call(pexp_prober* p) {
  pexp_vec_unpack(p->point, p->q->moved);
  p->calls++;
  const int flag = p->q->evaluate(p->q->data, p->q->moved, p->value);
  p->result = pexp_local_open(p->copies, 0, p->value);
  return flag;
}

int pexp_prober_settle(pexp_prober* p) {
  PEXP_TRY(pexp_prober_call(p));
  memcpy(p->base, p->point, p->n * sizeof *p->base);
  memcpy(p->base_value, p->result, p->n * sizeof *p->base);
  return !isfinite(pexp_vec_norm(p->q->kernel, p->value, NULL));
}

int pexp_prober_move(pexp_prober* p, bool far) {
  for (size_t j = 0; j < p->n; j++)
    p->point[j] = p->state[j] + (far ? 2 + 2 * pexp_scatter(j, 0) : 1) * p->step[j];
  return pexp_prober_settle(p);
}

int pexp_prober_start(pexp_prober* p, bool* repeats) {
  int flag = pexp_prober_move(p, false);
  for (size_t j = 0; j < p->n && flag > 0; j++) p->step[j] = -p->step[j];
  if (flag > 0) flag = pexp_prober_move(p, false);
  PEXP_TRY(flag);
  PEXP_TRY(pexp_prober_call(p));
  *repeats = true;
  for (size_t i = 0; i < p->n; i++) *repeats &= !pexp_prober_changed(p, i);
  return 0;
}

int pexp_prober_nudge(pexp_prober* p, size_t j) {
  if (j < p->n) p->point[j] += p->step[j];
  const int flag = pexp_prober_call(p);
  if (j < p->n) p->point[j] = p->base[j];
  return flag;
}
