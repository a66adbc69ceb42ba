/* The search for a Jacobian's pattern and constants, from the cheapest way to the most general. */
#ifndef PEXP_SEARCH_H
#define PEXP_SEARCH_H

#include "problem/found/entries.h"

typedef struct {
  double budget;         /* in calls of f, with the other work counted as such */
  double budget_by_rate; /* or this times the root of a rate that the samples show */
  double least_budget;   /* receives what a search that was too dear would need */
  bool has_guess;        /* the matrix holds a pattern to try first */
} pexp_search;

/* Leaves the constants in A, and returns as the functions of pattern.h do. */
int pexp_search_entries(pexp_prober* p, pexp_search* search, pexp_csr* A);

/* Why a search ended so. */
const char* pexp_search_reason(int outcome);

/* A gains the entries of an earlier matrix of constants. Those that differ vary from now on, and so
 * do all of a row that has `failed` a check and shows no difference. False if memory is short. */
bool pexp_keep_entries(pexp_csr* A, const pexp_csr* earlier, const bool* failed);

#endif
