/* CVODE's declarations, from CVODES where a SUNDIALS has that alone. One with neither leaves the
 * names out. */
#ifndef PEXP_CVODE_HEADERS_H
#define PEXP_CVODE_HEADERS_H

/* Another SUNDIALS may lie on the include path, so this asks the configuration. */
#include <sundials/sundials_config.h>

#if defined(SUNDIALS_CVODE)
#include <cvode/cvode.h>
#include <cvode/cvode_bandpre.h>
#include <cvode/cvode_bbdpre.h>
#include <cvode/cvode_diag.h>
#if SUNDIALS_VERSION_MAJOR < 7
#include <cvode/cvode_direct.h>
#include <cvode/cvode_spils.h>
#endif
#elif defined(SUNDIALS_CVODES)
#define PEXP_CVODES_ALONE
#include <cvodes/cvodes.h>
#include <cvodes/cvodes_bandpre.h>
#include <cvodes/cvodes_bbdpre.h>
#include <cvodes/cvodes_diag.h>
#if SUNDIALS_VERSION_MAJOR < 7
#include <cvodes/cvodes_direct.h>
#include <cvodes/cvodes_spils.h>
#endif
#endif

#endif
