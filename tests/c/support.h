/* What the C tests share. Each test_*.c is a program that ends with status 0 if all its checks hold. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <math.h>
#include <nativesem.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int32_t)(sizeof(array) / sizeof *(array)))
#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define CHECK_NEAR(got, expected, tolerance) check_near(got, expected, tolerance, __FILE__, __LINE__)

/* Runs a call that puts its result at OUT, checks its status and that its message holds the text, and frees it. */
#define EXPECT(status, text, call) expect(status, text, call, __FILE__, __LINE__)
#define OUT (&expected_result)

/* Each test has a process of its own, in which the core has not been loaded yet. */
#define RUN(test) run_test(test, #test)

#define CFA "{\"type\": \"cfa\"}"
#define TWO_FACTORS "f =~ x1 + x2 + x3\ng =~ x4 + x5 + x6"

extern __thread nsem_result *expected_result;

void check(bool holds, const char *what, const char *file, int line);
void check_near(double got, double expected, double tolerance, const char *file, int line);
void expect(int32_t status, const char *text, int32_t got, const char *file, int line);
void run_test(void (*test)(void), const char *name);

/* Not on Windows. Runs it in a forked child, which is stopped if it hangs, and gives the status of waitpid. */
int in_child(void (*body)(void));

/* Sets an environment variable as a host would, or with NULL removes it. */
void set_variable(const char *name, const char *value);

/* A seeded stream of whole numbers below the bound. */
uint32_t draw(uint64_t *state, uint32_t bound);

/* A table "data" of correlated columns x1, x2, ..., with a tenth of the cells missing. Release it with free(). */
nsem_table *make_data(int32_t columns, int64_t rows);

/* "f =~ x1 + x2 + ...". Release it with free(). */
char *one_factor(int32_t columns);

/* The test statistic of a fit that must succeed. */
double chisq_of(const char *model, const char *options, const nsem_table *data);

/* A fit that is large enough to start the core's threads and to collect garbage while they run. */
double threaded_chisq(void);

#endif
