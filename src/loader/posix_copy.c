/* Loads a second instance of a library. The dynamic linker knows a library by its name and by its file, so both must
 * be new. */
#include "posix.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool copy_bytes(const char *path, int target)
{
    FILE *source = fopen(path, "rbe");
    if (!source) {
        return false;
    }
    /* Not on the stack, which may be small. The loader's lock guards it. */
    static char buffer[1 << 16];
    bool copied = true;
    for (size_t count; copied && (count = fread(buffer, 1, sizeof buffer, source)) > 0;) {
        copied = write(target, buffer, count) == (ssize_t)count;
    }
    copied = copied && !ferror(source);
    fclose(source);
    return copied;
}

static void *open_copy(const char *path, int target, const char *name, char *reason, size_t reason_size)
{
    bool copied = target >= 0 && copy_bytes(path, target);
    void *library = copied ? dlopen(name, RTLD_NOW | RTLD_LOCAL) : NULL;
    if (!library) {
        snprintf(reason, reason_size, "a forked process needs a copy of it, in %.200s: %.200s", name,
                 copied ? dlerror() : strerror(errno));
    }
    if (target >= 0) {
        close(target);
    }
    return library;
}

#ifdef __linux__
static void *open_in_memory(const char *path, char *reason, size_t reason_size)
{
    /* An ancestor's copy may have had the same descriptor, so the name of the n-th copy has n more slashes. */
    static int copies;
    char name[PATH_SIZE] = "/proc/self/fd/../fd";
    if (++copies > PATH_SIZE / 2) {
        return NULL;
    }
    int target = memfd_create("libnativesem-core", MFD_CLOEXEC);
    char *end = memset(name + strlen(name), '/', (size_t)copies);
    snprintf(end + copies, 16, "%d", target);
    return open_copy(path, target, name, reason, reason_size);
}
#endif

static void *open_in_temporary_file(const char *path, char *reason, size_t reason_size)
{
    const char *folder = getenv("TMPDIR");
    char name[PATH_SIZE];
    snprintf(name, sizeof name, "%s/libnativesem-core-XXXXXX", folder && *folder ? folder : "/tmp");
    int target = mkostemp(name, O_CLOEXEC);
    void *library = open_copy(path, target, name, reason, reason_size);
    if (target >= 0) {
        unlink(name);
    }
    return library;
}

void *open_private_copy(const char *path, char *reason, size_t reason_size)
{
#ifdef __linux__
    void *library = open_in_memory(path, reason, reason_size);
    if (library) {
        return library;
    }
#endif
    return open_in_temporary_file(path, reason, reason_size);
}
