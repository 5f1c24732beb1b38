/* The host keeps its signal handlers and its floating-point mode. */
#include "support.h"

#include <fenv.h>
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
    received = 0;
    raise(SUSPEND_SIGNAL);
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

static void the_rounding_mode_stays_and_changes_nothing(void)
{
    nsem_table *data = make_data(6, 100);
    double expected = chisq_of(TWO_FACTORS, CFA, data);
    CHECK(fesetround(FE_UPWARD) == 0);
    CHECK(chisq_of(TWO_FACTORS, CFA, data) == expected && fegetround() == FE_UPWARD);
}

int main(void)
{
    RUN(default_actions_stay);
    RUN(handlers_stay);
    RUN(a_fault_of_the_host_goes_to_the_host);
    RUN(the_rounding_mode_stays_and_changes_nothing);
}
