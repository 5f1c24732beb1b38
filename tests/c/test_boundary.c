/* Bad arguments get a message that names the cause, and the process lives on. */
#include "support.h"

#define REFUSES(text, call) EXPECT(NSEM_REFUSED, text, call)
#define REFUSES_TABLE(text, ...) REFUSES(text, call_with(&(nsem_table){__VA_ARGS__}, 1))
#define REFUSES_COLUMN(text, ...) REFUSES_TABLE(text, "data", &(nsem_column){__VA_ARGS__}, 2, 1, NSEM_FRAME)

static const double codes[] = {1, 2};
static const char *const levels[] = {"a", "b"};

static int32_t call_with(const nsem_table *tables, int32_t count)
{
    return nsem_call("build", NULL, tables, count, NULL, NULL, OUT);
}

static void bad_calls(void)
{
    CHECK(nsem_call("build", NULL, NULL, 0, NULL, NULL, NULL) == NSEM_REFUSED);
    REFUSES("operation is a null pointer", nsem_call(NULL, NULL, NULL, 0, NULL, NULL, OUT));
    REFUSES("'build'", nsem_call("buidl", NULL, NULL, 0, NULL, NULL, OUT));
    REFUSES("null pointer for its 2 tables", call_with(NULL, 2));
    REFUSES("negative number of tables", call_with(NULL, -1));
    EXPECT(NSEM_OK, "", call_with(NULL, 0));
}

static void bad_json(void)
{
    const char *cases[][2] = {
        {"{", "not valid JSON"},
        {"{} {}", "not valid JSON"},
        {"{\"threads\": 1,}", "not valid JSON"},
        {"{\"a\": \"\\ud800\"}", "not valid JSON"},
        {"\xc2\xa0{}", "not valid JSON"},
        {"[1]", "JSON object"},
        {"{\"a\": \"\xff\"}", "not valid UTF-8"},
        {"{\"threads\": 1e999}", "threads"},
        {"{\"threads\": 1, \"threads\": 2}", "twice"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        REFUSES(cases[i][1], nsem_call("build", cases[i][0], NULL, 0, NULL, NULL, OUT));
        REFUSES(cases[i][1], nsem_fit("y ~ x", cases[i][0], NULL, 0, NULL, NULL, OUT));
    }
    static char deep[100000];
    memset(deep, '[', sizeof deep - 1);
    REFUSES("not valid JSON", nsem_call("build", deep, NULL, 0, NULL, NULL, OUT));
}

static void bad_tables(void)
{
    REFUSES_TABLE("name of table 1 is a null pointer", .name = NULL);
    REFUSES_TABLE("not valid UTF-8", .name = "\xc0\xaf");
    REFUSES_TABLE("-1 rows", .name = "data", .rows = -1);
    REFUSES_TABLE("4294967298 rows", .name = "data", .rows = INT64_C(4294967298));
    REFUSES_TABLE("unknown shape 4", .name = "data", .shape = 4);
    REFUSES_TABLE("negative number of columns", .name = "data", .column_count = INT32_MIN);
    REFUSES_TABLE("null pointer for its 3 columns", .name = "data", .column_count = 3);
}

static void bad_columns(void)
{
    REFUSES_COLUMN("name of column 1", NULL, codes, NULL, 0, NSEM_NUMBER);
    REFUSES_COLUMN("null pointer for its 2 values", "x", NULL, NULL, 0, NSEM_NUMBER);
    REFUSES_COLUMN("unknown kind -1", "x", codes, NULL, 0, -1);
    REFUSES_COLUMN("has levels", "x", codes, levels, 2, NSEM_NUMBER);
    REFUSES_COLUMN("null pointer for its 2 levels", "x", codes, NULL, 2, NSEM_FACTOR);
    REFUSES_COLUMN("negative number of levels", "x", codes, levels, -2, NSEM_FACTOR);
    REFUSES_COLUMN("Level 2", "x", codes, (const char *const[]){"a", NULL}, 2, NSEM_TEXT);
    REFUSES_COLUMN("not valid UTF-8", "x", codes, (const char *const[]){"a", "\xed\xa0\x80"}, 2, NSEM_TEXT);
    REFUSES_COLUMN("the code 2", "x", codes, levels, 1, NSEM_ORDERED);
}

static void bad_fits(void)
{
    nsem_table *data = make_data(6, 100);
    REFUSES("model", nsem_fit(NULL, CFA, data, 1, NULL, NULL, OUT));
    REFUSES("model is not valid UTF-8", nsem_fit("f =~ x1 + \xe9", CFA, data, 1, NULL, NULL, OUT));
    REFUSES("twice", nsem_fit(TWO_FACTORS, "{\"model\": \"x1 ~ x2\"}", data, 1, NULL, NULL, OUT));
    REFUSES("data", nsem_fit(TWO_FACTORS, CFA, NULL, 0, NULL, NULL, OUT));
    REFUSES("X6", nsem_fit("f =~ x1 + x2 + X6", CFA, data, 1, NULL, NULL, OUT));
    REFUSES("std.lv", nsem_fit(TWO_FACTORS, "{\"type\": \"cfa\", \"std.vl\": true}", data, 1, NULL, NULL, OUT));
    ((double *)data->columns[2].values)[7] = INFINITY;
    REFUSES("x3", nsem_fit(TWO_FACTORS, CFA, data, 1, NULL, NULL, OUT));
    data->rows = 0;
    REFUSES("rows", nsem_fit(TWO_FACTORS, CFA, data, 1, NULL, NULL, OUT));
}

static int32_t summarise(const nsem_result *fit, const nsem_table *inputs, int32_t count)
{
    return nsem_follow_up("summary", NULL, &(nsem_fitted){fit, inputs, count}, 1, NULL, 0, NULL, NULL, OUT);
}

static void bad_follow_ups(void)
{
    nsem_result *failed, *no_fit;
    CHECK(nsem_call("", NULL, NULL, 0, NULL, NULL, &failed) == NSEM_REFUSED);
    CHECK(nsem_call("build", NULL, NULL, 0, NULL, NULL, &no_fit) == NSEM_OK);
    REFUSES("at least one fit", nsem_follow_up("summary", NULL, NULL, 1, NULL, 0, NULL, NULL, OUT));
    REFUSES("result of a fit", summarise(NULL, NULL, 0));
    REFUSES("failed call", summarise(failed, NULL, 0));
    REFUSES("inputs of a fit", summarise(no_fit, NULL, 1));
    REFUSES("null pointer", summarise(no_fit, &(nsem_table){.name = NULL}, 1));
    REFUSES("fit", summarise(no_fit, NULL, 0));
    REFUSES("tables", nsem_follow_up("summary", NULL, &(nsem_fitted){no_fit, NULL, 0}, 1, NULL, -1, NULL, NULL, OUT));
}

int main(void)
{
    RUN(bad_calls);
    RUN(bad_json);
    RUN(bad_tables);
    RUN(bad_columns);
    RUN(bad_fits);
    RUN(bad_follow_ups);
}
