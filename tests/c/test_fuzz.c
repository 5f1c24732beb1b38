/* Seeded changes to valid input: each call succeeds or is refused. The arguments, for a longer run by hand, are the
 * number of rounds and the seed. */
#include "support.h"

#include <float.h>

#define PICK(array) (array)[draw(&state, (uint32_t)COUNT(array))]

static uint64_t state = 1;
static long rounds = 3000;

static const double numbers[] = {0, 1, 2, -1, 0.5, 3, 100, -99, 1e9, 4294967296.0, 1e154, DBL_MAX, -DBL_MAX, DBL_MIN,
                                 5e-324, NAN, INFINITY, -INFINITY};
static const char *const words[] = {"x1", "x2", "f", "", " ", "=~", "~~", "~1", ":=", "==", "a", "a*", "name", "value",
                                    "data", "model", "\xce\xb1", "\xff", NULL};

static int32_t judge(int32_t status, long round, const char *input)
{
    if (status != NSEM_OK && status != NSEM_REFUSED) {
        fprintf(stderr, "round %ld, %s: %s\n", round, input, nsem_result_message(expected_result));
    }
    CHECK((status == NSEM_OK) == (*nsem_result_message(expected_result) == '\0'));
    EXPECT(status == NSEM_OK ? NSEM_OK : NSEM_REFUSED, "", status);
    return status;
}

static void spoil_text(char *text)
{
    static const char bytes[] = "{}[]\":,\\u0 19e-.\n\t\x01\x80\xff";
    size_t length = strlen(text), at = draw(&state, (uint32_t)length);
    if (draw(&state, 2) == 0) {
        text[at] = bytes[draw(&state, sizeof bytes - 1)];
    } else {
        memmove(text + at, text + at + 1, length - at);
    }
}

static void options(void)
{
    static const char *const names[] = {"missing", "estimator", "se", "test", "information", "std_lv", "orthogonal",
                                        "fixed.x", "meanstructure", "group", "group.equal", "aux", "composites",
                                        "ordered", "na.values", "threads", "seed", "imputed", "sample.nobs", "level"};
    static const char *const values[] = {"true", "false", "null", "0", "1", "2", "-1", "0.5", "1e308", "[]", "{}",
                                         "\"\"", "\"x1\"", "\"x7\"", "[\"x7\", \"x7\"]", "[1, \"a\", null]", "[[1]]",
                                         "{\"x1\": [\"x7\"]}", "{\"s\": {\"x7\": 0}}", "\"\\u0000\"", "\"listwise\"",
                                         "\"two.stage\"", "\"MLR\"", "\"GLS\"", "\"expected\"", "\"none\""};
    nsem_table *data = make_data(7, 60);
    long accepted = 0;
    for (long round = 0; round < rounds; round++) {
        char json[500] = "{\"type\": \"sem\"";
        for (uint32_t left = 1 + draw(&state, 2); left > 0; left--) {
            const char *name = PICK(names);
            snprintf(json + strlen(json), 100, ", \"%s\": %s", name, PICK(values));
        }
        strcat(json, "}");
        if (draw(&state, 3) == 0) {
            spoil_text(json);
        }
        accepted += judge(nsem_fit(TWO_FACTORS, json, data, 1, NULL, NULL, OUT), round, json) == NSEM_OK;
    }
    CHECK(accepted > 0 && accepted < rounds);
}

/* Sizes only shrink: a pointer to less memory than is claimed cannot be told from a good one. */
static void spoil_table(nsem_table *table)
{
    if (table->rows < 1 || table->column_count < 1) {
        return;
    }
    nsem_column *column = (nsem_column *)&table->columns[draw(&state, (uint32_t)table->column_count)];
    double *values = (double *)column->values, number = PICK(numbers);
    uint32_t row = draw(&state, (uint32_t)table->rows), change = draw(&state, 12);
    switch (change) {
    case 0:
        table->rows = row;
        break;
    case 1:
        table->column_count--;
        break;
    case 2:
        column->name = PICK(words);
        break;
    case 3:
        column->kind = (int32_t)draw(&state, 6);
        break;
    case 4:
    case 5:
        for (int64_t i = 0; i < table->rows; i++) {
            values[i] = change == 4 ? values[i] * number : i < row ? values[i] : number;
        }
        break;
    case 6:
        if (column->level_count > 0) {
            ((const char **)column->levels)[draw(&state, (uint32_t)column->level_count)] = PICK(words);
        }
        break;
    default:
        values[row] = number;
    }
}

