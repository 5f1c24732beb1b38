/* Reads a plain CSV file of numbers, with a header and no quotes. An empty cell is missing. */
#ifndef CSV_H
#define CSV_H

#include <nativesem.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A table named "data", to be released with free(), or NULL if the file cannot be read. */
nsem_table *csv_read(const char *path);

#ifdef __cplusplus
}
#endif

#endif
