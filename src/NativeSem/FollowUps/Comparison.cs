using NativeSem.Analysis;
using NativeSem.Inference;
using NativeSem.Numerics;

namespace NativeSem.FollowUps;

/// <summary>Difference tests of nested models, each against the one with the next fewer degrees of freedom.</summary>
internal sealed class Comparison
{
    private const string Plain = "standard";
    private const string FromFactors = "satorra.bentler.2001";
    private const string FromProjection = "satorra.2000";

    private readonly (StoredFit Fit, string Name)[] models;
    private readonly string method;
    private readonly List<string> warnings = [];

    public Comparison(IReadOnlyList<StoredFit> fits, IReadOnlyList<string> names, string? method)
    {
        models = [.. fits.Zip(names).OrderBy(model => model.First.Measure("df"))];
        StoredFit first = fits[0];
        foreach ((StoredFit fit, string name) in models)
        {
            if (Obstacle(first, fit) is string obstacle)
            {
                throw new SemException($"The models '{names[0]}' and '{name}' cannot be compared: {obstacle}.");
            }
        }

        string[] offered = first.Setting("test") switch
        {
            "yuan.bentler.mplus" => [FromFactors, FromProjection],
            "satorra.bentler" => [FromFactors, FromProjection],
            "standard" when !first.IsOrdinal || first.Setting("estimator") == "WLS" => [Plain],
            _ => [FromProjection],
        };
        this.method =
            method is null ? offered[0]
            : offered.Contains(method) ? method
            : throw new SemException(
                $"method = '{method}' does not suit these fits. Choose {Wording.Names(offered, "or")}."
            );
        if (fits.Any(fit => !Conditions(fit).SetEquals(Conditions(first))) && first.HasMeasure("aic"))
        {
            warnings.Add(
                "The models fix different covariates or differ in their mean structure, so AIC "
                    + "and BIC are not comparable."
            );
        }
    }

    public static string[] Methods { get; } = [Plain, FromFactors, FromProjection];

    public TableSet Run()
    {
        Column Each(string name, Func<StoredFit, double> cell) =>
            Column.OfNumbers(name, models.Select(model => cell(model.Fit)).ToArray());
        Column Steps(string name, IEnumerable<double> cells) =>
            Column.OfNumbers(name, cells.Prepend(double.NaN).ToArray());
        int[] steps = [.. Enumerable.Range(1, models.Length - 1)];
        double[] df = [.. steps.Select(i => models[i].Fit.Measure("df") - models[i - 1].Fit.Measure("df"))];
        warnings.AddRange(
            steps
                .Where(i => df[i - 1] == 0)
                .Select(i => $"{Pair(i)} have the same degrees of freedom, so there is no test.")
        );
        List<Column> columns =
        [
            Column.OfTexts("model", models.Select(model => model.Name)),
            Each("df", fit => fit.Measure("df")),
        ];
        if (models[0].Fit.PoolsEstimates)
        {
            PooledTest[] tests =
            [
                .. steps.Select(i => df[i - 1] == 0 ? new PooledTest(double.NaN, 0, double.NaN, 0) : Pooled(i)),
            ];
            columns.AddRange(
                Steps("F", tests.Select(test => test.F)),
                Steps("df.diff", df),
                Steps("df2", tests.Select(test => test.Df2)),
                Steps("pvalue", tests.Select(test => test.PValue))
            );
        }
        else
        {
            double[] statistics = [.. steps.Select(i => Single(i, df[i - 1]))];
            columns.AddRange(
                Each("aic", fit => fit.Measure("aic")),
                Each("bic", fit => fit.Measure("bic")),
                Each("chisq", fit => fit.Measure("chisq")),
                Steps("chisq.diff", statistics),
                Steps("df.diff", df),
                Steps(
                    "pvalue",
                    statistics.Zip(df, (statistic, k) =>
                        statistic < 0 ? double.NaN : Distributions.ChiSquareTail(statistic, k)
                    )
                )
            );
        }

        return [new Table("compare", columns), Table.OfTexts("warnings", warnings)];
    }

    private static HashSet<string> Conditions(StoredFit fit) =>
        [
            .. fit.Table.Parameters.Where(row => row.Exogenous).Select(row => row.Lhs),
            "means: " + fit.Setting("meanstructure"),
        ];

    private static string? Obstacle(StoredFit a, StoredFit b)
    {
        string[] onlyOne = [.. a.Table.Observed.Except(b.Table.Observed), .. b.Table.Observed.Except(a.Table.Observed)];
        string? setting = Array.Find(["estimator", "missing", "test", "aux", "ordered", "pool", "pool.test"], name =>
            a.Setting(name) != b.Setting(name)
        );
        return !a.Converged || !b.Converged ? "one did not converge"
            : onlyOne.Length > 0
                ? $"they have different variables ({Wording.Names(onlyOne)} "
                    + $"{(onlyOne.Length == 1 ? "is" : "are")} in only one)"
            : a.Status("nobs") != b.Status("nobs")
                ? $"they use different rows ({Wording.Number(a.Status("nobs"))} and {Wording.Number(b.Status("nobs"))})"
            : !a.Labels.SequenceEqual(b.Labels) ? "they have different groups"
            : setting is not null ? $"they differ in {setting} ('{a.Setting(setting)}' and '{b.Setting(setting)}')"
            : a.Setting("test") == "none" ? "they were fitted with test = 'none'"
            : a.Status("imputations") != b.Status("imputations") ? "they pool different imputations"
            : !SameMoments(a, b) ? "they were fitted to different data (other rows or values)"
            : new[] { a, b }.Any(fit => !fit.IsPooled && fit.HasMeasure("chisq") && !fit.HasMeasure("rmsea"))
                ? "one is not identified"
            : null;
    }

