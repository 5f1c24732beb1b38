/* Which cores this CPU can run. A core that needs more than the CPU has would end the process as it starts. */
#include "loader.h"

#if defined(__x86_64__) || defined(_M_X64)

#ifdef _WIN32
#include <windows.h>
#endif

#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif

const char *const cpu_levels[] = {"baseline", "v3", "v4", NULL};

enum { EAX, EBX, ECX, EDX };
#define BIT(n) (UINT32_C(1) << (n))

static uint32_t ask(uint32_t leaf, int wanted)
{
    uint32_t registers[4];
#ifdef _MSC_VER
    __cpuidex((int *)registers, (int)leaf, 0);
#else
    __cpuid_count(leaf, 0, registers[EAX], registers[EBX], registers[ECX], registers[EDX]);
#endif
    return registers[wanted];
}

/* The vector registers that the operating system saves. On Windows the runtime believes the system rather than the
 * CPU, and the two can differ, as they do under Wine. */
static uint32_t saved_state(void)
{
#ifdef _WIN32
    return (uint32_t)GetEnabledXStateFeatures();
#else
    uint32_t low;
    __asm__ volatile("xgetbv" : "=a"(low) : "c"(0) : "edx");
    return low;
#endif
}

static bool has(uint32_t flags, uint32_t wanted)
{
    return (flags & wanted) == wanted;
}

/* The levels are those of the x86-64 psABI. */
int cpu_best_level(void)
{
    const uint32_t sse3_to_sse4 = BIT(0) | BIT(9) | BIT(19) | BIT(20);
    const uint32_t fma = BIT(12), movbe = BIT(22), popcnt = BIT(23), osxsave = BIT(27), avx = BIT(28), f16c = BIT(29);
    const uint32_t bmi = BIT(3) | BIT(8), avx2 = BIT(5), lzcnt = BIT(5);
    const uint32_t avx512_f_dq_cd_bw_vl = BIT(16) | BIT(17) | BIT(28) | BIT(30) | BIT(31);
    const uint32_t ymm_state = 0x06, zmm_state = 0xe6;

    if (ask(0, EAX) < 7 || !has(ask(1, ECX), sse3_to_sse4 | fma | movbe | popcnt | osxsave | avx | f16c)) {
        return 0;
    }
    uint32_t extended = ask(7, EBX), state = saved_state();
    if (!has(extended, bmi | avx2) || !has(ask(0x80000001, ECX), lzcnt) || !has(state, ymm_state)) {
        return 0;
    }
    return has(extended, avx512_f_dq_cd_bw_vl) && has(state, zmm_state) ? 2 : 1;
}

#elif defined(__aarch64__) || defined(_M_ARM64)

const char *const cpu_levels[] = {"arm64", NULL};

int cpu_best_level(void)
{
    return 0;
}

#else
#error "NativeSem runs on x86-64 and arm64."
#endif
