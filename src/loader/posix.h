/* What the files for Linux and macOS share. */
#ifndef NATIVESEM_POSIX_H
#define NATIVESEM_POSIX_H

#include "loader.h"

/* posix_signals.c. The caller holds the loader's lock. */
void signals_start_runtime(core_entry core);
void signals_begin_calls(void);
void signals_end_calls(void);
void signals_forget_runtime(void);

/* posix_copy.c. Like dlopen, but always a new instance. On failure it gives NULL and writes the reason. */
void *open_private_copy(const char *path, char *reason, size_t reason_size);

#endif
