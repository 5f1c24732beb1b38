/* Keeps the host's signal handlers its own. As it starts, the .NET runtime takes four signals:
 *
 * SIGPIPE, which it ignores. It has no need to here, so the host's action is put back at once.
 * SIGSEGV and SIGFPE, to turn a null reference or a division by zero into an exception. These handlers are in place
 *   only while a call runs, and pass on any fault outside managed code.
 * SUSPEND_SIGNAL, to stop its threads for a collection. That can happen just after a call, so this handler stays. It
 *   also calls the one that the host had. */
#include "posix.h"

#include <signal.h>

#ifdef SIGRTMIN
#define SUSPEND_SIGNAL SIGRTMIN
#else
#define SUSPEND_SIGNAL SIGUSR1
#endif

typedef struct shared_signal {
    int number;
    struct sigaction host;
    struct sigaction runtime;
} shared_signal;

static shared_signal faults[] = {{.number = SIGSEGV}, {.number = SIGFPE}};
static shared_signal suspension;

#define FAULT_COUNT (sizeof faults / sizeof *faults)

/* The runtime remembers for good the handler that it found. It finds this one, so the host may change its own later. */
static void pass_to_host(int number, siginfo_t *info, void *context)
{
    const struct sigaction *host = &faults[number == SIGSEGV ? 0 : 1].host;
    if (host->sa_handler == SIG_DFL || host->sa_handler == SIG_IGN) {
        sigaction(number, host, NULL);
        raise(number);
    } else if (host->sa_flags & SA_SIGINFO) {
        host->sa_sigaction(number, info, context);
    } else {
        host->sa_handler(number);
    }
}

/* A handler that the host has set in the meantime stays. */
static void give_back(const shared_signal *shared)
{
    struct sigaction current;
    sigaction(shared->number, NULL, &current);
    if (current.sa_handler == shared->runtime.sa_handler) {
        sigaction(shared->number, &shared->host, NULL);
    }
}

void signals_start_runtime(core_entry core)
{
    struct sigaction pipe_action;
    sigaction(SIGPIPE, NULL, &pipe_action);
    suspension.number = SUSPEND_SIGNAL;
    sigaction(suspension.number, NULL, &suspension.host);
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        sigaction(faults[i].number, NULL, &faults[i].host);
        struct sigaction relay = faults[i].host;
        relay.sa_sigaction = pass_to_host;
        relay.sa_flags = SA_SIGINFO | (relay.sa_flags & SA_ONSTACK);
        sigaction(faults[i].number, &relay, NULL);
    }

    core(NULL);

    sigaction(SIGPIPE, &pipe_action, NULL);
    sigaction(suspension.number, NULL, &suspension.runtime);
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        sigaction(faults[i].number, &faults[i].host, &faults[i].runtime);
    }
}

void signals_begin_calls(void)
{
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        struct sigaction found;
        sigaction(faults[i].number, &faults[i].runtime, &found);
        if (found.sa_handler != faults[i].runtime.sa_handler) {
            faults[i].host = found;
        }
    }
}

void signals_end_calls(void)
{
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        give_back(&faults[i]);
    }
}

void signals_forget_runtime(void)
{
    give_back(&suspension);
}
