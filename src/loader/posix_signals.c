/* Keeps the host's signal handlers its own. As it starts, the .NET runtime takes four signals:
 *
 * SIGPIPE, which it ignores. It has no need to here, so the host's action is put back at once.
 * SIGSEGV and SIGFPE, to turn a null reference or a division by zero into an exception. These handlers are in place
 *   only while a call runs, and pass on any fault outside managed code.
 * SUSPEND_SIGNAL, to stop its threads for a collection. That can happen just after a call, so this handler stays. It
 *   then calls the one that it found, which is a relay that drops the runtime's own signals. On macOS the signal is
 *   SIGUSR1, on which R saves its workspace and quits. */
#include "posix.h"

#include <signal.h>
#include <unistd.h>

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

/* The runtime sends to one thread of its own process. macOS does not tell that from kill(), and gives no sender if
 * several signals are in flight. */
static bool is_from_runtime(const siginfo_t *info)
{
#ifdef __linux__
    return info->si_code == SI_TKILL && info->si_pid == getpid();
#else
    return info->si_pid == getpid() || info->si_pid == 0;
#endif
}

/* The runtime remembers for good the handler that it found. It finds this one, so the host may change its own later. */
static void pass_to_host(int number, siginfo_t *info, void *context)
{
    bool suspends = number == suspension.number;
    const struct sigaction *host = suspends ? &suspension.host : &faults[number == SIGSEGV ? 0 : 1].host;
    if (suspends && (is_from_runtime(info) || host->sa_handler == SIG_IGN)) {
        return;
    }
    if (host->sa_handler == SIG_DFL || host->sa_handler == SIG_IGN) {
        sigaction(number, host, NULL);
        raise(number);
    } else if (host->sa_flags & SA_SIGINFO) {
        host->sa_sigaction(number, info, context);
    } else {
        host->sa_handler(number);
    }
}

static void install_relay(shared_signal *shared)
{
    sigaction(shared->number, NULL, &shared->host);
    struct sigaction relay = shared->host;
    relay.sa_sigaction = pass_to_host;
    relay.sa_flags = SA_SIGINFO | (relay.sa_flags & SA_ONSTACK);
    sigaction(shared->number, &relay, NULL);
}

/* A handler that the host has set since the last call becomes the one that the relay calls. */
static void take(shared_signal *shared)
{
    struct sigaction found;
    sigaction(shared->number, &shared->runtime, &found);
    if (found.sa_handler != shared->runtime.sa_handler) {
        shared->host = found;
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
    install_relay(&suspension);
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        install_relay(&faults[i]);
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
    take(&suspension);
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        take(&faults[i]);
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
