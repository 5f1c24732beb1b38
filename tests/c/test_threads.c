/* Calls from several threads, and their progress callbacks. */
#include "support.h"

#include <pthread.h>

static nsem_table *small;

static void *fit_repeatedly(void *chisq)
{
    double first = chisq_of(TWO_FACTORS, CFA, small);
    for (int round = 0; round < 100; round++) {
        CHECK(chisq_of(TWO_FACTORS, CFA, small) == first);
        EXPECT(NSEM_REFUSED, "nowhere", nsem_fit("x1 ~ nowhere", CFA, small, 1, NULL, NULL, OUT));
    }
    *(double *)chisq = first;
    return NULL;
}

static void *fit_threaded(void *chisq)
{
    *(double *)chisq = threaded_chisq();
    return NULL;
}

/* The threads also race to load the core, and have the small stack that macOS gives by default. */
static void many_threads_get_the_same_answers(void)
{
    pthread_t threads[16];
    double chisq[16];
    pthread_attr_t attributes;
    CHECK(pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, 512 << 10) == 0);
    small = make_data(6, 100);
    for (int i = 0; i < COUNT(threads); i++) {
        CHECK(pthread_create(&threads[i], &attributes, i < 2 ? fit_threaded : fit_repeatedly, &chisq[i]) == 0);
    }
    for (int i = 0; i < COUNT(threads); i++) {
        CHECK(pthread_join(threads[i], NULL) == 0);
    }
    double alone[] = {threaded_chisq(), chisq_of(TWO_FACTORS, CFA, small)};
    for (int i = 0; i < COUNT(threads); i++) {
        CHECK(chisq[i] == alone[i >= 2]);
    }
}

typedef struct watcher {
    pthread_t caller;
    int reports;
} watcher;

static int32_t cancel_at_second_report(void *user, const char *step, int64_t done, int64_t total)
{
    watcher *watch = user;
    CHECK(pthread_equal(pthread_self(), watch->caller) && step && done >= 0 && done <= total);
    EXPECT(NSEM_OK, "", nsem_call("build", NULL, NULL, 0, NULL, NULL, OUT));
    return ++watch->reports == 2;
}

/* This fit would take far longer than two reports. */
static void a_callback_cancels_a_long_fit(void)
{
    const char *options[] = {"{\"type\": \"cfa\", \"threads\": 1}", "{\"type\": \"cfa\", \"threads\": 4}"};
    char *model = one_factor(120);
    for (int i = 0; i < COUNT(options); i++) {
        nsem_table *data = make_data(120, 50000);
        watcher watch = {pthread_self(), 0};
        EXPECT(NSEM_CANCELLED, "cancelled", nsem_fit(model, options[i], data, 1, cancel_at_second_report, &watch, OUT));
        CHECK(watch.reports == 2);
        /* A block this large goes back to the system, so a thread that still read it would crash. */
        free(data);
        threaded_chisq();
    }
}

static void a_callback_cancels_an_imputation(void)
{
    const char *options = "{\"m\": 4, \"iterations\": 10000, \"threads\": 2}";
    watcher watch = {pthread_self(), 0};
    nsem_table *data = make_data(12, 50000);
    EXPECT(NSEM_CANCELLED, "cancelled", nsem_call("impute", options, data, 1, cancel_at_second_report, &watch, OUT));
    CHECK(watch.reports == 2);
}

int main(void)
{
    RUN(many_threads_get_the_same_answers);
    RUN(a_callback_cancels_an_imputation);
    RUN(a_callback_cancels_a_long_fit);
}
