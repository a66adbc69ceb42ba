#include "expsol/core/request.h"

#include "small/phi.h"

#include <float.h>
#include <math.h>

double pexp_request_time(const pexp_request* r) {
  double time = 0;
  for (int i = 0; i < r->terms; i++)
    if (fabs(r->term[i].time) > fabs(time)) time = r->term[i].time;
  return time;
}

int pexp_request_kmax(const pexp_request* r) {
  int kmax = 0;
  for (int i = 0; i < r->terms; i++)
    if (r->term[i].k > kmax) kmax = r->term[i].k;
  return kmax;
}

bool pexp_request_first_at_time(const pexp_request* r, int i) {
  for (int j = 0; j < i; j++)
    if (r->term[j].time == r->term[i].time) return false;
  return true;
}

bool pexp_request_first_of_function(const pexp_request* r, const SUNExpTerm* t) {
  for (const SUNExpTerm* earlier = r->term; earlier < t; earlier++)
    if (earlier->time == t->time && earlier->k == t->k) return false;
  return true;
}

double pexp_request_digits(const pexp_request* r) {
  double ratio = 0;
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++)
    ratio = fmax(ratio, fabs(t->weight) * pexp_inverse_factorial(t->k) / r->tol[t->output]);
  return fmax(1, log(fmin(ratio * r->norm, 1 / DBL_EPSILON)));
}

pexp_request pexp_request_select(const pexp_request* r, double sign, double low, double high,
                                 SUNExpTerm* room) {
  pexp_request part = *r;
  part.term = room;
  part.terms = 0;
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++)
    if (sign * t->time > low && sign * t->time <= high && t->weight != 0) room[part.terms++] = *t;
  return part;
}

bool pexp_request_has_time(const pexp_request* r, double time) {
  for (int i = 0; i < r->terms; i++)
    if (r->term[i].time == time) return true;
  return false;
}

void pexp_request_note_rounding(const pexp_request* r, double condition, double absolute) {
  if (!r->rounding) return;
  r->rounding->condition = fmax(r->rounding->condition, condition);
  r->rounding->absolute += absolute;
}
