/* When to search for the structure of f, and which form of it to use. */
#ifndef PEXP_POLICY_STRUCTURE_H
#define PEXP_POLICY_STRUCTURE_H

#include "expsol/auto/cost.h"
#include "problem/found/found.h"
#include "trace.h"

/* Below this size a dense matrix costs as little as any other. */
enum { PEXP_SMALLEST_SEARCHED = 33 };

/* What a partition goes without for want of memory. Each level includes those before it, and they
 * are in the order of the time that they usually cost. */
typedef enum {
  PEXP_NO_ECONOMY,
  PEXP_NO_STRUCTURE,
  PEXP_SHORT_BASIS,
  PEXP_NO_SOLVES,
  PEXP_NO_ENTRIES
} pexp_economy;

typedef struct {
  pexp_economy economy;
  bool closed;         /* no search is to come */
  double least_budget; /* of the next search */
  double calls;        /* that the operator had cost at the last one */
  double stiffness;    /* the largest that a check of the operator has shown */
  pexp_cost factors;   /* of the Jacobian that was found, in ns */
  long next_review, pause;
  bool doubted; /* a check has found the operator wanting */
  int doubts;   /* of the whole Jacobian, so far */
  bool inexact; /* and not just a part of the Jacobian, as it was meant to be */
  struct {
    double handicap; /* by how much shorter than foreseen a form's steps have proved */
    double h;        /* at about this step size, or 0 */
  } measured[PEXP_FORMS];
  struct {
    long steps;
    double h;
  } last; /* review */
  struct {
    bool open;      /* of the whole Jacobian beside another form, or the reverse */
    pexp_form from; /* which it has interrupted */
    double h;       /* of that form */
    long next;
  } trial;
} pexp_structure_policy;

/* --- The search. Work is in calls of f. --- */

typedef struct {
  double calls;       /* that the operator has cost so far, or their worth */
  double each_step;   /* and in the last step */
  double h, distance; /* the next step, and the time that is known to lie ahead */
  bool named;         /* the program has said that there is a structure */
  bool linear;        /* or that f is linear */
} pexp_search_facts;

double pexp_calls_of_operator(const PEXPPartitionStats* stats);

/* What a search may cost now: 0 if none is due. */
pexp_search pexp_search_terms(const pexp_structure_policy* state, const pexp_search_facts* facts);

void pexp_note_search(pexp_structure_policy* state, const pexp_search_facts* facts,
                      const pexp_search* search, int outcome);

/* --- The form --- */

bool pexp_review_is_due(const pexp_structure_policy* state, long steps);

/* Whether a structure that does not hold is worth one more repair. They grow rare as the run goes
 * on. */
bool pexp_repair_pays(int repairs, long steps);

/* Whether the whole Jacobian has been found wanting too often. Entries that are so large that the
 * slow rates are lost in their rounding pass every review, and yet hold the steps back. */
bool pexp_structure_fails(pexp_structure_policy* state, pexp_form form, long steps, double h);

typedef struct {
  long steps;
  double h, distance;
  pexp_form form; /* of the last step */
  bool allowed[PEXP_FORMS];
  bool given_matrix;  /* PEXP_AS_GIVEN has the user's, and not products */
  double given_calls; /* or that many calls of f fill it */
  double unknowns, entries;
  double varying, colours, cell_size;
  double uneven; /* the part of the constants that follow no stencil */
  pexp_found_rates rates;
  bool across_ranks; /* so that transport is known by quotients alone */
  bool stands_in;    /* the options allow the methods of rodas.h */
  bool rosenbrock;   /* the whole Jacobian would allow such a method */
} pexp_form_facts;

/* The form for the steps up to the next review. It may change *next_h. */
pexp_form pexp_choose_form(pexp_structure_policy* state, const pexp_form_facts* facts,
                           double* next_h, const pexp_trace* trace);

const char* pexp_form_name(pexp_form form);

#endif
