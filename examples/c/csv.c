#include "csv.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Ends the cell at *next, and moves *next to the one after it. */
static char *take_cell(char **next)
{
    char *cell = *next, *end = cell + strcspn(cell, ",\n");
    *next = *end ? end + 1 : end;
    *end = '\0';
    cell[strcspn(cell, "\r")] = '\0';
    return cell;
}

static nsem_table *read_table(FILE *file)
{
    size_t bytes = 0, lines = 0, width = 1;
    for (int c, last = '\n'; (c = getc(file)) != EOF; last = c, bytes++) {
        lines += last == '\n';
        width += lines == 1 && c == ',';
    }
    rewind(file);

    /* One block: the table, its columns, their values, and the text that the names point into. */
    size_t size = sizeof(nsem_table) + width * (sizeof(nsem_column) + lines * sizeof(double)) + bytes + 1;
    nsem_table *table = lines > 0 ? calloc(size, 1) : NULL;
    if (!table) {
        return NULL;
    }
    size_t rows = lines - 1;
    nsem_column *columns = (nsem_column *)(table + 1);
    double *values = (double *)(columns + width);
    char *next = (char *)(values + width * rows);
    next[fread(next, 1, bytes, file)] = '\0';

    for (size_t j = 0; j < width; j++) {
        columns[j] = (nsem_column){.name = take_cell(&next), .values = values + j * rows};
    }
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < width; j++) {
            char *cell = take_cell(&next), *end;
            values[j * rows + i] = strtod(cell, &end);
            if (*end) {
                free(table);
                return NULL;
            }
            if (!*cell) {
                values[j * rows + i] = NAN;
            }
        }
    }
    *table = (nsem_table){.name = "data", .columns = columns, .rows = (int64_t)rows, .column_count = (int32_t)width};
    return table;
}

nsem_table *csv_read(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file) {
        return NULL;
    }
    nsem_table *table = read_table(file);
    fclose(file);
    return table;
}
