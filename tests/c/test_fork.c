/* A forked child gets its parent's answers, with threads and garbage collection working. */
#include "support.h"

#include <pthread.h>
#include <unistd.h>

static nsem_table *small;
static nsem_result *inherited;
static double expected;
static int depth;

static void fit_and_fork_again(void)
{
    CHECK(threaded_chisq() == expected);
    for (int round = 0; round < 300; round++) {
        chisq_of(TWO_FACTORS, CFA, small);
    }
    if (++depth < 4) {
        CHECK(in_child(fit_and_fork_again) == 0);
        CHECK(threaded_chisq() == expected);
    }
}

static void nested_forks(void)
{
    expected = threaded_chisq();
    fit_and_fork_again();
}

static void use_inherited_result(void)
{
    CHECK(nsem_result_number(inherited, "fit", "nobs") == 100);
    nsem_fitted fitted = {inherited, small, 1};
    EXPECT(NSEM_OK, "", nsem_follow_up("summary", NULL, &fitted, 1, NULL, 0, NULL, NULL, OUT));
    nsem_result_free(inherited);
}

static void fork_without_a_call(void)
{
    CHECK(in_child(use_inherited_result) == 0);
}

static void a_result_outlives_forks(void)
{
    CHECK(nsem_fit(TWO_FACTORS, CFA, small, 1, NULL, NULL, &inherited) == NSEM_OK);
    CHECK(in_child(fork_without_a_call) == 0);
}

static void *keep_fitting(void *threaded)
{
    while (threaded ? threaded_chisq() > 0 : chisq_of(TWO_FACTORS, CFA, small) > 0) {
    }
    return NULL;
}

static void fit_once(void)
{
    CHECK(chisq_of(TWO_FACTORS, CFA, small) == expected);
}

static void only_exit(void)
{
}

/* The child may inherit the runtime in the middle of a collection, or with its locks held. */
static void forks_while_other_threads_are_in_calls(void)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, keep_fitting, NULL) == 0);
    CHECK(pthread_create(&thread, NULL, keep_fitting, "threaded") == 0);
    expected = chisq_of(TWO_FACTORS, CFA, small);
    for (int round = 0; round < 100; round++) {
        CHECK(in_child(round % 2 ? fit_once : only_exit) == 0);
    }
}

int main(void)
{
    small = make_data(6, 100);
    RUN(nested_forks);
    RUN(a_result_outlives_forks);
    RUN(forks_while_other_threads_are_in_calls);
}
