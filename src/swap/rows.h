/* The rows of list.h and cvodes_list.h. A row names a group of prefixes, the rest of the name, and
 * the types of the arguments after the memory pointer. In its expression the object is m and those
 * arguments are a, b, c and so on. The file that includes a list says what a row becomes, by
 * defining IN_ARKODE and IN_CVODE (name, translation of the flag, expression, types). */
#ifndef PEXP_SWAP_ROWS_H
#define PEXP_SWAP_ROWS_H

#include "compat.h"

/* --- Argument lists, from (anything, type...): C11 wants one argument for an ellipsis. --- */

#define PICK(x, t1, t2, t3, t4, t5, t6, t7, t8, t9, t10, choice, ...) choice
#define EACH(with, ...)                                                                            \
  PICK(__VA_ARGS__, EACH10, EACH9, EACH8, EACH7, EACH6, EACH5, EACH4, EACH3, EACH2, EACH1,         \
       EACH0, )                                                                                    \
  (with, __VA_ARGS__)
#define EACH0(w, x)
#define EACH1(w, x, A) w(A, a)
#define EACH2(w, x, A, B) EACH1(w, x, A) w(B, b)
#define EACH3(w, x, A, B, C) EACH2(w, x, A, B) w(C, c)
#define EACH4(w, x, A, B, C, D) EACH3(w, x, A, B, C) w(D, d)
#define EACH5(w, x, A, B, C, D, E) EACH4(w, x, A, B, C, D) w(E, e)
#define EACH6(w, x, A, B, C, D, E, F) EACH5(w, x, A, B, C, D, E) w(F, f)
#define EACH7(w, x, A, B, C, D, E, F, G) EACH6(w, x, A, B, C, D, E, F) w(G, g)
#define EACH8(w, x, A, B, C, D, E, F, G, H) EACH7(w, x, A, B, C, D, E, F, G) w(H, h)
#define EACH9(w, x, A, B, C, D, E, F, G, H, I) EACH8(w, x, A, B, C, D, E, F, G, H) w(I, i)
#define EACH10(w, x, A, B, C, D, E, F, G, H, I, J)                                                 \
  EACH8(w, x, A, B, C, D, E, F, G, H) w(I, i) w(J, j)
#define AS_PARAMETER(type, name) , type name
#define AS_ARGUMENT(type, name) , name
#define PARAMETERS(...) (void* mem EACH(AS_PARAMETER, __VA_ARGS__))
#define ARGUMENTS(...) (mem EACH(AS_ARGUMENT, __VA_ARGS__))

#if PEXP_SUNDIALS_VERSION >= 70100
#define SHARED(...) IN_ARKODE(__VA_ARGS__)
#else
#define SHARED(...)
#endif

/* --- Groups of prefixes: A is ARKStep, E ERKStep, O ARKode and C CVode. _LS marks the flags of the
 * linear solver interface. --- */

#define A(name, ...) IN_ARKODE(ARKStep##name, , __VA_ARGS__)
#define E(name, ...) IN_ARKODE(ERKStep##name, , __VA_ARGS__)
#define O(name, ...) SHARED(ARKode##name, , __VA_ARGS__)
#define C(name, ...) IN_CVODE(CVode##name, pexp_cvode_flag, __VA_ARGS__)
#define AE(...) A(__VA_ARGS__) E(__VA_ARGS__)
#define AO(...) A(__VA_ARGS__) O(__VA_ARGS__)
#define EC(...) E(__VA_ARGS__) C(__VA_ARGS__)
#define AEO(...) AE(__VA_ARGS__) O(__VA_ARGS__)
#define AEC(...) AE(__VA_ARGS__) C(__VA_ARGS__)
#define AOC(...) AO(__VA_ARGS__) C(__VA_ARGS__)
#define AEOC(...) AEO(__VA_ARGS__) C(__VA_ARGS__)
#define AO_LS(name, ...)                                                                           \
  IN_ARKODE(ARKStep##name, linear_flag, __VA_ARGS__) SHARED(ARKode##name, linear_flag, __VA_ARGS__)
#define C_LS(name, ...) IN_CVODE(CVode##name, linear_flag, __VA_ARGS__)
#define AOC_LS(...) AO_LS(__VA_ARGS__) C_LS(__VA_ARGS__)
/* The prefixes ARK and CV of the modules. */
#define CV(name, ...) IN_CVODE(CV##name, linear_flag, __VA_ARGS__)
#define ARK_CV(name, ...) IN_ARKODE(ARK##name, linear_flag, __VA_ARGS__) CV(name, __VA_ARGS__)

/* --- Kinds of row --- */

#define HEAD(x, ...) x
#define FIRST(...) HEAD(__VA_ARGS__, )
#define ROW(group, ...) group(__VA_ARGS__)
#define PASTE(x, y) x##y
#define NAMESAKE(name) PASTE(PEXPStep, name)

/* (group, name, expression, type...) */
#define WORKS(group, name, ...) ROW(group, name, FIRST(__VA_ARGS__), (__VA_ARGS__))
/* (group, name, type...): it works, as PEXPStep's function of that name. */
#define SAME(group, ...)                                                                           \
  ROW(group, FIRST(__VA_ARGS__), NAMESAKE(FIRST(__VA_ARGS__)) ARGUMENTS(__VA_ARGS__), (__VA_ARGS__))
/* The expression of a getter. */
#define GIVE(value)                                                                                \
  (a ? (*a = (value), 0) : pexp_swap_fail(m, function, ARK_ILL_INPUT, "the output is NULL"))

/* (group, name, count): it works, and writes that count. */
#define COUNTS(group, name, count) WORKS(group, name, pexp_swap_give(m, function, a, count), long*)

/* (group, name, type...) */
#define NO_EFFECT(group, ...) ROW(group, FIRST(__VA_ARGS__), 0, (__VA_ARGS__))
/* (group, name): a statistic, or a pair of sizes, of something that PEXPStep does not have. */
#define ZERO(group, name) COUNTS(group, name, 0)
#define ZEROS(group, name)                                                                         \
  WORKS(group, name, pexp_swap_give_pair(m, function, a, 0, b, 0), long*, long*)

/* (group, name, reason, type...) */
#define REFUSAL(reason) pexp_swap_fail(m, function, ARK_ILL_INPUT, "PEXPStep has no %s", reason)
#define REFUSED(group, name, ...) ROW(group, name, REFUSAL(FIRST(__VA_ARGS__)), (__VA_ARGS__))
/* The same, unless the first argument is NULL, which turns the feature off. */
#define REFUSED_IF_SET(group, name, ...)                                                           \
  ROW(group, name, a ? REFUSAL(FIRST(__VA_ARGS__)) : 0, (__VA_ARGS__))

#endif
