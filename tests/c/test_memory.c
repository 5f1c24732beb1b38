/* Memory stays flat, goes back to the system, and may be capped. The caps are tried on Linux, and nothing on macOS. */
#include "support.h"

#define MB ((size_t)1 << 20)

#ifdef _WIN32
#include <windows.h>

#include <psapi.h>

static size_t resident_bytes(void)
{
    PROCESS_MEMORY_COUNTERS counters;
    CHECK(K32GetProcessMemoryInfo(GetCurrentProcess(), &counters, sizeof counters) && counters.WorkingSetSize > 0);
    return counters.WorkingSetSize;
}
#elif defined(__linux__)
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static size_t resident_bytes(void)
{
    size_t pages = 0;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm && fscanf(statm, "%*s %zu", &pages) == 1);
    fclose(statm);
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}

static void cap(size_t bytes)
{
    CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}) == 0);
}
#endif

#ifndef __APPLE__
static void flat_over_100000_fits(void)
{
    nsem_table *data = make_data(4, 30);
    size_t settled = 0;
    for (int round = 0; round < 100000; round++) {
        chisq_of("f =~ x1 + a*x2 + a*x3", CFA, data);
        settled = round == 10000 ? resident_bytes() : settled;
    }
    CHECK(settled < 100 * MB && resident_bytes() < settled + 4 * MB);
}

/* The core holds each level as a string, so this input costs it two bytes for each of these. */
static int32_t call_with_text_of(size_t megabytes, size_t piece)
{
    static char text[MB + 1];
    static const char *levels[8000];
    size_t count = megabytes * MB / piece;
    memset(text, 'x', piece);
    for (size_t k = 0; k < count; k++) {
        levels[k] = text;
    }
    nsem_column column = {"x", NULL, levels, (int32_t)count, NSEM_TEXT};
    return nsem_call("build", NULL, &(nsem_table){"data", &column, 0, 1, NSEM_FRAME}, 1, NULL, NULL, OUT);
}

static void a_large_heap_goes_back(void)
{
    EXPECT(NSEM_OK, "", call_with_text_of(200, MB));
    CHECK(resident_bytes() < 50 * MB);
}
#endif

#ifdef __linux__
static void fit_small(void)
{
    chisq_of(TWO_FACTORS, CFA, make_data(6, 100));
}

static void works_when_the_host_has_taken_most_of_a_cap(void)
{
    cap(4000 * MB);
    CHECK(mmap(NULL, 2500 * MB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
    threaded_chisq();
    CHECK(in_child(fit_small) == 0);
}

/* The core's heap is reserved by then, but no room is left for a thread's stack. */
static void works_when_no_thread_can_be_started(void)
{
    cap(1000 * MB);
    fit_small();
    void *spare = mmap(NULL, 5 * MB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    while (mmap(NULL, MB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED) {
    }
    CHECK(munmap(spare, 5 * MB) == 0);
    threaded_chisq();
}

static size_t capped_at, piece_size;

static void run_out(void)
{
    cap(capped_at);
    EXPECT(NSEM_OUT_OF_MEMORY, "memory", call_with_text_of(2000, piece_size));
    fit_small();
}

/* The collector keeps small and large pieces apart, and only small ones fill the heap to its top. */
static void running_out_is_an_error(void)
{
    for (capped_at = 400 * MB; capped_at <= 1000 * MB; capped_at += 150 * MB) {
        for (piece_size = MB / 4; piece_size <= MB; piece_size *= 4) {
            CHECK(in_child(run_out) == 0);
        }
    }
}

static void too_small_a_cap_is_an_error(void)
{
    cap(100 * MB);
    EXPECT(NSEM_OUT_OF_MEMORY, "ulimit -v", nsem_call("build", NULL, NULL, 0, NULL, NULL, OUT));
}

static char *padded(const char *start, char filling, size_t size)
{
    char *text = calloc(size + 1, 1);
    CHECK(text);
    return memcpy(memset(text, filling, size), start, strlen(start));
}

static void input_past_the_limits_is_refused_under_a_cap(void)
{
    cap(1000 * MB);
    nsem_table *data = make_data(1001, 10);
    const char *cases[][2] = {
        {padded(TWO_FACTORS, ' ', 11 * MB), "10 MB"},
        {padded(TWO_FACTORS, '\n', 60 * MB), "10 MB"},
        {padded(TWO_FACTORS, ' ', 300 * MB), "10 MB"},
        {padded("x1 ~ a*x2\nb := ", '(', MB), "200"},
        {one_factor(1001), "000"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        EXPECT(NSEM_REFUSED, cases[i][1], nsem_fit(cases[i][0], CFA, data, 1, NULL, NULL, OUT));
    }
    fit_small();
}
#endif

int main(void)
{
#ifndef __APPLE__
    RUN(a_large_heap_goes_back);
    RUN(flat_over_100000_fits);
#endif
#ifdef __linux__
    RUN(too_small_a_cap_is_an_error);
    RUN(running_out_is_an_error);
    RUN(works_when_the_host_has_taken_most_of_a_cap);
    RUN(works_when_no_thread_can_be_started);
    RUN(input_past_the_limits_is_refused_under_a_cap);
#endif
}
