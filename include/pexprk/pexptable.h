/* PEXPTable: the coefficients of an exponential Runge-Kutta method, in increment form.
 *
 *   U_i = u + h c_i phi_1(c_i h L) f(u) + h sum_{j=2..i-1} a_ij(h L) D_j,   i = 2..s
 *   D_j = f(U_j) - f(u) - L (U_j - u)
 *
 * The new solution is one more row, with c = 1 and b_j for a_ij. Stages count from 1, and the
 * first column follows from the nodes. Functions return ARK_SUCCESS, or a negative ARK_* flag and
 * a message on stderr. */
#ifndef PEXPRK_PEXPTABLE_H
#define PEXPRK_PEXPTABLE_H

#include <arkode/arkode.h>
#include <pexprk/export.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PEXP_MAX_STAGES 12
#define PEXP_MAX_TABLE_PHI 6   /* the largest k of a phi_k in a table */
#define PEXP_ROW_SOLUTION (-1) /* the row of the weights b_j */
#define PEXP_ROW_EMBEDDED (-2) /* the row of the embedded weights */

typedef struct PEXPTable_* PEXPTable;

typedef struct {
  const char* name; /* "user" for a table that was not loaded */
  int stages;
  int order;
  int embedded_order; /* 0 if there are no embedded weights */
  sunbooleantype rosenbrock;
  const sunrealtype* c; /* `stages` nodes, owned by the table */
} PEXPTableInfo;

/* The name of built-in table number `index`, from 0; NULL past the last. */
PEXPRK_EXPORT const char* PEXPTableName(int index);

/* A copy of a built-in table, which the caller frees; NULL if the name is unknown. */
PEXPRK_EXPORT PEXPTable PEXPTableLoad(const char* name);

/* A table of zeros, which the caller frees. c holds `stages` nodes: 0, then values in (0, 1]. */
PEXPRK_EXPORT PEXPTable PEXPTableCreate(int stages, int order, const sunrealtype* c);

PEXPRK_EXPORT void PEXPTableFree(PEXPTable table);

/* Adds weight * phi_k(c z) to a_ij(z), for 2 <= j < i and 0 < c <= 1. i may also be
 * PEXP_ROW_EMBEDDED, or PEXP_ROW_SOLUTION with c = 1. */
PEXPRK_EXPORT int PEXPTableAddTerm(PEXPTable table, int i, int j, int k, sunrealtype c,
                                   sunrealtype weight);

/* Declares embedded weights of the given order. A table without them gets an error estimate from
 * one more stage, which samples the defect of the dense output. */
PEXPRK_EXPORT int PEXPTableSetEmbeddedOrder(PEXPTable table, int order);

/* Declares a Rosenbrock method: it needs one partition and its exact Jacobian. */
PEXPRK_EXPORT int PEXPTableSetRosenbrock(PEXPTable table, sunbooleantype rosenbrock);

PEXPRK_EXPORT int PEXPTableGetInfo(PEXPTable table, PEXPTableInfo* info);

/* The Butcher tableau at real z, first column included: a is stages x stages by rows, and b has
 * `stages` entries. */
PEXPRK_EXPORT int PEXPTableCoefficients(PEXPTable table, sunrealtype z, sunrealtype* a,
                                        sunrealtype* b);

/* The transformed coefficients at real z, shaped as a and b above. Column 1 multiplies f(u), and
 * column j multiplies f(U_j) - f(u). */
PEXPRK_EXPORT int PEXPTableTransformed(PEXPTable table, sunrealtype z, sunrealtype* alpha,
                                       sunrealtype* beta);

/* R(z_1, ..., z_n) for u' = (lambda_1 + ... + lambda_n) u in n additive partitions, with
 * z_p = h lambda_p. z_im and r_im may be NULL for real values. Partition p is explicit if
 * is_explicit is not NULL and is_explicit[p] is true. */
PEXPRK_EXPORT int PEXPTableStability(PEXPTable table, int n, const sunrealtype* z_re,
                                     const sunrealtype* z_im, const sunbooleantype* is_explicit,
                                     sunrealtype* r_re, sunrealtype* r_im);

#ifdef __cplusplus
}
#endif
#endif
