/* Linked into the core on Linux, in place of the runtime's getrlimit.
 *
 * Under a cap on address space (ulimit -v) the collector reserves half of the cap, and ends the process if that fails.
 * It does fail where the host already uses half, and in any forked child, which inherits its parent's reservation. So
 * the runtime is told what is left of the cap. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

int __real_getrlimit64(int resource, struct rlimit64 *limit);

static rlim64_t mapped_bytes(void)
{
    rlim64_t pages = 0;
    FILE *statm = fopen("/proc/self/statm", "re");
    if (statm) {
        /* Not fscanf, which the headers of glibc 2.38 rename to a symbol that older ones lack. */
        for (int digit; (digit = fgetc(statm)) >= '0' && digit <= '9';) {
            pages = 10 * pages + (rlim64_t)(digit - '0');
        }
        fclose(statm);
    }
    return pages * (rlim64_t)sysconf(_SC_PAGESIZE);
}

__attribute__((visibility("hidden"))) int __wrap_getrlimit64(int resource, struct rlimit64 *limit)
{
    /* Measured once, as the runtime starts: later it would count the heap's own reservation. */
    static rlim64_t taken;
    int status = __real_getrlimit64(resource, limit);
    if (status == 0 && resource == RLIMIT_AS && limit->rlim_cur != RLIM64_INFINITY) {
        taken = taken ? taken : mapped_bytes();
        limit->rlim_cur -= taken < limit->rlim_cur ? taken : 0;
    }
    return status;
}
