/* The choice of a core. The arguments are the levels that were built and that this CPU can run, worst first. */
#include "support.h"

#include <dlfcn.h>
#include <unistd.h>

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
    setenv("NATIVESEM_CPU", strcmp(level, "arm64") == 0 ? "v3" : "arm64", 1);
    EXPECT(NSEM_CANNOT_LOAD, level, nsem_call("build", NULL, NULL, 0, NULL, NULL, OUT));
    unsetenv("NATIVESEM_CPU");
    EXPECT(NSEM_OK, "", nsem_call("build", NULL, NULL, 0, NULL, NULL, OUT));
}

static void a_missing_core_lists_the_paths_tried(void)
{
    char folder[] = "/tmp/nativesem-XXXXXX", front[100], command[5000], core[100];
    Dl_info installed;
    CHECK(mkdtemp(folder) && dladdr(nsem_version(), &installed));
    snprintf(front, sizeof front, "%s/front", folder);
    snprintf(command, sizeof command, "cp '%s' %s", installed.dli_fname, front);
    CHECK(system(command) == 0);
    void *symbol = dlsym(dlopen(front, RTLD_NOW), "nsem_call");
    CHECK(symbol && unlink(front) == 0 && rmdir(folder) == 0);

    int32_t (*call)(const char *, const char *, const nsem_table *, int32_t, nsem_progress, void *, nsem_result **);
    memcpy(&call, &symbol, sizeof call);
    snprintf(core, sizeof core, "%s/libnativesem-core-%s", folder, level);
    EXPECT(NSEM_CANNOT_LOAD, core, call("build", NULL, NULL, 0, NULL, NULL, OUT));
}

int main(int argc, char **argv)
{
    CHECK(argc > 1);
    for (int i = 1; i < argc; i++) {
        level = argv[i];
        setenv("NATIVESEM_CPU", level, 1);
        RUN(the_core_has_the_width_of_its_level);
    }
    unsetenv("NATIVESEM_CPU");
    RUN(the_core_has_the_width_of_its_level);
    RUN(a_level_that_cannot_run_is_an_error);
    RUN(a_missing_core_lists_the_paths_tried);
}
