/* What the tests share: checks that count their failures, a context, and seeded random numbers. */
#ifndef CHECK_H
#define CHECK_H

#include <stdbool.h>
#include <stdint.h>
#include <sundials/sundials_context.h>
#include <sundials/sundials_nvector.h>

/* Each prints where it failed, and yields whether it held. NaN fails every comparison. */
#define CHECK(condition) check_that((condition), __FILE__, __LINE__, "%s", #condition)
#define CHECK_MSG(condition, ...) check_that((condition), __FILE__, __LINE__, __VA_ARGS__)
#define CHECK_EQ(got, want) check_equal((long)(got), (long)(want), __FILE__, __LINE__, #got)
#define CHECK_NEAR(got, want, tol) check_near((got), (want), (tol), __FILE__, __LINE__, #got)
#define CHECK_BELOW(got, bound) check_below((got), (bound), __FILE__, __LINE__, #got)

bool check_that(bool held, const char* file, int line, const char* format, ...)
    __attribute__((format(printf, 4, 5)));
bool check_equal(long got, long want, const char* file, int line, const char* text);
bool check_near(double got, double want, double tol, const char* file, int line, const char* text);
bool check_below(double got, double bound, const char* file, int line, const char* text);

/* Made at the first call, and freed by check_summary. */
SUNContext test_context(void);

/* The exit status for main: 0 if checks ran and all of them held. */
int check_summary(void);

/* A serial vector of these values, or of zeros if they are NULL. */
N_Vector test_vector(long n, const double* values);

/* Uniform in [0, 1). */
double random_unit(uint64_t* state);

#endif
