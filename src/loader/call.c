/* The calls of nativesem.h, as requests to the core. */
#include "loader.h"

#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>
#define DEFAULT_MXCSR 0x1F80
#endif

const char *nsem_version(void)
{
    return NSEM_VERSION;
}

static int32_t fail(int32_t status, const char *message, nsem_result **result)
{
    if (result) {
        *result = result_failure(status, message);
        return (*result)->status;
    }
    return status;
}

/* The host may trap on NaN or flush tiny numbers to zero; neither may reach the statistics. mingw's fesetenv leaves
 * the SSE control word alone, so that is set by hand. */
static nsem_result *run_in_default_mode(const core_request *request)
{
    fenv_t host;
    fegetenv(&host);
#ifdef DEFAULT_MXCSR
    unsigned host_mxcsr = _mm_getcsr();
#endif
    fesetenv(FE_DFL_ENV);
#ifdef DEFAULT_MXCSR
    _mm_setcsr(DEFAULT_MXCSR);
#endif
    nsem_result *result = platform_run(request);
    fesetenv(&host);
#ifdef DEFAULT_MXCSR
    _mm_setcsr(host_mxcsr);
#endif
    return result;
}

static int32_t run(core_request request, nsem_result **result)
{
    if (!result) {
        return NSEM_REFUSED;
    }
    request.allocate = malloc;
    *result = run_in_default_mode(&request);
    return *result ? (*result)->status : fail(NSEM_OUT_OF_MEMORY, NULL, result);
}

int32_t nsem_call(const char *operation, const char *options_json, const nsem_table *tables, int32_t table_count,
                  nsem_progress progress, void *user, nsem_result **result)
{
    return run((core_request){operation, options_json, NULL, tables, progress, user, NULL, table_count}, result);
}

int32_t nsem_fit(const char *model, const char *options_json, const nsem_table *tables, int32_t table_count,
                 nsem_progress progress, void *user, nsem_result **result)
{
    return run((core_request){"fit", options_json, model, tables, progress, user, NULL, table_count}, result);
}

/* The inputs of a follow-up. A first pass, with no tables yet, only counts them and the bytes of their new names. */
typedef struct gathering {
    nsem_table *tables;
    char *names;
    size_t count;
    size_t name_bytes;
} gathering;

/* A fit gives tables of these names too, so the inputs go back under others (docs/operations.md). */
static bool clashes(const char *name)
{
    return strcmp(name, "model") == 0 || strcmp(name, "sample.cov") == 0 || strcmp(name, "sample.mean") == 0;
}

/* fit counts from 1, and is 0 for the follow-up's own tables. The core refuses a table with no name. */
static void add(gathering *all, const nsem_table *tables, int32_t count, int32_t fit, bool given)
{
    for (int32_t t = 0; t < count; t++, all->count++) {
        nsem_table table = tables[t];
        if (fit > 0 && table.name) {
            size_t size = sizeof "fit2147483647/given." + strlen(table.name);
            if (all->tables) {
                char *name = all->names + all->name_bytes;
                snprintf(name, size, "fit%d/%s%s", (int)fit, given && clashes(table.name) ? "given." : "", table.name);
                table.name = name;
            }
            all->name_bytes += size;
        }
        if (all->tables) {
            all->tables[all->count] = table;
        }
    }
}

static void gather(gathering *all, const nsem_fitted *fits, int32_t fit_count, const nsem_table *own, int32_t own_count)
{
    for (int32_t f = 0; f < fit_count; f++) {
        add(all, fits[f].result->tables, fits[f].result->table_count, f + 1, false);
        add(all, fits[f].inputs, fits[f].input_count, f + 1, true);
    }
    add(all, own, own_count, 0, false);
}

static bool is_array(const void *items, int32_t count)
{
    return count == 0 || (count > 0 && items);
}

static const char *fault_of(const nsem_fitted *fits, int32_t fit_count, const nsem_table *own, int32_t own_count)
{
    if (!fits || fit_count < 1) {
        return "A follow-up needs at least one fit.";
    }
    for (int32_t f = 0; f < fit_count; f++) {
        if (!fits[f].result || fits[f].result->status != NSEM_OK) {
            return "A follow-up needs the result of a fit, but got a null pointer or the result of a failed call.";
        }
        if (!is_array(fits[f].inputs, fits[f].input_count)) {
            return "The inputs of a fit are a null pointer, or their number is negative.";
        }
    }
    return is_array(own, own_count) ? NULL : "The tables are a null pointer, or their number is negative.";
}

int32_t nsem_follow_up(const char *operation, const char *options_json, const nsem_fitted *fits, int32_t fit_count,
                       const nsem_table *tables, int32_t table_count, nsem_progress progress, void *user,
                       nsem_result **result)
{
    const char *fault = fault_of(fits, fit_count, tables, table_count);
    if (fault) {
        return fail(NSEM_REFUSED, fault, result);
    }
    gathering sizes = {0};
    gather(&sizes, fits, fit_count, tables, table_count);
    nsem_table *block = sizes.count <= INT32_MAX ? malloc(sizes.count * sizeof *block + sizes.name_bytes + 1) : NULL;
    if (!block) {
        return fail(NSEM_OUT_OF_MEMORY, NULL, result);
    }
    gathering all = {block, (char *)(block + sizes.count), 0, 0};
    gather(&all, fits, fit_count, tables, table_count);
    int32_t status = nsem_call(operation, options_json, block, (int32_t)all.count, progress, user, result);
    free(block);
    return status;
}
