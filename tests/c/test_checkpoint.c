/* Sync clients and virus scanners hold a file for a moment, which must not stop a study. */
#include "support.h"

#include <pthread.h>
#include <unistd.h>

static char path[300];

#ifdef _WIN32
#include <windows.h>

static void choose_path(void)
{
    char folder[MAX_PATH];
    CHECK(GetTempPathA(MAX_PATH, folder) && GetTempFileNameA(folder, "sem", 0, path));
    for (char *slash; (slash = strchr(path, '\\'));) {
        *slash = '/';
    }
}

static intptr_t hold(void)
{
    return (intptr_t)CreateFileA(path, GENERIC_READ, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL);
}

#define RELEASE(file) CloseHandle((HANDLE)(file))
#else
#include <fcntl.h>
#include <sys/file.h>

static void choose_path(void)
{
    CHECK(close(mkstemp(strcpy(path, "/tmp/nativesem-XXXXXX"))) == 0);
}

static intptr_t hold(void)
{
    int file = open(path, O_RDONLY);
    return flock(file, LOCK_SH) == 0 ? file : -1;
}

#define RELEASE(file) close((int)(file))
#endif

static void *release_soon(void *file)
{
    usleep(400000);
    RELEASE(*(intptr_t *)file);
    return NULL;
}

static int32_t study(int replications)
{
    char options[600];
    snprintf(options, sizeof options,
             "{\"conditions\": [{\"n\": 50}], \"shared\": {\"population\": \"y ~ 0.3*x\", \"model\": \"y ~ x\"},"
             "\"replications\": %d, \"seed\": 1, \"checkpoint\": \"%s\"}",
             replications, path);
    return nsem_call("study", options, NULL, 0, NULL, NULL, OUT);
}

static void a_study_waits_for_a_reader_but_not_for_ever(void)
{
    pthread_t reader;
    choose_path();
    EXPECT(NSEM_OK, "", study(2));
    intptr_t file = hold();
    CHECK(file != -1);
    EXPECT(NSEM_REFUSED, "cannot be used", study(4));
    CHECK(pthread_create(&reader, NULL, release_soon, &file) == 0);
    EXPECT(NSEM_OK, "", study(4));
    CHECK(pthread_join(reader, NULL) == 0 && remove(path) == 0);
}

int main(void)
{
    RUN(a_study_waits_for_a_reader_but_not_for_ever);
}
