/* A partition's structure: its search, its review, and the change from one form to another. */
#ifndef PEXP_FORMS_H
#define PEXP_FORMS_H

#include "problem/linearise.h"
#include "problem/problem.h"

/* Whether the program has said where the entries lie: by a sparse matrix that it does not fill, or
 * by a preconditioner of SUNDIALS' own. */
bool pexp_names_structure(const pexp_partition* part);

/* Searches for the structure, or for what has changed in it. *outcome is a pexp_search_outcome.
 * Like the next, it needs fi at the point in part->at.fi. */
int pexp_search_structure(pexp_partition* part, const pexp_point* point, pexp_search* search,
                          int* outcome);

/* Refreshes the Jacobian at the point, and tells whether it holds. */
int pexp_review_structure(pexp_partition* part, const pexp_point* point, bool* holds);

/* Gives partition p a form. Only a single partition can be split. */
int pexp_problem_reform(pexp_problem* problem, int p, pexp_form form);

#endif
