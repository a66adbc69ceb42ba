/* Marks the functions that the shared library exports. */
#ifndef PEXPRK_EXPORT_H
#define PEXPRK_EXPORT_H

#if defined(__GNUC__)
#define PEXPRK_EXPORT __attribute__((visibility("default")))
#else
#define PEXPRK_EXPORT
#endif

#endif
