namespace NativeSem.Tests;

/// <summary>Seeded random calls: each works or is refused, and nothing else. NATIVESEM_FUZZ sets how many.</summary>
public sealed class CombinationTests
{
    private static readonly int Count = int.TryParse(
        Environment.GetEnvironmentVariable("NATIVESEM_FUZZ"),
        out int count
    )
        ? count
        : 1500;

    private static readonly string[] Models =
    [
        "f =~ x1 + a*x2 + b*x3; g =~ x4 + x5 + x6; d := a*b",
        "f =~ x1 + a*x2 + b*x3; g =~ x4 + x5 + x6; g ~ f + z1; a > 1.3",
        "x1 ~ a*x2 + x3; x4 ~ b*x1; x5 ~ x4",
        "f =~ NA*x1 + a*x2 + b*x3",
        "x1 ~~ a*x2; x1 ~ b*1",
        "f =~ x1 + a*x2 + b*x3; p =~ 0; f ~ 1*p; p ~~ 0.1*p",
        "f =~ 1*x1 + 1*x2; f ~~ 1*f; x1 ~~ 1*x1; x2 ~~ 1*x2",
        "x1 ~~ x1",
    ];

    private static readonly (string Name, string[] Values)[] Choices =
    [
        (
            "estimator",
            ["'MLR'", "'MLM'", "'MLMV'", "'GLS'", "'ULS'", "'FIGLS'", "'WLS'", "'WLSMV'", "'DWLS'", "'ULSM'"]
        ),
        ("missing", ["'fiml'", "'ml.x'", "'two.stage'", "'robust.two.stage'", "'listwise'", "'pairwise'"]),
        ("se", ["'none'", "'robust'", "'robust.huber.white'"]),
        ("test", ["'none'", "'scaled.shifted'", "'mean.var.adjusted'", "'satorra.bentler'"]),
        ("information", ["'expected'", "'observed'"]),
        ("h1.information", ["'structured'"]),
        ("group", ["'group'"]),
        ("aux", ["'z2'"]),
        ("composites", ["{'x1': ['x1', 'z2']}"]),
        ("std.lv", ["true"]),
        ("fixed.x", ["false"]),
        ("meanstructure", ["true", "false"]),
        ("type", ["'growth'"]),
        ("bootstrap", ["3"]),
        ("memory.mb", ["0.001"]),
        ("iter.max", ["2"]),
        ("em.iter.max", ["2"]),
    ];

    private static readonly (string Operation, string Options)[] FollowUps =
    [
        ("summary", "'standardized': true, 'ci': true, 'rsquare': true"),
        ("estimates", "'fmi': true"),
        ("corrections", ""),
        ("standardized", ""),
        ("residuals", "'type': 'cor'"),
        ("residuals", "'type': 'standardized'"),
        ("modindices", ""),
        ("predict", ""),
        ("predict", "'method': 'bartlett'"),
        ("wald", "'constraints': 'a == b'"),
        ("intervals", "'draws': 5, 'standardized': true"),
        ("intervals", "'draws': 3, 'method': 'bootstrap'"),
        ("diagram", ""),
    ];

    private static readonly string[] Oddities =
    [
        "null",
        "true",
        "-1",
        "0",
        "0.5",
        "1e300",
        "''",
        "'x1'",
        "'\\ud800'",
        "[]",
        "[[]]",
        "['x1', 'x1']",
        "[1, 2]",
        "{}",
        "{'x1': 1}",
        "{'x1': []}",
        "[{}]",
    ];

    [Fact]
    public void Every_combination_of_options_and_follow_ups_works_or_is_refused()
    {
        Table incomplete = Samples.Survey(150),
            complete = Samples.Survey(150, missing: 0),
            other = Samples.Survey(150, 2, missing: 0);
        (string Options, Table[] Data)[] inputs =
        [
            ("", [incomplete]),
            ("", [incomplete]),
            ("", [complete]),
            ("", [Samples.Survey(14)]),
            ("'ordered': true", [complete.Ordinal()]),
            ("", [complete, other]),
            ("'pool': 'moments'", [complete, other]),
            ("'pool.test': 'D3'", [complete, other]),
            ("'ordered': true", [complete.Ordinal(), other.Ordinal()]),
            ("'ordered': true, 'pool': 'moments'", [complete.Ordinal(), other.Ordinal()]),
        ];
        int worked = 0;
        Parallel.For(0, Count, seed =>
        {
            var random = new Random(seed);
            (string given, Table[] data) = Pick(random, inputs);
            string model = Pick(random, Models),
                options = string.Join(
                    ", ",
                    Choices
                        .Where(_ => random.NextDouble() < 0.13)
                        .Select(choice => $"'{choice.Name}': {Pick(random, choice.Values)}")
                        .Append("'threads': 1, " + given)
                );
            string context = $"{model} | {options} | {data.Length} × {data[0].Rows}";
            if (Attempt(context, () => Calls.Fit(model, options, data)) is Fitted fit)
            {
                Interlocked.Increment(ref worked);
                Assert.NotEmpty(Attempt(context, () => fit.Ask("summary"), mayRefuse: false)!["summary"].Texts());
                Array.ForEach(FollowUps, one =>
                    Attempt($"{context} | {one}", () => fit.Ask(one.Operation, one.Options))
                );
                Attempt(context + " | compare", () =>
                    Calls.Run(
                        "compare",
                        "",
                        [.. fit.Inputs(), .. Calls.Fit(model + "; a == b", options, data).Inputs(2)]
                    )
                );
            }
        });
        Assert.InRange(worked, Count / 4, Count);
    }

