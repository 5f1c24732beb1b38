/* Awkward data and models give the clean result, a warning or a refusal. */
#include "support.h"

enum { ROWS = 600 };

#define REFUSES(text, model, options, data) \
    EXPECT(NSEM_REFUSED, text, nsem_fit(model, options, data, 1, NULL, NULL, OUT))

static nsem_column *column(nsem_table *data, int32_t j)
{
    return (nsem_column *)&data->columns[j];
}

static double *cells(nsem_table *data, int32_t j)
{
    return (double *)data->columns[j].values;
}

static void fill(nsem_table *data, int32_t j, int64_t first, int64_t end, double value)
{
    for (int64_t i = first; i < end; i++) {
        cells(data, j)[i] = value;
    }
}

static nsem_table *complete_data(double shift)
{
    nsem_table *data = make_data(6, ROWS);
    for (int32_t j = 0; j < 6; j++) {
        for (int64_t i = 0; i < ROWS; i++) {
            cells(data, j)[i] = shift + (isnan(cells(data, j)[i]) ? 0 : cells(data, j)[i]);
        }
    }
    return data;
}

/* A fit that must succeed with a warning that holds the text. */
static nsem_result *warns(const char *text, const char *model, const char *options, nsem_table *tables, int32_t count)
{
    nsem_result *fit;
    int32_t status = nsem_fit(model, options, tables, count, NULL, NULL, &fit);
    check(status == NSEM_OK, nsem_result_message(fit), __FILE__, __LINE__);
    const nsem_table *warnings = nsem_result_table(fit, "warnings", 0);
    bool found = false;
    for (int64_t row = 0; row < warnings->rows; row++) {
        found |= strstr(nsem_table_text(warnings, "text", row), text) != NULL;
    }
    check(found, text, __FILE__, __LINE__);
    return fit;
}

static void the_same_result(void)
{
    nsem_table *data = make_data(7, 2 * ROWS);
    data->rows = ROWS;
    double clean = chisq_of(TWO_FACTORS, CFA, data);

    /* Wholly empty rows, and a column outside the model that could not be used. */
    data->rows = 2 * ROWS;
    for (int32_t j = 0; j < 7; j++) {
        fill(data, j, j < 6 ? ROWS : 0, 2 * ROWS, j < 6 ? NAN : INFINITY);
    }
    CHECK_NEAR(chisq_of(TWO_FACTORS, CFA, data), clean, 1e-6);
    CHECK_NEAR(chisq_of("g =~ x6 + x4 + x5; f =~ x3 + x2 + x1", CFA, data), clean, 1e-6);
    for (int64_t i = 0; i < ROWS; i++) {
        cells(data, 0)[i] *= 1e-5;
        cells(data, 1)[i] += 1e9;
    }
    CHECK_NEAR(chisq_of(TWO_FACTORS, CFA, data), clean, 1e-4);
    column(data, 0)->name = "1st try";
    column(data, 1)->name = "\xe8\xba\xab\xe9\xab\x98";
    const char *untidy = "\xef\xbb\xbf" "f =~ `1st try` +\r\n\t\xe8\xba\xab\xe9\xab\x98 + start(1)*a*x3 # it's\r\n"
                         "d := e; e := a; g =\xcb\x9c\xc2\xa0x4 + x5 + x6 ! \"";
    CHECK_NEAR(chisq_of(untidy, CFA, data), clean, 1e-4);
}

static void sparse_data(void)
{
    nsem_table *data = make_data(6, ROWS);
    fill(data, 0, 0, ROWS / 2, NAN);
    fill(data, 3, ROWS / 2, ROWS, NAN);
    nsem_result *fit = warns("'x1' and 'x4' are never observed together", TWO_FACTORS, CFA, data, 1);
    CHECK(nsem_result_number(fit, "measures", "df") == 7);
    CHECK(isnan(nsem_result_number(fit, "measures", "rmsea.corrected")));
    REFUSES("'x1' and 'x4'", TWO_FACTORS, "{\"missing\": \"two.stage\"}", data);

    data = make_data(6, ROWS);
    fill(data, 1, ROWS / 20, ROWS, NAN);
    CHECK(nsem_result_number(warns("Coverage is low", TWO_FACTORS, CFA, data, 1), "fit", "converged") == 1);
    data = complete_data(0);
    data->rows = 5;
    REFUSES("too few rows", TWO_FACTORS, "{\"missing\": \"two.stage\"}", data);
}

