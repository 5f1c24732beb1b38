#include "support.h"

#include <unistd.h>

__thread nsem_result *expected_result;

void check(bool holds, const char *what, const char *file, int line)
{
    if (!holds) {
        fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
        _exit(1);
    }
}

void check_near(double got, double expected, double tolerance, const char *file, int line)
{
    char what[100];
    snprintf(what, sizeof what, "%.10g is not %.10g", got, expected);
    check(fabs(got - expected) <= tolerance, what, file, line);
}

void expect(int32_t status, const char *text, int32_t got, const char *file, int line)
{
    char what[1000];
    const char *message = nsem_result_message(expected_result);
    snprintf(what, sizeof what, "wanted status %d and '%s', got %d and '%s'", status, text, got, message);
    check(expected_result && got == status && strstr(message, text), what, file, line);
    check(status == NSEM_OK || nsem_result_table_count(expected_result) == 0, "a failure has no tables", file, line);
    nsem_result_free(expected_result);
    expected_result = NULL;
}

/* Knuth's MMIX generator. */
uint32_t draw(uint64_t *state, uint32_t bound)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(*state >> 33) % bound;
}

static double noise(uint64_t *state)
{
    double sum = 0;
    for (int term = 0; term < 4; term++) {
        sum += draw(state, 1000000) / 1e6 - 0.5;
    }
    return sum;
}

nsem_table *make_data(int32_t columns, int64_t rows)
{
    enum { NAME_SIZE = 16 };
    size_t column_size = sizeof(nsem_column) + NAME_SIZE + (size_t)rows * sizeof(double);
    nsem_table *table = malloc(sizeof *table + (size_t)columns * column_size);
    CHECK(table);
    nsem_column *column = (nsem_column *)(table + 1);
    double *values = (double *)(column + columns);
    char *name = (char *)(values + columns * rows);
    for (int32_t j = 0; j < columns; j++, name += NAME_SIZE) {
        snprintf(name, NAME_SIZE, "x%d", j + 1);
        column[j] = (nsem_column){.name = name, .values = values + j * rows};
    }
    uint64_t state = 1;
    for (int64_t i = 0; i < rows; i++) {
        double general = noise(&state), factor = 0;
        for (int32_t j = 0; j < columns; j++) {
            factor = j % 3 == 0 ? general + noise(&state) : factor;
            values[j * rows + i] = draw(&state, 10) == 0 ? NAN : factor + noise(&state);
        }
    }
    *table = (nsem_table){.name = "data", .columns = column, .rows = rows, .column_count = columns};
    return table;
}

char *one_factor(int32_t columns)
{
    char *model = malloc(16 * (size_t)columns), *end = model;
    CHECK(model);
    for (int32_t j = 0; j < columns; j++) {
        end += snprintf(end, 16, "%s x%d", j == 0 ? "f =~" : " +", j + 1);
    }
    return model;
}

double chisq_of(const char *model, const char *options, const nsem_table *data)
{
    int32_t status = nsem_fit(model, options, data, 1, NULL, NULL, OUT);
    double chisq = nsem_result_number(expected_result, "measures", "chisq");
    EXPECT(NSEM_OK, "", status);
    CHECK(chisq > 0);
    return chisq;
}

double threaded_chisq(void)
{
    nsem_table *data = make_data(36, 4000);
    char *model = one_factor(36);
    double chisq = chisq_of(model, "{\"type\": \"cfa\", \"threads\": 3}", data);
    free(model);
    free(data);
    return chisq;
}