    // The order of rows and columns does not matter, so the saturated moments tell whether the data are the same.
    private static bool SameMoments(StoredFit a, StoredFit b) =>
        a.Tables.All("sample.cov")
            .Zip(b.Tables.All("sample.cov"))
            .All(pair =>
            {
                (Table x, Table y) = pair;
                string[] names = x.Texts();
                int[] places = [.. names.Select(name => Array.IndexOf(y.Texts(), name))];
                return names
                    .Index()
                    .All(j =>
                        names
                            .Index()
                            .All(i =>
                                x[j.Item][i.Index] is double cell && double.IsNaN(cell)
                                    ? double.IsNaN(y[j.Item][places[i.Index]])
                                    : Math.Abs(cell - y[j.Item][places[i.Index]])
                                        <= 1e-5 * Math.Sqrt(x[i.Item][i.Index] * x[j.Item][j.Index])
                            )
                    );
            }) && (a.HasMeasure("chisq") || a.Status("fingerprint") == b.Status("fingerprint"));

    // tr(UΓ), which the scaling factors give back.
    private static double Trace(Func<string, double> measure) =>
        measure("df") == 0 ? 0 : measure("df") * measure("chisq.scaling.factor");

    private string Pair(int step) => $"The models '{models[step - 1].Name}' and '{models[step].Name}'";

    private double Single(int step, double df)
    {
        (StoredFit free, StoredFit restricted) = (models[step - 1].Fit, models[step].Fit);
        double difference = free.HasMeasure("chisq")
            ? restricted.Measure("chisq") - free.Measure("chisq")
            : 2 * (free.Measure("logl") - restricted.Measure("logl"));
        difference = Math.Abs(difference) < 1e-7 ? 0 : difference;
        if (df == 0)
        {
            return method == Plain ? difference : double.NaN;
        }

        if (difference < 0)
        {
            warnings.Add(
                $"{Pair(step)} are not nested, or one is at a local optimum: the one with more "
                    + "restrictions fits better."
            );
            return difference;
        }

        return method == FromProjection
            ? ProjectedDifference.Statistic(
                free.SoundFit("comparison"),
                restricted.SoundFit("comparison"),
                difference,
                df
            )
            : difference / Factor(step, free.Measure, restricted.Measure, df);
    }

    private double Factor(int step, Func<string, double> free, Func<string, double> restricted, double df)
    {
        double factor = method == Plain ? 1 : (Trace(restricted) - Trace(free)) / df;
        if (!(factor > 0))
        {
            warnings.Add(
                $"{Pair(step)} have no positive scaling factor for their difference. Use method = '{FromProjection}'."
            );
        }

        return factor > 0 ? factor : double.NaN;
    }

    private PooledTest Pooled(int step)
    {
        (PooledFit free, PooledFit restricted) = (models[step - 1].Fit.Pooled, models[step].Fit.Pooled);
        if (!free.Fits.Select(fit => fit.Number).SequenceEqual(restricted.Fits.Select(fit => fit.Number)))
        {
            throw new SemException($"{Pair(step)} cannot be compared: they converged in different imputations.");
        }

        var assessment = new PooledAssessment(free);
        LikelihoodRatios ratios = new PooledAssessment(restricted).Ratios().Less(assessment.Ratios());
        PooledTest test;
        if (method == FromProjection)
        {
            // Each imputation's difference is made a chi-square first, so only D2 can pool them.
            double[] scaled = new double[ratios.Each.Length];
            free.Preparation.Work.Step("Comparing imputations", scaled.Length, i =>
            {
                Fit Refit(PooledFit pooled) =>
                    new(pooled.Preparation.Problem(pooled.Fits[i].Number, pooled.Preparation.Work.Serial));
                scaled[i] = ProjectedDifference.Statistic(Refit(free), Refit(restricted), ratios.Each[i], ratios.Df);
            });
            test = Pooling.D2(scaled, ratios.Df);
        }
        else
        {
            static Func<string, double> Mean(PooledFit pooled) =>
                name => pooled.Fits.Average(fit => fit.Measures[name]);
            test = ratios.Pool(free.Test);
            test = test with { F = test.F / Factor(step, Mean(free), Mean(restricted), ratios.Df) };
        }

        if (assessment.Caution(test, $"for '{models[step].Name}'") is string caution)
        {
            warnings.Add(caution);
        }

        return test;
    }
}
