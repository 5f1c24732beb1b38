/* NativeSem: structural equation modelling with missing data. MIT licence.
 *
 * Calls are stateless, and safe from any thread and after fork(). Strings are UTF-8 and end with a zero byte.
 * Arguments are borrowed: they must stay unchanged until the call returns, and are not used after it.
 * docs/operations.md lists the operations, their options and their tables. */
#ifndef NATIVESEM_H
#define NATIVESEM_H

#include <stdint.h>

#ifndef NSEM_API
#define NSEM_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define NSEM_VERSION "0.2.0"

/* The status of a call. A fit that does not converge is NSEM_OK: see its table "fit". */
enum {
    NSEM_OK = 0,
    NSEM_REFUSED = 1, /* bad input; the message names the cause */
    NSEM_CANCELLED = 2,
    NSEM_OUT_OF_MEMORY = 3,
    NSEM_CANNOT_LOAD = 4, /* no core could be started; the message lists the paths tried */
    NSEM_INTERNAL = 5     /* a bug in NativeSem */
};

/* The kind of a column. From NSEM_TEXT on, a value is a position in the levels, from 1. */
enum { NSEM_NUMBER = 0, NSEM_WHOLE = 1, NSEM_TEXT = 2, NSEM_FACTOR = 3, NSEM_ORDERED = 4 };

/* The shape of a table. A matrix has its row names in the first column, values have the columns "name" and "value",
 * and texts have the column "text". */
enum { NSEM_FRAME = 0, NSEM_MATRIX = 1, NSEM_VALUES = 2, NSEM_TEXTS = 3 };

typedef struct nsem_column {
    const char *name;
    const double *values;      /* one for each row; NaN is missing */
    const char *const *levels; /* may be NULL if level_count is 0 */
    int32_t level_count;
    int32_t kind;
} nsem_column;

typedef struct nsem_table {
    const char *name;
    const nsem_column *columns;
    int64_t rows;
    int32_t column_count;
    int32_t shape;
} nsem_table;

/* A status, a message and tables, in one block of plain memory that never changes. The caller owns it. */
typedef struct nsem_result nsem_result;

/* A fit and the tables that it was given, for a follow-up. */
typedef struct nsem_fitted {
    const nsem_result *result;
    const nsem_table *inputs;
    int32_t input_count;
} nsem_fitted;

/* Called on the caller's thread, about ten times a second, during a long call. total is 0 where the length of the
 * step is not known. Return non-zero to cancel. It must return: no longjmp and no C++ exception. */
typedef int32_t (*nsem_progress)(void *user, const char *step, int64_t done, int64_t total);

/* The version of the library, such as "0.2.0". The string is static. */
NSEM_API const char *nsem_version(void);

/* Runs an operation and returns its status. options_json and progress may be NULL. Whatever the status, *result is
 * set, and the caller frees it with nsem_result_free. */
NSEM_API int32_t nsem_call(const char *operation, const char *options_json, const nsem_table *tables,
                           int32_t table_count, nsem_progress progress, void *user, nsem_result **result);

/* The operation "fit", with the model as plain text, not inside the JSON. */
NSEM_API int32_t nsem_fit(const char *model, const char *options_json, const nsem_table *tables, int32_t table_count,
                          nsem_progress progress, void *user, nsem_result **result);

/* A follow-up, such as "summary", of one fit, or "compare" of several. tables are its own inputs, usually none. */
NSEM_API int32_t nsem_follow_up(const char *operation, const char *options_json, const nsem_fitted *fits,
                                int32_t fit_count, const nsem_table *tables, int32_t table_count,
                                nsem_progress progress, void *user, nsem_result **result);

NSEM_API void nsem_result_free(nsem_result *result);

/* What follows borrows from the result: a pointer is valid until the result is freed. Every argument may be NULL or
 * out of range; what is not there is NULL, NaN or 0. */

/* Why the call failed, or "" if it did not. Never NULL. */
NSEM_API const char *nsem_result_message(const nsem_result *result);
NSEM_API const nsem_table *nsem_result_tables(const nsem_result *result);
NSEM_API int32_t nsem_result_table_count(const nsem_result *result);

/* The bytes of the block, which starts at the result's own address and holds everything that its tables point to. */
NSEM_API int64_t nsem_result_size(const nsem_result *result);

/* The n-th table of that name, from 0: tables that come for each group or imputation share a name. */
NSEM_API const nsem_table *nsem_result_table(const nsem_result *result, const char *name, int32_t n);

/* The entry of that name in a table of values, such as "measures" and "rmsea.corrected". */
NSEM_API double nsem_result_number(const nsem_result *result, const char *table, const char *name);
NSEM_API const char *nsem_result_text(const nsem_result *result, const char *table, const char *name);

/* A column, and a cell by its column and its row, from 0. A text is no number, and a number is no text. */
NSEM_API const nsem_column *nsem_table_column(const nsem_table *table, const char *column);
NSEM_API double nsem_table_number(const nsem_table *table, const char *column, int64_t row);
NSEM_API const char *nsem_table_text(const nsem_table *table, const char *column, int64_t row);

#ifdef __cplusplus
}
#endif

#endif
