using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.FollowUps;

/// <summary>Difference tests of nested models, each against the one with the next fewer degrees of freedom.</summary>
internal sealed class Comparison((StoredFit Fit, string Name)[] models, string method)
{
    private const string Plain = "standard";
    private const string FromFactors = "satorra.bentler.2001";
    private const string FromProjection = "satorra.2000";

    public static string[] Methods { get; } = [Plain, FromFactors, FromProjection];

    /// <summary>In order of their degrees of freedom.</summary>
    public (StoredFit Fit, string Name)[] Models => models;

    public bool Projects => method == FromProjection;

    private string TestName =>
        (
            models[0].Fit.Setting("pool") == "estimates"
                ? (Projects ? "D2" : models[0].Fit.Setting("pool.test"))
                : null,
            method
        ) switch
        {
            (null, Plain) => Plain,
            (string pooled, Plain) => pooled,
            (null, _) => $"scaled ({method})",
            (string pooled, _) => $"scaled ({method}), {pooled}",
        };

    public List<string> Warnings { get; } = [];

    /// <summary>The degrees of freedom of each step; the first model has none.</summary>
    public double[] Df =>
        [
            .. models.Select(
                (model, i) => i == 0 ? double.NaN : model.Fit.Measure("df") - models[i - 1].Fit.Measure("df")
            ),
        ];

    public static TableSet Run(
        IReadOnlyList<StoredFit> fits,
        IReadOnlyList<string> names,
        string? method,
        (int Draws, long Seed)? calibration = null
    )
    {
        (StoredFit Fit, string Name)[] models = [.. fits.Zip(names).OrderBy(model => model.First.Measure("df"))];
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
            "yuan.bentler.mplus" or "satorra.bentler" => [FromFactors, FromProjection],
            "standard" when first.Route.HasPlainDifference => [Plain],
            _ => [FromProjection],
        };
        if (!offered.Contains(method ??= offered[0]))
        {
            throw new SemException(
                $"method = '{method}' does not suit these fits. Choose {Wording.Names(offered, "or")}."
            );
        }

        var comparison = new Comparison(models, method);
        if (fits.Any(fit => !Conditions(fit).SetEquals(Conditions(first))) && first.HasMeasure("aic"))
        {
            comparison.Warnings.Add(
                "The models fix different covariates or differ in their mean structure, so AIC and BIC are not "
                    + "comparable."
            );
        }

        comparison.Warnings.AddRange(
            comparison
                .Df.Index()
                .Where(step => step.Item == 0)
                .Select(step => $"{comparison.Pair(step.Index)} have the same degrees of freedom, so there is no test.")
        );
        Column[] columns =
        [
            Column.OfTexts("model", models.Select(model => model.Name)),
            comparison.Measure("df"),
            .. models[0].Fit.Differences(comparison),
            .. calibration is (int draws, long seed) ? Calibration.Differences(comparison, draws, seed) : [],
            .. IndexChanges([.. models.Select(model => model.Fit)]),
            Column.OfTexts("test", models.Select((_, step) => step == 0 ? "" : comparison.TestName)),
        ];
        return [new Table("compare", columns), Table.OfTexts("warnings", comparison.Warnings)];
    }

    /// <summary>
    /// The best set of indices that all the sound fits have, and the change from each fit to the next.
    /// </summary>
    public static Column[] IndexChanges(StoredFit[] fits)
    {
        Headline[] headlines = Array.ConvertAll(fits, fit => new Headline(fit));
        IndexSet set = Array.Find(headlines[0].Sets, set =>
            fits.Zip(headlines).All(one => one.Second.Lead is null || set.IsIn(one.First))
        ) ?? IndexSet.Standard;
        Column Level(string name) =>
            Column.OfNumbers(name + set.Suffix, Array.ConvertAll(fits, fit => set.Of(fit, name)));
        Column Change(string name) =>
            Column.OfNumbers(
                name + ".diff",
                fits.Select((fit, i) => i == 0 ? double.NaN : set.Of(fit, name) - set.Of(fits[i - 1], name)).ToArray()
            );
        return [Level("rmsea"), Level("cfi"), Change("rmsea"), Change("cfi")];
    }

    public Column[] ChiSquares()
    {
        static double Tail(double t, double df) => t >= 0 ? Distributions.ChiSquareTail(t, df) : double.NaN;
        double[] statistics = [.. Df.Select((df, step) => step == 0 ? double.NaN : Single(step, df))];
        return
        [
            Measure("aic"),
            Measure("bic"),
            Measure("chisq"),
            Column.OfNumbers("chisq.diff", statistics),
            Column.OfNumbers("df.diff", Df),
            Column.OfNumbers("pvalue", statistics.Zip(Df, Tail).ToArray()),
        ];
    }

    private Column Measure(string name) =>
        Column.OfNumbers(name, models.Select(model => model.Fit.Measure(name)).ToArray());

    private static HashSet<string> Conditions(StoredFit fit) =>
        [
            .. fit.Table.Parameters.Where(row => row.Exogenous).Select(row => row.Lhs),
            "means: " + fit.Setting("meanstructure"),
        ];

    private static string? Obstacle(StoredFit a, StoredFit b)
    {
        string[] onlyOne = [.. a.Table.Observed.Except(b.Table.Observed), .. b.Table.Observed.Except(a.Table.Observed)];
        string? setting = Array.Find(
            [
                "estimator",
                "missing",
                "test",
                "aux",
                "ordered",
                "pool",
                "pool.test",
                "cluster",
                "strata",
                "sampling.weights",
            ],
            name => a.Setting(name) != b.Setting(name)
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
            : !a.IsIdentified || !b.IsIdentified ? "one is not identified"
            : null;
    }

    // The order of rows and columns does not matter, so the saturated moments tell whether the data are the same.
    private static bool SameMoments(StoredFit a, StoredFit b) =>
        a.Tables.All("sample.cov")
            .Zip(b.Tables.All("sample.cov"), (x, y) =>
                x.Texts().Order().SequenceEqual(y.Texts().Order()) && Agree(x, y)
            )
            .All(same => same) && (a.HasMeasure("chisq") || a.Status("fingerprint") == b.Status("fingerprint"));

    private static bool Agree(Table x, Table y)
    {
        string[] names = x.Texts();
        int[] places = [.. names.Select(name => Array.IndexOf(y.Texts(), name))];
        bool Near(int i, int j, double one, double other) =>
            double.IsNaN(one)
                ? double.IsNaN(other)
                : Math.Abs(one - other) <= 1e-5 * Math.Sqrt(x[names[i]][i] * x[names[j]][j]);
        return MomentLayout
            .Pairs(names.Length)
            .Skip(names.Length)
            .All(at => Near(at.First, at.Second, x[names[at.Second]][at.First], y[names[at.Second]][places[at.First]]));
    }

    // tr(UΓ), which the scaling factors give back.
    private static double Trace(Func<string, double> measure) =>
        measure("df") == 0 ? 0 : measure("df") * measure("chisq.scaling.factor");

    public string Pair(int step) => $"The models '{models[step - 1].Name}' and '{models[step].Name}'";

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
            Warnings.Add(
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

    public double Factor(int step, Func<string, double> free, Func<string, double> restricted, double df)
    {
        double factor = method == Plain ? 1 : (Trace(restricted) - Trace(free)) / df;
        if (!(factor > 0))
        {
            Warnings.Add(
                $"{Pair(step)} have no positive scaling factor for their difference. Use method = '{FromProjection}'."
            );
        }

        return factor > 0 ? factor : double.NaN;
    }
}
