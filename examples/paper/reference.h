/* The solution at the end time, against which errors are measured. y is a serial vector. */
#ifndef REFERENCE_H
#define REFERENCE_H

#include "problem.h"

/* Each integrates at that relative and absolute tolerance, and is false if it fails. Progress goes
 * to `progress` unless that is NULL. */
bool reference_by_cvode(problem* p, double tolerance, N_Vector y, FILE* progress);
bool reference_by_pexprk(problem* p, double tolerance, N_Vector y, FILE* progress);

/* A file of raw values. Loading is false if it is absent or has another length. */
bool reference_load(const char* path, N_Vector y);
bool reference_save(const char* path, N_Vector y);

#endif
