/* The life of the core in a process on Linux or macOS: loaded at the first call, never unloaded, replaced after fork.
 *
 * A forked child has the runtime's memory but none of its threads, and perhaps locks that they held. It leaves that
 * runtime alone and starts its own, from a private copy of the core. */
#include "posix.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef __APPLE__
const char platform_core_format[] = "%s/libnativesem-core-%s.dylib";
#else
const char platform_core_format[] = "%s/libnativesem-core-%s.so";
#endif

/* The runtime ends the process if it cannot map its heap and its threads. */
#define LEAST_ADDRESS_SPACE ((size_t)256 << 20)

static char directory[PATH_SIZE] = ".";
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static core_entry core;
static bool inherited_runtime;
static unsigned running_calls;

static void take_lock(void)
{
    pthread_mutex_lock(&lock);
}

static void drop_lock(void)
{
    pthread_mutex_unlock(&lock);
}

static void after_fork_in_child(void)
{
    if (core) {
        if (running_calls > 0) {
            signals_end_calls();
        }
        signals_forget_runtime();
        inherited_runtime = true;
        core = NULL;
        running_calls = 0;
    }
    drop_lock();
}

/* The path is resolved now, because it may be relative and the host may change its directory. */
__attribute__((constructor)) static void on_load(void)
{
    Dl_info self;
    char *path = dladdr(directory, &self) ? realpath(self.dli_fname, NULL) : NULL;
    if (path) {
        *strrchr(path, '/') = '\0';
        snprintf(directory, sizeof directory, "%s", path);
        free(path);
    }
    pthread_atfork(take_lock, drop_lock, after_fork_in_child);
}

core_entry platform_open(const char *path, char *reason, size_t reason_size)
{
    if (access(path, R_OK) != 0) {
        snprintf(reason, reason_size, "%s", strerror(errno));
        return NULL;
    }
    void *library = inherited_runtime ? open_private_copy(path, reason, reason_size)
                                      : dlopen(path, RTLD_NOW | RTLD_LOCAL);
    void *symbol = library ? dlsym(library, CORE_SYMBOL) : NULL;
    if (!symbol && (library || !inherited_runtime)) {
        snprintf(reason, reason_size, "%s", dlerror());
    }
    core_entry entry;
    memcpy(&entry, &symbol, sizeof entry);
    return entry;
}

void platform_variable(const char *name, char *value, size_t size)
{
    const char *found = getenv(name);
    snprintf(value, size, "%s", found ? found : "");
}

static bool has_address_space(void)
{
    void *probe = mmap(NULL, LEAST_ADDRESS_SPACE, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
    return probe != MAP_FAILED && munmap(probe, LEAST_ADDRESS_SPACE) == 0;
}

static nsem_result *start_core(void)
{
    if (!has_address_space()) {
        return result_failure(NSEM_OUT_OF_MEMORY,
                              "There is not enough memory to start NativeSem: it needs 256 MB of free address space. "
                              "Raise the limit that 'ulimit -v' shows.");
    }
    nsem_result *failure = NULL;
    core = search_core(directory, &failure);
    if (core) {
        signals_start_runtime(core);
    }
    return failure;
}

nsem_result *platform_run(const core_request *request)
{
    take_lock();
    nsem_result *result = core ? NULL : start_core();
    core_entry entry = core;
    if (entry && running_calls++ == 0) {
        signals_begin_calls();
    }
    drop_lock();
    if (!entry) {
        return result;
    }

    result = entry(request);

    take_lock();
    if (core == entry && --running_calls == 0) {
        signals_end_calls();
    }
    drop_lock();
    return result;
}
