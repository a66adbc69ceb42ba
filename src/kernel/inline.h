/* For the loops that are compiled again for each constant argument. */
#ifndef PEXP_INLINE_H
#define PEXP_INLINE_H

#ifdef __GNUC__
#define PEXP_FORCE_INLINE inline __attribute__((always_inline))
#else
#define PEXP_FORCE_INLINE inline
#endif

#endif
