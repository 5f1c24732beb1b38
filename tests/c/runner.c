/* Runs each test in a process of its own. */
#include "support.h"

#ifdef _WIN32
#include <windows.h>

/* There is no fork, so the program starts itself again, and the variable tells the copy which test is its own. */
static int in_process(void (*test)(void), bool *is_copy)
{
    static int count;
    char own[16], chosen[16];
    snprintf(own, sizeof own, "%d", ++count);
    *is_copy = GetEnvironmentVariableA("NATIVESEM_TEST", chosen, sizeof chosen) > 0;
    if (*is_copy) {
        if (strcmp(own, chosen) == 0) {
            test();
            exit(0);
        }
        return 0;
    }

    STARTUPINFOA start = {.cb = sizeof start};
    PROCESS_INFORMATION child;
    DWORD status = 1;
    fflush(stdout);
    SetEnvironmentVariableA("NATIVESEM_TEST", own);
    CHECK(CreateProcessA(NULL, GetCommandLineA(), NULL, NULL, TRUE, 0, NULL, NULL, &start, &child));
    SetEnvironmentVariableA("NATIVESEM_TEST", NULL);
    if (WaitForSingleObject(child.hProcess, 600000) != WAIT_OBJECT_0) {
        TerminateProcess(child.hProcess, 1);
    }
    GetExitCodeProcess(child.hProcess, &status);
    return (int)status;
}

/* Not putenv, which would also set the copy that getenv reads. */
void set_variable(const char *name, const char *value)
{
    CHECK(SetEnvironmentVariableA(name, value) || !value);
}
#else
#include <sys/wait.h>
#include <unistd.h>

int in_child(void (*body)(void))
{
    fflush(stdout);
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(600);
        body();
        exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    return status;
}

static int in_process(void (*test)(void), bool *is_copy)
{
    *is_copy = false;
    return in_child(test);
}

void set_variable(const char *name, const char *value)
{
    CHECK((value ? setenv(name, value, 1) : unsetenv(name)) == 0);
}
#endif

void run_test(void (*test)(void), const char *name)
{
    bool is_copy;
    int status = in_process(test, &is_copy);
    if (status != 0) {
        printf("  FAILED %s (status %#x)\n", name, (unsigned)status);
        exit(1);
    }
    if (!is_copy) {
        printf("  ok %s\n", name);
    }
}
