/* How each model problem fills in its struct, whose name and n are set. False if memory is short.
 */
#ifndef CATALOGUE_H
#define CATALOGUE_H

#include "problem.h"

#ifdef _OPENMP
#define PARALLEL_FOR _Pragma("omp parallel for num_threads(p->threads) if (p->threads > 1)")
#else
#define PARALLEL_FOR
#endif

bool gray_scott(problem* p);
bool gray_scott_mild(problem* p);
bool allen_cahn(problem* p);
bool brusselator(problem* p);
bool advection(problem* p);

bool allen_cahn_3d(problem* p);
bool variable_diffusion(problem* p);
bool shuffled(problem* p);
bool wave(problem* p);
bool stiff_line(problem* p);
bool robertson(problem* p);
bool plate_and_wire(problem* p);

bool smog(problem* p);
bool smog_wall(problem* p);
bool fast_brusselator(problem* p);
bool oregonator(problem* p);
bool graded(problem* p);

/* The five-point transport of one n x n field, and its rows. */
void grid_transport(const problem* p, double diffusion, const double* u, double* out);
void grid_row(const problem* p, double diffusion, long first, long point, problem_row* row);

/* u' = u - u^3, at every unknown. */
void add_double_well(const problem* p, const double* y, double* out);
void add_double_well_row(const problem* p, const double* y, long i, problem_row* row);

#endif
