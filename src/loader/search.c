/* Chooses among the cores that lie beside the front library. */
#include "loader.h"

#include <stdio.h>
#include <string.h>

#define MESSAGE_SIZE 4096

static void append(char *message, const char *text)
{
    size_t used = strlen(message);
    while (*text && used < MESSAGE_SIZE - 1) {
        message[used++] = *text++;
    }
    message[used] = '\0';
}

/* The level of that name, or -1 with the reason in the message. */
static int forced_level(const char *name, int best, char *message)
{
    for (int level = 0; level <= best; level++) {
        if (strcmp(name, cpu_levels[level]) == 0) {
            return level;
        }
    }
    snprintf(message, MESSAGE_SIZE, "NATIVESEM_CPU is '%.40s', which is not a level that this CPU can run:", name);
    for (int level = 0; level <= best; level++) {
        append(message, level == 0 ? " choose " : level < best ? ", " : " or ");
        append(message, cpu_levels[level]);
    }
    append(message, ".");
    return -1;
}

core_entry search_core(const char *directory, nsem_result **failure)
{
    char message[MESSAGE_SIZE] = "NativeSem cannot load its core. It tried:";
    int best = cpu_best_level(), worst = 0;
    char forced[64];
    platform_variable("NATIVESEM_CPU", forced, sizeof forced);
    if (*forced) {
        best = worst = forced_level(forced, best, message);
    }
    for (int level = best; level >= worst && level >= 0; level--) {
        char path[PATH_SIZE + 64], reason[512];
        snprintf(path, sizeof path, platform_core_format, directory, cpu_levels[level]);
        core_entry entry = platform_open(path, reason, sizeof reason);
        if (entry) {
            return entry;
        }
        append(message, "\n  ");
        append(message, path);
        append(message, ": ");
        append(message, reason);
    }
    *failure = result_failure(NSEM_CANNOT_LOAD, message);
    return NULL;
}
