/* The host keeps its signal handlers and its floating-point mode. */
#include "support.h"

#include <fenv.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#ifndef _WIN32
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* The one signal whose handler the runtime keeps: see docs/c.md. */
#ifdef SIGRTMIN
#define SUSPEND_SIGNAL SIGRTMIN
#else
#define SUSPEND_SIGNAL SIGUSR1
#endif

enum { HANDLED = 42 };

static struct sigaction before[NSIG];
static volatile sig_atomic_t received;

static void note(int number)
{
    received = number;
}

static void leave(int number)
{
    _exit(number == SIGSEGV ? HANDLED : 1);
}

static void fit_and_compare(void)
{
    threaded_chisq();
    for (int number = 1; number < NSIG; number++) {
        struct sigaction after;
        if (number != SUSPEND_SIGNAL && sigaction(number, NULL, &after) == 0) {
            const int flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK | SA_NODEFER;
            CHECK(after.sa_handler == before[number].sa_handler);
            CHECK((after.sa_flags & flags) == (before[number].sa_flags & flags));
        }
    }
}

static void default_actions_stay(void)
{
    for (int number = 1; number < NSIG; number++) {
        sigaction(number, NULL, &before[number]);
    }
    fit_and_compare();
    CHECK(in_child(fit_and_compare) == 0);
}

static void handlers_stay(void)
{
    struct sigaction action = {.sa_flags = SA_RESTART};
    action.sa_handler = note;
    for (int number = 1; number < NSIG; number++) {
        if (number != SIGALRM) {
            sigaction(number, &action, NULL);
        }
    }
    default_actions_stay();
}

static void send_from_outside(void)
{
    CHECK(kill(getppid(), SUSPEND_SIGNAL) == 0);
}

/* On macOS the runtime's signal is SIGUSR1, on which R quits. Here the same handler stands on Linux's signal. */
static void leave_as_r_would(int number)
{
    _exit(number);
}

static void collect_while_threads_run(void)
{
    const char *options = "{\"se\": \"bootstrap\", \"bootstrap\": 3000, \"seed\": 1, \"threads\": 2}";
    chisq_of(TWO_FACTORS, options, make_data(6, 300));
    threaded_chisq();
}

static void the_runtimes_signals_reach_no_handler_of_the_host(void)
{
    signal(SUSPEND_SIGNAL, leave_as_r_would);
    collect_while_threads_run();
    CHECK(in_child(collect_while_threads_run) == 0);

    /* Nor one that it sets between calls. */
    signal(SUSPEND_SIGNAL, leave_as_r_would);
    collect_while_threads_run();
}

static void the_same_signal_from_outside_reaches_the_host(void)
{
    signal(SUSPEND_SIGNAL, note);
    threaded_chisq();
    CHECK(in_child(send_from_outside) == 0);
    for (int wait = 0; wait < 1000 && !received; wait++) {
        usleep(10000);
    }
    CHECK(received == SUSPEND_SIGNAL);
}

static int32_t fault(void *user, const char *step, int64_t done, int64_t total)
{
    (void)step, (void)done, (void)total;
    return *(volatile int32_t *)user;
}

static void fault_during_a_call(void)
{
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    nsem_fit(one_factor(120), CFA, make_data(120, 50000), 1, fault, NULL, OUT);
}

static void fault_under_a_later_handler(void)
{
    EXPECT(NSEM_OK, "", nsem_call("build", NULL, NULL, 0, NULL, NULL, OUT));
    signal(SIGSEGV, leave);
    fault_during_a_call();
}

static void a_fault_of_the_host_goes_to_the_host(void)
{
    int status = in_child(fault_during_a_call);
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV);
    status = in_child(fault_under_a_later_handler);
    CHECK(WIFEXITED(status) && WEXITSTATUS(status) == HANDLED);
}
#endif

static void the_rounding_mode_stays_and_changes_nothing(void)
{
    nsem_table *data = make_data(6, 100);
    double expected = chisq_of(TWO_FACTORS, CFA, data);
    CHECK(fesetround(FE_UPWARD) == 0);
    CHECK(chisq_of(TWO_FACTORS, CFA, data) == expected && fegetround() == FE_UPWARD);
}

#ifdef __x86_64__
static void traps_and_flushing_stay_and_change_nothing(void)
{
    const unsigned upward = 0x4000, flush_to_zero = 0x8040, trap_all_but_inexact = 0x1000;
    const unsigned mode = upward | flush_to_zero | trap_all_but_inexact, ordinary = _mm_getcsr();
    nsem_table *data = make_data(6, 100);
    nsem_result *fit;
    _mm_setcsr(mode);
    int32_t status = nsem_fit(TWO_FACTORS, CFA, data, 1, NULL, NULL, &fit);
    unsigned after = _mm_getcsr();
    _mm_setcsr(ordinary);
    CHECK(status == NSEM_OK && after == mode);
    CHECK(nsem_result_number(fit, "measures", "chisq") == chisq_of(TWO_FACTORS, CFA, data));
}
#endif

int main(void)
{
#ifndef _WIN32
    RUN(default_actions_stay);
    RUN(handlers_stay);
    RUN(the_runtimes_signals_reach_no_handler_of_the_host);
    RUN(the_same_signal_from_outside_reaches_the_host);
    RUN(a_fault_of_the_host_goes_to_the_host);
#endif
#ifdef __x86_64__
    RUN(traps_and_flushing_stay_and_change_nothing);
#endif
    RUN(the_rounding_mode_stays_and_changes_nothing);
}
