/* What the files of the front library share. Not installed. */
#ifndef NATIVESEM_LOADER_H
#define NATIVESEM_LOADER_H

#ifdef _WIN32
#define NSEM_API __declspec(dllexport)
#else
#define NSEM_API __attribute__((visibility("default")))
#endif

#include "nativesem.h"

#include <stdbool.h>
#include <stddef.h>

#define PATH_SIZE 4096

/* Abi.cs mirrors these two structs. */
struct nsem_result {
    int64_t size;
    const char *message;
    const nsem_table *tables;
    int32_t table_count;
    int32_t status;
};

typedef struct core_request {
    const char *operation;
    const char *options;
    const char *model;
    const nsem_table *tables;
    nsem_progress progress;
    void *user;
    void *(*allocate)(size_t size);
    int32_t table_count;
} core_request;

/* The core's one export. A NULL request only starts the runtime; a NULL result means that memory ran out. */
typedef nsem_result *(*core_entry)(const core_request *request);
#define CORE_SYMBOL "nsem_core_call"

/* result.c. A result that holds only a message, never NULL. The NULL message stands for "out of memory". */
nsem_result *result_failure(int32_t status, const char *message);

/* cpu.c. The levels that cores are built for, worst first and ended by NULL, and the best that this CPU can run. */
extern const char *const cpu_levels[];
int cpu_best_level(void);

/* search.c. Opens the best core in the directory, or sets *failure. */
core_entry search_core(const char *directory, nsem_result **failure);

/* posix.c or windows.c. platform_run loads a core if this process has none yet, and gives its answer. */
nsem_result *platform_run(const core_request *request);
core_entry platform_open(const char *path, char *reason, size_t reason_size);
extern const char platform_core_format[];

/* Writes an environment variable's value, cut to the size, or "" if it is not set. */
void platform_variable(const char *name, char *value, size_t size);

#endif
