/* From a study of invariance to its figure, and the other long follow-ups, through the C interface alone. */
#include "csv.h"
#include "support.h"

#define NEUROTIC "\"model\": \"f =~ N1 + N2 + N3 + N4 + N5\""
#define BY_GENDER NEUROTIC ", \"group\": \"gender\""

static nsem_table *bfi;

static nsem_result *call(const char *operation, const char *options)
{
    nsem_result *result;
    CHECK(nsem_call(operation, options, bfi, 1, NULL, NULL, &result) == NSEM_OK);
    return result;
}

static const nsem_table *ask(const nsem_result *fit, const char *operation, const char *options, const char *table)
{
    nsem_result *result;
    CHECK(nsem_follow_up(operation, options, &(nsem_fitted){fit, bfi, 1}, 1, NULL, 0, NULL, NULL, &result) == NSEM_OK);
    return nsem_result_table(result, table, 0);
}

static bool says(const nsem_table *lines, const char *text)
{
    bool found = false;
    for (int64_t row = 0; row < lines->rows; row++) {
        found |= strstr(nsem_table_text(lines, "text", row), text) != NULL;
    }
    return found;
}

/* The numbers are lavaan 0.6.14's and semTools', with missing = "ml". */
static void invariance_scores_and_reliability_are_lavaans(void)
{
    const nsem_table *steps = nsem_result_table(call("invariance", "{" BY_GENDER "}"), "invariance", 0);
    CHECK(steps->rows == 4 && strcmp(nsem_table_text(steps, "model", 2), "intercepts") == 0);
    CHECK_NEAR(nsem_table_number(steps, "chisq", 2), 555.097, 1e-2);

    nsem_result *fit = call("fit", "{" BY_GENDER ", \"group.equal\": [\"loadings\", \"intercepts\"]}");
    CHECK_NEAR(nsem_table_number(ask(fit, "score", NULL, "score"), "chisq", 8), 94.592, 1e-2);
    CHECK_NEAR(nsem_table_number(ask(fit, "reliability", NULL, "reliability"), "omega", 0), 0.792633, 1e-5);
}

static void a_fit_gives_its_report_and_its_diagram(void)
{
    nsem_result *fit = call("fit", "{" NEUROTIC "}");
    char cfi[32];
    snprintf(cfi, sizeof cfi, "%.3f", nsem_result_number(fit, "measures", "cfi.corrected"));
    CHECK(says(ask(fit, "headline", NULL, "headline"), cfi));
    CHECK(says(ask(fit, "report", "{\"format\": \"latex\"}", "report"), cfi));
    CHECK(says(ask(fit, "plot", "{\"kind\": \"diagram\", \"format\": \"svg\"}", "svg"), ">N5</text>"));
}

/* The model fits so badly that no draw from it is as far off. */
static void calibration_and_sensitivity_run(void)
{
    nsem_result *fit = call("fit", "{" NEUROTIC "}");
    const nsem_table *drawn = ask(fit, "calibrate", "{\"draws\": 49, \"seed\": 1}", "statistics");
    CHECK(drawn->rows == 49);
    for (int64_t row = 0; row < drawn->rows; row++) {
        CHECK(nsem_table_number(drawn, "chisq", row) < 40);
    }
    const char *options = "{\"model\": \"N1 ~ N2\", \"variables\": [\"N1\", \"N2\"],"
                          "\"shift\": {\"N1\": [-1, 1]}, \"seed\": 1}";
    const nsem_table *tipping = nsem_result_table(call("sensitivity", options), "tipping", 0);
    CHECK(nsem_table_number(tipping, "pvalue", 0) < 1e-6 && isnan(nsem_table_number(tipping, "tips.above", 0)));
}

int main(void)
{
    bfi = csv_read("examples/data/bfi.csv");
    CHECK(bfi);
    RUN(invariance_scores_and_reliability_are_lavaans);
    RUN(a_fit_gives_its_report_and_its_diagram);
    RUN(calibration_and_sensitivity_run);
}
