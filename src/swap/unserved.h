/* The rows of unserved_list.h and cvodes_unserved_list.h, which the build writes: the functions of
 * this SUNDIALS that take an integrator, and that list.h and cvodes_list.h lack. A row is
 *   UNSERVED(package, kind, type, name, integrator, (parameters), (arguments))
 * where the kind says whether the type is that of a FLAG, of another VALUE, or NOTHING. */
#ifndef PEXP_SWAP_UNSERVED_H
#define PEXP_SWAP_UNSERVED_H

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wunused-parameter"

/* Statements that return what a call gives. */
#define RETURN_FLAG(call) return call
#define RETURN_VALUE(call) return call
#define RETURN_NOTHING(call)                                                                       \
  call;                                                                                            \
  return

/* What a function gives when it fails with that flag. ARKODE and CVODE agree on those used here. */
#define FAILED_FLAG(type, flag) (flag)
#define FAILED_VALUE(type, flag) ((void)(flag), (type){0})
#define FAILED_NOTHING(type, flag) (void)(flag)

#endif