static void data_tables(void)
{
    for (long round = 0; round < rounds / 3; round++) {
        nsem_table *data = make_data(6, 40);
        for (uint32_t left = 1 + draw(&state, 2); left > 0; left--) {
            spoil_table(data);
        }
        judge(nsem_fit(TWO_FACTORS, CFA, data, 1, NULL, NULL, OUT), round, "data");
        free(data);
    }
}

/* Each round spoils a fresh result in place, and then gives it back. */
static void with_spoiled_fits(void (*give_back)(nsem_result *fit, const nsem_table *data, long round))
{
    nsem_table *data = make_data(6, 60);
    for (long round = 0; round < rounds / 3; round++) {
        nsem_result *fit;
        CHECK(nsem_fit("f =~ x1 + a*x2 + a*x3\ng =~ x4 + x5 + x6", CFA, data, 1, NULL, NULL, &fit) == NSEM_OK);
        give_back(fit, data, round);
        nsem_result_free(fit);
    }
}

static void refit(nsem_result *fit, const nsem_table *data, long round)
{
    nsem_table inputs[] = {*data, *nsem_result_table(fit, "partable", 0)};
    inputs[1].name = "model";
    spoil_table(&inputs[1]);
    judge(nsem_fit(NULL, CFA, inputs, 2, NULL, NULL, OUT), round, "partable");
}

static void follow_up(nsem_result *fit, const nsem_table *data, long round)
{
    static const char *const operations[] = {"summary", "estimates", "corrections", "standardized", "rsquare",
                                             "residuals", "modindices", "predict", "diagram", "headline", "score",
                                             "reliability", "report", "joint", "plot"};
    nsem_table *table = (nsem_table *)nsem_result_tables(fit) + draw(&state, (uint32_t)nsem_result_table_count(fit));
    spoil_table(table);
    nsem_fitted fitted = {fit, data, 1};
    const char *operation = PICK(operations);
    const char *options = strcmp(operation, "plot") == 0 && draw(&state, 2) ? "{\"kind\": \"diagram\"}" : NULL;
    judge(nsem_follow_up(operation, options, &fitted, 1, NULL, 0, NULL, NULL, OUT), round, table->name);
}

static void parameter_tables(void)
{
    with_spoiled_fits(refit);
}

static void stored_fits(void)
{
    with_spoiled_fits(follow_up);
}

/* Each picture takes the tables of the operation before it. */
static void pictures(void)
{
    static const char *const cases[][3] = {
        {"missingness", NULL, "{\"kind\": \"patterns\"}"},
        {"missingness", NULL, "{\"kind\": \"coverage\", \"format\": \"svg\"}"},
        {"impute", "{\"m\": 2, \"iterations\": 3, \"seed\": 1}", "{\"kind\": \"trace\", \"format\": \"flat\"}"},
        {"sensitivity", "{\"model\": \"x1 ~ x2\", \"m\": 2, \"shift\": {\"x1\": 1}, \"seed\": 1}",
         "{\"kind\": \"sensitivity\"}"},
    };
    nsem_table *data = make_data(3, 40);
    for (long round = 0; round < rounds / 3; round++) {
        const char *const *chosen = PICK(cases);
        nsem_result *result;
        CHECK(nsem_call(chosen[0], chosen[1], data, 1, NULL, NULL, &result) == NSEM_OK);
        int32_t count = nsem_result_table_count(result);
        spoil_table((nsem_table *)nsem_result_tables(result) + draw(&state, (uint32_t)count));
        judge(nsem_call("plot", chosen[2], nsem_result_tables(result), count, NULL, NULL, OUT), round, chosen[2]);
        nsem_result_free(result);
    }
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        rounds = atol(argv[1]);
        state = strtoull(argv[2], NULL, 10);
    }
    RUN(options);
    RUN(data_tables);
    RUN(parameter_tables);
    RUN(stored_fits);
    RUN(pictures);
}
