/* The life of the core in a process on Windows: loaded at the first call and never unloaded. There is no fork, and
 * the runtime's exception handler looks only at faults in managed code. */
#include "loader.h"

#include <stdio.h>
#include <string.h>
#include <wchar.h>
#include <windows.h>

const char platform_core_format[] = "%s\\nativesem-core-%s.dll";

static SRWLOCK lock = SRWLOCK_INIT;
static core_entry core;

core_entry platform_open(const char *path, char *reason, size_t reason_size)
{
    wchar_t wide[PATH_SIZE];
    HMODULE library = MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, PATH_SIZE)
                          ? LoadLibraryExW(wide, NULL, LOAD_WITH_ALTERED_SEARCH_PATH)
                          : NULL;
    FARPROC symbol = library ? GetProcAddress(library, CORE_SYMBOL) : NULL;
    if (!symbol) {
        DWORD error = GetLastError();
        snprintf(reason, reason_size, "%s (Windows error %lu)",
                 error == ERROR_MOD_NOT_FOUND ? "it is missing, or a library that it needs is" : "it does not load",
                 error);
    }
    core_entry entry;
    memcpy(&entry, &symbol, sizeof entry);
    return entry;
}

/* getenv reads this C library's own copy of the environment, which misses what the host has set since. */
void platform_variable(const char *name, char *value, size_t size)
{
    char found[PATH_SIZE];
    DWORD length = GetEnvironmentVariableA(name, found, PATH_SIZE);
    snprintf(value, size, "%.*s", (int)size - 1, length == 0 ? "" : length < PATH_SIZE ? found : "...");
}

/* Also pins this library, since results and the core hold pointers into it. */
static bool find_directory(char *directory)
{
    HMODULE self;
    wchar_t path[PATH_SIZE];
    DWORD flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    DWORD length = GetModuleHandleExW(flags, (LPCWSTR)(void *)&lock, &self) ? GetModuleFileNameW(self, path, PATH_SIZE)
                                                                            : 0;
    wchar_t *slash = length > 0 && length < PATH_SIZE ? wcsrchr(path, L'\\') : NULL;
    if (!slash) {
        return false;
    }
    *slash = L'\0';
    return WideCharToMultiByte(CP_UTF8, 0, path, -1, directory, PATH_SIZE, NULL, NULL) > 0;
}

nsem_result *platform_run(const core_request *request)
{
    nsem_result *failure = NULL;
    AcquireSRWLockExclusive(&lock);
    if (!core) {
        char directory[PATH_SIZE];
        if (find_directory(directory)) {
            core = search_core(directory, &failure);
        } else {
            failure = result_failure(NSEM_CANNOT_LOAD, "NativeSem cannot find the folder of its own library.");
        }
    }
    core_entry entry = core;
    ReleaseSRWLockExclusive(&lock);
    return entry ? entry(request) : failure;
}
