/* Loads the front library and runs its operations. No R error may jump over the core's frames. */
#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif
#include <string.h>

#include "glue.h"

#include <R_ext/Rdynload.h>

static struct {
    int32_t (*call)(const char *, const char *, const nsem_table *, int32_t, nsem_progress, void *, nsem_result **);
    void (*free)(nsem_result *);
    const char *(*message)(const nsem_result *);
    const nsem_table *(*tables)(const nsem_result *);
    int32_t (*table_count)(const nsem_result *);
} library;

static void resolve(void *module, const char *name, void *target)
{
#ifdef _WIN32
    FARPROC address = GetProcAddress(module, name);
#else
    void *address = dlsym(module, name);
#endif
    if (!address) Rf_error("NativeSem's library has no function %s.", name);
    memcpy(target, &address, sizeof address);
}

/* The library is never unloaded, because its runtime cannot be. */
static SEXP load(SEXP path)
{
#ifdef _WIN32
    void *module = LoadLibraryExA(Rf_translateChar(Rf_asChar(path)), NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    if (!module) Rf_error("Cannot load %s (error %lu).", Rf_translateChar(Rf_asChar(path)), GetLastError());
#else
    void *module = dlopen(Rf_translateChar(Rf_asChar(path)), RTLD_NOW | RTLD_LOCAL);
    if (!module) Rf_error("Cannot load NativeSem's library: %s", dlerror());
#endif
    resolve(module, "nsem_result_free", &library.free);
    resolve(module, "nsem_result_message", &library.message);
    resolve(module, "nsem_result_tables", &library.tables);
    resolve(module, "nsem_result_table_count", &library.table_count);
    resolve(module, "nsem_call", &library.call);
    return R_NilValue;
}

typedef struct {
    SEXP function;
    const char *step;
    int64_t done, total;
    int go_on;
} progress;

static void report(void *argument)
{
    progress *state = argument;
    R_CheckUserInterrupt();
    if (state->function != R_NilValue) {
        SEXP step = PROTECT(Rf_mkString(state->step));
        SEXP done = PROTECT(Rf_ScalarReal((double)state->done)), total = PROTECT(Rf_ScalarReal((double)state->total));
        SEXP call = PROTECT(Rf_lang4(state->function, step, done, total));
        state->go_on = Rf_asLogical(Rf_eval(call, R_GlobalEnv)) == TRUE;
        UNPROTECT(4);
    }
}

static int32_t on_progress(void *user, const char *step, int64_t done, int64_t total)
{
    progress state = {user, step, done, total, 1};
    return !R_ToplevelExec(report, &state) || !state.go_on;
}

typedef struct {
    nsem_result *result;
    int32_t status;
} answer;

static SEXP copy_out(void *argument)
{
    const answer *given = argument;
    SEXP list = PROTECT(Rf_allocVector(VECSXP, 3));
    SET_VECTOR_ELT(list, 0, Rf_ScalarInteger(given->status));
    SET_VECTOR_ELT(list, 1, Rf_ScalarString(PROTECT(Rf_mkCharCE(library.message(given->result), CE_UTF8))));
    SET_VECTOR_ELT(list, 2, from_tables(library.tables(given->result), library.table_count(given->result)));
    UNPROTECT(2);
    return list;
}

static void release(void *result) { library.free(result); }

/* Gives the status, the message and the tables. The function, if not NULL, returns TRUE to go on. */
static SEXP run(SEXP operation, SEXP options, SEXP tables, SEXP function)
{
    if (!library.call) Rf_error("NativeSem's library is not loaded.");
    const char *name = CHAR(Rf_asChar(operation)), *json = to_json(options);
    const nsem_table *inputs = to_tables(tables);
    answer given = {NULL, NSEM_OK};
    given.status = library.call(name, json, inputs, Rf_length(tables), on_progress, function, &given.result);
    return R_ExecWithCleanup(copy_out, &given, release, given.result);
}

void R_init_nativesem(DllInfo *dll)
{
    static const R_CallMethodDef routines[] = {{"load", (DL_FUNC)load, 1}, {"run", (DL_FUNC)run, 4}, {NULL, NULL, 0}};
    R_registerRoutines(dll, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(dll, FALSE);
}
