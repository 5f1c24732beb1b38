/* The choice of a core. The arguments are the levels that were built and that this CPU can run, worst first. */
#include "support.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#include <unistd.h>
#endif

static const char *level;

static void the_core_has_the_width_of_its_level(void)
{
    nsem_result *build;
    CHECK(nsem_call("build", NULL, NULL, 0, NULL, NULL, &build) == NSEM_OK);
    const char *bits = strcmp(level, "v4") == 0 ? "512" : strcmp(level, "v3") == 0 ? "256" : "128";
    CHECK(strcmp(nsem_result_text(build, "build", "vector.bits"), bits) == 0);
    CHECK(strcmp(nsem_result_text(build, "build", "fma"), strcmp(level, "baseline") == 0 ? "false" : "true") == 0);
    CHECK(strcmp(nsem_result_text(build, "build", "version"), nsem_version()) == 0);
}

static void a_level_that_cannot_run_is_an_error(void)
{
    set_variable("NATIVESEM_CPU", strcmp(level, "arm64") == 0 ? "v3" : "arm64");
    EXPECT(NSEM_CANNOT_LOAD, level, nsem_call("build", NULL, NULL, 0, NULL, NULL, OUT));
    set_variable("NATIVESEM_CPU", NULL);
    EXPECT(NSEM_OK, "", nsem_call("build", NULL, NULL, 0, NULL, NULL, OUT));
}

/* Loads a copy of the front library from a folder of its own, and writes the path at which it must seek a core. */
#ifdef _WIN32
static FARPROC call_without_cores(char *core, size_t size)
{
    char installed[MAX_PATH], folder[MAX_PATH], front[MAX_PATH + 32];
    CHECK(GetModuleFileNameA(GetModuleHandleA("nativesem.dll"), installed, MAX_PATH) && GetTempPathA(MAX_PATH, folder));
    snprintf(front, sizeof front, "%snativesem-alone.dll", folder);
    snprintf(core, size, "%snativesem-core-%s", folder, level);
    CHECK(CopyFileA(installed, front, FALSE));
    return GetProcAddress(LoadLibraryA(front), "nsem_call");
}
#else
static void *call_without_cores(char *core, size_t size)
{
    char folder[] = "/tmp/nativesem-XXXXXX", front[100], command[5000];
    Dl_info installed;
    CHECK(mkdtemp(folder) && dladdr(nsem_version(), &installed));
    snprintf(front, sizeof front, "%s/front", folder);
    snprintf(command, sizeof command, "cp '%s' %s", installed.dli_fname, front);
    CHECK(system(command) == 0);
    void *symbol = dlsym(dlopen(front, RTLD_NOW), "nsem_call");
    CHECK(symbol && unlink(front) == 0 && rmdir(folder) == 0);
    snprintf(core, size, "%s/libnativesem-core-%s", folder, level);
    return symbol;
}
#endif

static void a_missing_core_lists_the_paths_tried(void)
{
    char core[400];
    uintptr_t symbol = (uintptr_t)call_without_cores(core, sizeof core);
    int32_t (*call)(const char *, const char *, const nsem_table *, int32_t, nsem_progress, void *, nsem_result **);
    memcpy(&call, &symbol, sizeof call);
    EXPECT(NSEM_CANNOT_LOAD, core, call("build", NULL, NULL, 0, NULL, NULL, OUT));
}

int main(int argc, char **argv)
{
    CHECK(argc > 1);
    for (int i = 1; i < argc; i++) {
        level = argv[i];
        set_variable("NATIVESEM_CPU", level);
        RUN(the_core_has_the_width_of_its_level);
    }
    set_variable("NATIVESEM_CPU", NULL);
    RUN(the_core_has_the_width_of_its_level);
    RUN(a_level_that_cannot_run_is_an_error);
    RUN(a_missing_core_lists_the_paths_tried);
}