    [Fact]
    public void Odd_values_of_any_option_are_taken_or_refused()
    {
        Table data = Samples.Survey(60);
        const string Population =
            "population;'y ~ "
            + "0.3*x'|n;30|standardized;true|skewness;0|kurtosis;0|"
            + "t.df;null|thresholds;null|categories;null|cov;null|mean;null";
        (string Operation, string Options)[] calls =
        [
            (
                "fit",
                "model;'x1 ~ "
                    + "x2'|aux;null|composites;null|group;null|group.label;null|group.equal;null|"
                    + "ordered;null|na.values;null|sample.nobs;null|seed;1|memory.mb;null"
            ),
            ("saturated", "variables;null|aux;null|composites;null|group;null|acov;true|fmi;true|na.values;null"),
            ("missingness", "variables;null|aux;null|na.values;null"),
            ("simulate", Population),
            (
                "population",
                Population
                    .Replace("n;30", "model;'y ~ 0*x'|ampute;null")
                    .Replace("|skewness;0|kurtosis;0|" + "t.df;null|thresholds;null|categories;null", "")
            ),
            (
                "ampute",
                "rules>variables;'x3'|rate;0.2|mechanism;null|on;null|probabilities;null|"
                    + "cuts;null|jointly;null|forms;null|shares;null"
            ),
            (
                "study",
                "'replications': 1, conditions>"
                    + Population
                    + "|model;'y ~ x'|ampute;null|analyses;null|labels;null|truth;null|measures;null"
            ),
        ];
        Parallel.For(0, Count, seed =>
        {
            var random = new Random(seed);
            (string operation, string template) = Pick(random, calls);
            string[] parts = template.Split('>');
            string inner = string.Join(
                ", ",
                parts[^1]
                    .Split('|')
                    .Select(pair => pair.Split(';'))
                    .Select(pair => $"'{pair[0]}': {(random.NextDouble() < 0.15 ? Pick(random, Oddities) : pair[1])}")
            );
            string options =
                parts.Length == 1
                    ? inner
                    : $"{System.Text.RegularExpressions.Regex.Replace(parts[0], @"\w+$", "'$0'")}: {{{inner}}}";
            Attempt($"{operation} | {options}", () => Calls.Run(operation, options, data));
        });
    }

    [Fact]
    public void A_damaged_stored_fit_is_followed_up_or_refused()
    {
        Fitted fit = Calls.Fit(Models[0], "'group': 'group', 'bootstrap': 3, 'seed': 1", Samples.Survey(200));
        Parallel.For(0, Count / 2, seed =>
        {
            var random = new Random(seed);
            TableSet tables = [.. fit.Result];
            int place = random.Next(tables.Count),
                column = random.Next(tables[place].Columns.Count),
                rows = random.Next(tables[place].Rows + 1);
            Table table = tables[place];
            tables[place] = random.Next(4) switch
            {
                0 => table with { Name = "lost" },
                1 => table with { Columns = [.. table.Columns.Where((_, j) => j != column)] },
                2 => table with
                {
                    Columns = [.. table.Columns.Select(one => one with { Values = one.Values[..rows] })],
                },
                _ => table.With(table.Columns[column].Name, (value, row) => row == rows ? double.NaN : value),
            };
            (string operation, string options) = Pick(random, FollowUps);
            Attempt($"{seed}: {table.Name} | {operation}", () =>
                (fit with { Result = tables }).Ask(operation, options)
            );
        });
    }

    private static T Pick<T>(Random random, T[] items) => items[random.Next(items.Length)];

    private static T? Attempt<T>(string context, Func<T> call, bool mayRefuse = true)
        where T : class
    {
        try
        {
            return call();
        }
        catch (SemException) when (mayRefuse)
        {
            return null;
        }
        catch (Exception error)
        {
            throw new InvalidOperationException(context, error);
        }
    }
}
