/* FIML on real incomplete data, read through the accessors. */
#include "csv.h"
#include "support.h"

static const char model[] = "# \"Quotes\", a \\ and a \xc3\xa9 need no escaping.\r\n"
                            "fA =~ A1 + A2 + A3 + A4 + A5\n fC =~ C1 + C2 + C3 + C4 + C5\n"
                            "fE =~ E1 + E2 + E3 + E4 + E5\n fN =~ N1 + N2 + N3 + N4 + N5\n"
                            "fO =~\tO1 + O2 + O3 + O4 + O5";

static nsem_table *bfi;

static nsem_result *fit_bfi(void)
{
    nsem_result *fit;
    CHECK(nsem_fit(model, CFA, bfi, 1, NULL, NULL, &fit) == NSEM_OK);
    return fit;
}

/* lavaan 0.7-2, missing = "ml". The corrected indices are its robust ones under MLR, which use the same formula. */
static void agrees_with_lavaan(void)
{
    nsem_result *fit = fit_bfi();
    CHECK(nsem_result_number(fit, "fit", "converged") == 1);
    CHECK(nsem_result_number(fit, "fit", "nobs") == 2800);
    CHECK(nsem_result_number(fit, "measures", "df") == 265);
    CHECK_NEAR(nsem_result_number(fit, "measures", "chisq"), 4674.263, 2e-3);
    CHECK_NEAR(nsem_result_number(fit, "measures", "rmsea"), 0.07708698, 1e-7);
    CHECK_NEAR(nsem_result_number(fit, "measures", "cfi"), 0.7762986, 1e-6);
    CHECK_NEAR(nsem_result_number(fit, "measures", "rmsea.corrected"), 0.07723438, 1e-6);
    CHECK_NEAR(nsem_result_number(fit, "measures", "cfi.corrected"), 0.77738799, 1e-5);
    CHECK(strcmp(nsem_result_text(fit, "settings", "estimator"), "ML") == 0);

    const nsem_table *estimates = nsem_result_table(fit, "estimates", 0);
    CHECK(strcmp(nsem_table_text(estimates, "rhs", 16), "N2") == 0);
    CHECK_NEAR(nsem_table_number(estimates, "est", 16), 0.9551453, 1e-5);
    CHECK_NEAR(nsem_table_number(estimates, "se", 16), 0.02160768, 1e-6);
}

static void a_follow_up_reads_the_fit(void)
{
    nsem_fitted fitted = {fit_bfi(), bfi, 1};
    nsem_result *summary;
    CHECK(nsem_follow_up("summary", NULL, &fitted, 1, NULL, 0, NULL, NULL, &summary) == NSEM_OK);
    const nsem_table *lines = nsem_result_table(summary, "summary", 0);
    bool shows_statistic = false;
    for (int64_t row = 0; row < lines->rows; row++) {
        shows_statistic |= strstr(nsem_table_text(lines, "text", row), "4674.26") != NULL;
    }
    CHECK(shows_statistic);
}

static void a_parameter_table_serves_as_the_model(void)
{
    nsem_table inputs[] = {*bfi, *nsem_result_table(fit_bfi(), "partable", 0)};
    inputs[1].name = "model";
    nsem_result *fit;
    CHECK(nsem_fit(NULL, CFA, inputs, 2, NULL, NULL, &fit) == NSEM_OK);
    CHECK_NEAR(nsem_result_number(fit, "measures", "chisq"), 4674.263, 2e-3);
    nsem_fitted fitted = {fit, inputs, 2};
    EXPECT(NSEM_OK, "", nsem_follow_up("estimates", "{\"standardized\": true}", &fitted, 1, NULL, 0, NULL, NULL, OUT));
}

static void check_inside(const nsem_result *result, const void *start, size_t size)
{
    CHECK((uintptr_t)start >= (uintptr_t)result);
    CHECK((uintptr_t)start + size <= (uintptr_t)result + (uintptr_t)nsem_result_size(result));
}

static void a_result_is_one_block(void)
{
    nsem_result *fit = fit_bfi();
    const nsem_table *table = nsem_result_tables(fit);
    CHECK(nsem_result_table_count(fit) > 5);
    for (int32_t t = 0; t < nsem_result_table_count(fit); t++, table++) {
        check_inside(fit, table, sizeof *table);
        check_inside(fit, table->name, strlen(table->name) + 1);
        for (const nsem_column *column = table->columns; column < table->columns + table->column_count; column++) {
            check_inside(fit, column, sizeof *column);
            check_inside(fit, column->name, strlen(column->name) + 1);
            check_inside(fit, column->values, (size_t)table->rows * sizeof(double));
            CHECK((uintptr_t)column->values % sizeof(double) == 0);
            for (int32_t k = 0; k < column->level_count; k++) {
                check_inside(fit, column->levels[k], strlen(column->levels[k]) + 1);
            }
        }
    }
}

static void what_is_not_there_is_null_or_nan(void)
{
    nsem_result *fit = fit_bfi();
    const nsem_table *estimates = nsem_result_table(fit, "estimates", 0);
    CHECK(!nsem_result_table(fit, "estimates", 1) && !nsem_result_table(fit, "estimates", -1));
    CHECK(!nsem_result_table(fit, NULL, 0) && !nsem_result_table(NULL, "estimates", 0));
    CHECK(isnan(nsem_result_number(fit, "measures", "nothing")) && isnan(nsem_result_number(fit, "measures", NULL)));
    CHECK(isnan(nsem_result_number(fit, "estimates", "est")) && isnan(nsem_result_number(NULL, NULL, NULL)));
    CHECK(!nsem_result_text(fit, "measures", "chisq") && !nsem_result_text(NULL, NULL, NULL));
    CHECK(isnan(nsem_table_number(estimates, "lhs", 0)) && !nsem_table_text(estimates, "est", 0));
    CHECK(isnan(nsem_table_number(estimates, "est", -1)) && !nsem_table_text(estimates, "lhs", estimates->rows));
    CHECK(!nsem_table_column(NULL, "est") && !nsem_table_column(estimates, NULL));
    CHECK(!nsem_result_tables(NULL) && nsem_result_table_count(NULL) == 0 && nsem_result_size(NULL) == 0);
    CHECK(*nsem_result_message(NULL) == '\0' && *nsem_result_message(fit) == '\0');
    nsem_result_free(NULL);
}

int main(void)
{
    bfi = csv_read("examples/data/bfi.csv");
    CHECK(bfi);
    RUN(agrees_with_lavaan);
    RUN(a_follow_up_reads_the_fit);
    RUN(a_parameter_table_serves_as_the_model);
    RUN(a_result_is_one_block);
    RUN(what_is_not_there_is_null_or_nan);
}
