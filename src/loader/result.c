/* Reading and freeing results. None of this needs the core. */
#include "loader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The one result that can always be given. Like any other, it is a block that holds its own message. */
static struct {
    nsem_result head;
    char message[48];
} no_memory = {{sizeof no_memory, no_memory.message, NULL, 0, NSEM_OUT_OF_MEMORY},
               "There is not enough memory for this call."};

nsem_result *result_failure(int32_t status, const char *message)
{
    size_t size = message ? sizeof(nsem_result) + strlen(message) + 1 : 0;
    nsem_result *result = message ? malloc(size) : NULL;
    if (!result) {
        return &no_memory.head;
    }
    *result = (nsem_result){(int64_t)size, memcpy(result + 1, message, size - sizeof *result), NULL, 0, status};
    return result;
}

void nsem_result_free(nsem_result *result)
{
    if (result != &no_memory.head) {
        free(result);
    }
}

const char *nsem_result_message(const nsem_result *result)
{
    return result ? result->message : "";
}

const nsem_table *nsem_result_tables(const nsem_result *result)
{
    return result ? result->tables : NULL;
}

int32_t nsem_result_table_count(const nsem_result *result)
{
    return result ? result->table_count : 0;
}

int64_t nsem_result_size(const nsem_result *result)
{
    return result ? result->size : 0;
}

static bool same(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

const nsem_table *nsem_result_table(const nsem_result *result, const char *name, int32_t n)
{
    for (int32_t t = 0; n >= 0 && t < nsem_result_table_count(result); t++) {
        if (same(result->tables[t].name, name) && n-- == 0) {
            return &result->tables[t];
        }
    }
    return NULL;
}

const nsem_column *nsem_table_column(const nsem_table *table, const char *column)
{
    for (int32_t j = 0; table && table->columns && j < table->column_count; j++) {
        if (same(table->columns[j].name, column)) {
            return &table->columns[j];
        }
    }
    return NULL;
}

static double cell(const nsem_table *table, const nsem_column *column, int64_t row)
{
    return column->values && row >= 0 && row < table->rows ? column->values[row] : NAN;
}

double nsem_table_number(const nsem_table *table, const char *column, int64_t row)
{
    const nsem_column *found = nsem_table_column(table, column);
    return found && found->kind < NSEM_TEXT ? cell(table, found, row) : NAN;
}

const char *nsem_table_text(const nsem_table *table, const char *column, int64_t row)
{
    const nsem_column *found = nsem_table_column(table, column);
    if (!found || found->kind < NSEM_TEXT || !found->levels) {
        return NULL;
    }
    double code = cell(table, found, row);
    return code >= 1 && code <= found->level_count ? found->levels[(int32_t)code - 1] : NULL;
}

static int64_t row_named(const nsem_table *table, const char *name)
{
    for (int64_t row = 0; table && row < table->rows; row++) {
        if (same(nsem_table_text(table, "name", row), name)) {
            return row;
        }
    }
    return -1;
}

double nsem_result_number(const nsem_result *result, const char *table, const char *name)
{
    const nsem_table *found = nsem_result_table(result, table, 0);
    return nsem_table_number(found, "value", row_named(found, name));
}

const char *nsem_result_text(const nsem_result *result, const char *table, const char *name)
{
    const nsem_table *found = nsem_result_table(result, table, 0);
    return nsem_table_text(found, "value", row_named(found, name));
}
