/* "results record FILE" writes every cell that a wide set of operations gives. "results compare FILE", on another
 * platform, checks its own against those. Texts must be equal, and numbers may differ as their maths libraries do. */
#include "csv.h"
#include "support.h"

#define TOLERANCE 1e-7
#define ITEMS "['A2', 'A3', 'A4', 'N1', 'N2', 'N3']"
#define MODEL "'model': 'a =~ A2 + A3 + A4; n =~ N1 + N2 + N3'"
#define GROUPS MODEL ", 'group': 'gender'"
#define POPULATION \
    "'population': 'y ~ 0.3*x; z ~ 0.4*y', 'model': 'y ~ x; z ~ y', 'ampute': {'variables': 'y', 'rate': 0.3}"

static FILE *file;
static bool records;
static long cells, unequal;
static double largest_gap;

static void text(const char *own, const char *where)
{
    static char other[1 << 16];
    size_t size = strlen(own) + 1;
    CHECK(size <= sizeof other && (records ? fwrite(own, 1, size, file) : fread(other, 1, size, file)) == size);
    if (!records && memcmp(own, other, size) != 0) {
        fprintf(stderr, "%s: '%s' was '%.*s'\n", where, own, (int)size, other);
        exit(1);
    }
}

static void number(double own, const char *where)
{
    double other = own;
    CHECK((records ? fwrite(&own, sizeof own, 1, file) : fread(&other, sizeof other, 1, file)) == 1);
    cells++;
    if (own != other && !(isnan(own) && isnan(other))) {
        double gap = fabs(own - other) / (1 + fabs(other));
        unequal++;
        largest_gap = fmax(largest_gap, gap);
        check_near(gap, 0, TOLERANCE, where, 0);
    }
}

/* The options are written with ' for ". With a fit, the operation is a follow-up of it. */
static nsem_result *run(const char *operation, const char *options, const nsem_table *data, int32_t count,
                        const nsem_result *fit)
{
    char json[1000], where[1200];
    snprintf(json, sizeof json, "{%s}", options);
    for (char *quote; (quote = strchr(json, '\''));) {
        *quote = '"';
    }
    nsem_result *result;
    nsem_fitted fitted = {fit, data, count};
    int32_t status = fit ? nsem_follow_up(operation, json, &fitted, 1, NULL, 0, NULL, NULL, &result)
                         : nsem_call(operation, json, data, count, NULL, NULL, &result);
    check(status == NSEM_OK, nsem_result_message(result), json, 0);
    for (int32_t t = 0; t < nsem_result_table_count(result); t++) {
        const nsem_table *table = nsem_result_tables(result) + t;
        for (const nsem_column *column = table->columns; column < table->columns + table->column_count; column++) {
            snprintf(where, sizeof where, "%s %s, %s, %s", operation, json, table->name, column->name);
            text(where, where);
            for (int64_t row = 0; row < table->rows; row++) {
                number(column->values[row], where);
            }
            for (int32_t level = 0; level < column->level_count; level++) {
                text(column->levels[level], where);
            }
        }
    }
    return result;
}

static const char *const fits[] = {
    MODEL,
    MODEL ", 'estimator': 'MLR', 'aux': ['age', 'education']",
    MODEL ", 'missing': 'robust.two.stage', 'aux': 'age'",
    MODEL ", 'estimator': 'FIGLS'",
    MODEL ", 'missing': 'listwise', 'estimator': 'MLMV'",
    MODEL ", 'se': 'bootstrap', 'bootstrap': 50, 'seed': 1, 'threads': 2",
    MODEL ", 'cluster': 'age', 'sampling.weights': 'gender'",
    MODEL ", 'ordered': true, 'missing': 'pairwise'",
    "'model': 'n =~ N1 + N2 + N3; n ~ age; A2 ~ n', 'ordered': ['N1', 'N2', 'N3'], 'missing': 'listwise'",
    "'model': 'a ~ n + age', 'composites': {'a': ['A2', 'A3', 'A4'], 'n': ['N1', 'N2']}",
    "'model': 'level: 1 \\n n =~ N1 + N2 + N3 \\n level: 2 \\n N1 ~~ N1; N2 ~~ N2; N3 ~~ N3', 'cluster': 'age'",
};

static const char *const follow_ups[][2] = {
    {"corrections", ""}, {"modindices", ""}, {"score", ""}, {"reliability", ""}, {"predict", ""},
    {"residuals", "'type': 'standardized'"}, {"intervals", "'draws': 500, 'seed': 1"},
    {"calibrate", "'draws': 20, 'seed': 1"}, {"report", ""}, {"plot", "'kind': 'diagram'"},
};

static const char *const others[][2] = {
    {"missingness", ""},
    {"saturated", "'variables': " ITEMS ", 'acov': true, 'fmi': true"},
    {"invariance", GROUPS ", 'ordered': true, 'missing': 'pairwise'"},
    {"sensitivity", MODEL ", 'variables': " ITEMS ", 'shift': {'N1': [-1, 1]}, 'm': 3, 'seed': 1"},
    {"population", POPULATION},
    {"study", "'conditions': [{'n': 100}], 'shared': {" POPULATION "}, 'replications': 20, 'seed': 1"},
};

static const char *const imputations[][2] = {
    {"'method': 'pmm'", MODEL}, {"'method': 'joint'", MODEL ", 'pool': 'moments'"},
    {"'ordered': true", MODEL ", 'ordered': true, 'pool': 'moments'"},
};

int main(int argc, char **argv)
{
    nsem_table *bfi = csv_read("examples/data/bfi.csv");
    CHECK(bfi && argc == 3);
    records = strcmp(argv[1], "record") == 0;
    CHECK((file = fopen(argv[2], records ? "wb" : "rb")) != NULL);
    for (int i = 0; i < COUNT(fits); i++) {
        run("standardized", "", bfi, 1, run("fit", fits[i], bfi, 1, NULL));
    }
    nsem_result *fit = run("fit", GROUPS ", 'group.equal': ['loadings', 'intercepts']", bfi, 1, NULL);
    for (int i = 0; i < COUNT(follow_ups); i++) {
        run(follow_ups[i][0], follow_ups[i][1], bfi, 1, fit);
    }
    for (int i = 0; i < COUNT(others); i++) {
        run(others[i][0], others[i][1], bfi, 1, NULL);
    }
    for (int i = 0; i < COUNT(imputations); i++) {
        char options[200];
        snprintf(options, sizeof options, "'variables': " ITEMS ", 'm': 4, 'seed': 1, %s", imputations[i][0]);
        nsem_result *drawn = run("impute", options, bfi, 1, NULL);
        run("fit", imputations[i][1], nsem_result_tables(drawn), nsem_result_table_count(drawn), NULL);
    }
    CHECK(records ? fclose(file) == 0 : fgetc(file) == EOF);
    if (!records) {
        printf("  ok: %ld of %ld numbers differ, by at most %.1e\n", unequal, cells, largest_gap);
    }
}
