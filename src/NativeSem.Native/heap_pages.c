/* Linked into the core on Linux, in place of the runtime's mmap and mprotect.
 *
 * The collector commits its heap in small steps, and faulting it in 4 KB at a time can take longer than a fit's
 * arithmetic, above all in a virtual machine. So each commit within the heap is widened to whole 2 MB pages, which the
 * kernel is asked to back as such. The collector's regions are multiples of that, and fresh pages are zero either way. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE ((uintptr_t)2 << 20)

/* The collector trims less than this from the ends of its reservation, to align it. */
#define MARGIN ((uintptr_t)1 << 20)

void *__real_mmap64(void *address, size_t length, int protection, int flags, int file, off_t offset);
int __real_mprotect(void *address, size_t length, int protection);

/* Set once, as the runtime starts: the heap is its first large reservation. */
static uintptr_t heap_start, heap_end;

/* Without concurrent collection, .NET 10 never commits the partial page that ends its table of regions, and crashes
 * when the heap fills to the top (dotnet/runtime#129681). A cap on address space brings the top within reach. */
static void commit_partial_page(char *reservation, size_t length)
{
    size_t partial = length % (size_t)sysconf(_SC_PAGESIZE);
    if (partial != 0) {
        __real_mprotect(reservation + length - partial, partial, PROT_READ | PROT_WRITE);
    }
}

__attribute__((visibility("hidden"))) void *__wrap_mmap64(
    void *address, size_t length, int protection, int flags, int file, off_t offset)
{
    void *mapped = __real_mmap64(address, length, protection, flags, file, offset);
    if (mapped == MAP_FAILED || address != NULL || protection != PROT_NONE) {
        return mapped;
    }

    commit_partial_page(mapped, length);
    if (heap_end == 0 && length >= 64 * HUGE_PAGE) {
        heap_start = (uintptr_t)mapped + MARGIN;
        heap_end = (uintptr_t)mapped + length - MARGIN;
    }
    return mapped;
}

__attribute__((visibility("hidden"))) int __wrap_mprotect(void *address, size_t length, int protection)
{
    uintptr_t start = (uintptr_t)address & ~(HUGE_PAGE - 1);
    uintptr_t end = ((uintptr_t)address + length + HUGE_PAGE - 1) & ~(HUGE_PAGE - 1);
    if (protection != (PROT_READ | PROT_WRITE) || start < heap_start || end > heap_end
        || __real_mprotect((void *)start, end - start, protection) != 0) {
        return __real_mprotect(address, length, protection);
    }

    /* The collector marks what it commits for core dumps, and pages of one huge page must be marked alike. */
    madvise((void *)start, end - start, MADV_DODUMP);
    madvise((void *)start, end - start, MADV_HUGEPAGE);
    return 0;
}
