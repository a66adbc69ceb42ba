/* The vectors, solvers and schemes that stepping needs, made to suit the options. */
#ifndef PEXP_WORKSPACE_H
#define PEXP_WORKSPACE_H

#include "step/object.h"

int pexp_prepare(pexp_step* m);
void pexp_release_workspace(pexp_step* m);

/* Brings the partitions' statistics up to date with their solvers. */
void pexp_count_work(pexp_step* m);

/* The most that a partition can go without. */
pexp_economy pexp_last_economy(const pexp_step* m, int p);

/* For vectors that need headroom, checks that the allocations to come would fit. */
int pexp_check_headroom(pexp_step* m);

/* Gives a partition another form, between steps. */
int pexp_reform(pexp_step* m, int p, pexp_form form);

#endif