static void troubled_models(void)
{
    nsem_table *data = make_data(6, ROWS);
    nsem_result *fit = warns("did not converge", TWO_FACTORS, "{\"iter.max\": 1}", data, 1);
    CHECK(nsem_result_number(fit, "fit", "converged") == 0);
    fit = warns("x1 ~~ x1 is negative", "f =~ x1 + 0.2*x2 + 0.2*x3", CFA, data, 1);
    CHECK(nsem_result_number(fit, "fit", "admissible") == 0);
    warns("f ~~ g is above 1", "f =~ x1 + x4; g =~ x2 + x5", CFA, data, 1);
    fit = warns("not identified", "f =~ NA*x1 + x2 + x3 + x4", CFA, data, 1);
    CHECK(isnan(nsem_table_number(nsem_result_table(fit, "estimates", 0), "se", 0)));

    CHECK(nsem_fit("x2 ~ a*x1; b := 2*a", "{\"estimator\": \"MLR\"}", data, 1, NULL, NULL, &fit) == NSEM_OK);
    const nsem_table *estimates = nsem_result_table(fit, "estimates", 0);
    CHECK(nsem_result_number(fit, "measures", "chisq") == 0);
    double se = nsem_table_number(estimates, "se", 0);
    CHECK_NEAR(nsem_table_number(estimates, "se", estimates->rows - 1), 2 * se, 1e-9);

    REFUSES("'p'", TWO_FACTORS "; p := q; q := p", CFA, data);
    REFUSES("level", "level: 1\n" TWO_FACTORS, CFA, data);
    REFUSES("efa", "efa(\"e\")*f =~ x1 + x2 + x3", CFA, data);
    REFUSES("<~", "f <~ x1 + x2", CFA, data);
    REFUSES("cluster", TWO_FACTORS, "{\"cluster\": \"x1\"}", data);
}

static void missing_value_codes(void)
{
    nsem_table *data = make_data(6, ROWS);
    fill(data, 2, 0, 20, NAN);
    double clean = chisq_of(TWO_FACTORS, CFA, data);
    fill(data, 2, 0, 20, -99);
    warns("missing-value code", TWO_FACTORS, CFA, data, 1);
    CHECK_NEAR(chisq_of(TWO_FACTORS, "{\"na.values\": -99}", data), clean, 1e-6);
}

static void troubled_imputations(void)
{
    nsem_table alike[] = {*complete_data(0), *complete_data(0)}, apart[] = {*complete_data(-2), *complete_data(2)};
    nsem_result *fit = warns("all alike", TWO_FACTORS, CFA, alike, 2);
    CHECK_NEAR(nsem_result_number(fit, "measures", "chisq"), chisq_of(TWO_FACTORS, CFA, alike), 1e-6);
    fit = warns("D3 statistic of the model is negative", "x1 ~ 0*1", "{\"pool.test\": \"D3\"}", apart, 2);
    CHECK(isnan(nsem_result_number(fit, "measures", "pvalue")));
    warns("in 2 of 2 imputations", TWO_FACTORS, "{\"iter.max\": 1}", apart, 2);

    for (int32_t j = 0; j < 12; j++) {
        for (double *cell = cells(alike + j / 6, j % 6), *end = cell + ROWS; cell < end; cell++) {
            *cell = (*cell > -0.4) + (*cell > 0.4);
        }
    }
    cells(alike, 1)[0] = 3;
    warns("'x2' has no rows in the category '3' in imputation 2", TWO_FACTORS, "{\"ordered\": true}", alike, 2);
}

static void bad_columns(void)
{
    nsem_table *data = make_data(6, ROWS);
    fill(data, 2, 0, ROWS, NAN);
    REFUSES("'x3' is wholly missing", TWO_FACTORS, CFA, data);
    fill(data, 2, 0, ROWS, 1);
    REFUSES("'x3' is constant", TWO_FACTORS, CFA, data);

    const char *levels[] = {"1,5", "2", "3"};
    fill(data, 2, 0, 9, 2);
    fill(data, 2, 9, 20, 3);
    *column(data, 2) = (nsem_column){"x3", cells(data, 2), levels, COUNT(levels), NSEM_TEXT};
    REFUSES("decimal comma", TWO_FACTORS, CFA, data);
    column(data, 2)->kind = NSEM_FACTOR;
    REFUSES("'x3' is an unordered factor", TWO_FACTORS, CFA, data);

    *column(data, 2) = (nsem_column){.name = "x3", .values = cells(data, 1)};
    REFUSES("'x2' and 'x3' are exactly collinear", TWO_FACTORS, CFA, data);
    column(data, 2)->name = "x2";
    REFUSES("duplicate columns named 'x2'", "x1 ~ x2", CFA, data);
}

int main(void)
{
    RUN(the_same_result);
    RUN(sparse_data);
    RUN(troubled_models);
    RUN(missing_value_codes);
    RUN(troubled_imputations);
    RUN(bad_columns);
}
