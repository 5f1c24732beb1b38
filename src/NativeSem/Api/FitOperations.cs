using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.FollowUps;
using NativeSem.Inference;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem;

/// <summary>
/// The operations that fit a model and follow it up. Each reads its options, refuses the rest, and delegates.
/// </summary>
internal static class FitOperations
{
    public static TableSet Columns(Request request)
    {
        string[] available = request.Options.Texts("available") ?? [];
        return [Table.OfTexts("columns", Specify(request).Wanted(available))];
    }

    public static TableSet Fit(Request request)
    {
        Plan plan = Pipeline.Prepare(Specify(request), request.Tables.WithCompletedData(), request.Work);
        return FitTables.Of(plan, Pipeline.Run(plan));
    }

    public static TableSet Summary(Request request)
    {
        var choices = new SummaryChoices(
            Flag(request, "standardized"),
            Flag(request, "fmi"),
            Flag(request, "ci"),
            Flag(request, "rsquare"),
            request.Options.Flag("fit.measures") ?? true
        );
        return [Table.OfTexts("summary", new Summary(Stored(request)).Lines(choices))];
    }

    public static TableSet Estimates(Request request)
    {
        (bool standardized, bool fmi) = (Flag(request, "standardized"), Flag(request, "fmi"));
        (double level, string? interval, bool limits) = (
            Level(request),
            Interval(request),
            request.Options.Flag("ci") ?? true
        );
        Table table = EstimateReports.Estimates(Stored(request), standardized, fmi, level, interval);
        return
        [
            table with
            {
                Columns = [.. table.Columns.Where(column => limits || column.Name is not ("ci.lower" or "ci.upper"))],
            },
        ];
    }

    /// <summary>A fit's columns as it read them: numbers without their codes, and the groups by their labels.</summary>
    public static TableSet Data(Request request)
    {
        StoredFit fit = Stored(request);
        (Plan plan, Table data) = (fit.Plan, fit.Tables["data"]);
        string?[] groups = new string?[data.Rows];
        foreach ((Sample sample, string label) in plan.Data.Samples[0].Zip(plan.Data.Labels))
        {
            Array.ForEach(sample.Rows ?? Vectors.Places(data.Rows), row => groups[row] = label);
        }

        IEnumerable<Column> columns = plan.Composition.Columns.Select(name =>
            Column.OfNumbers(
                name,
                NumericColumns
                    .Clean(plan.Options.Codebook.Apply(Products.Add(data, [name], plan.Options.Codebook)[name]))
                    .Values
            )
        );
        return
        [
            new Table(
                "data",
                [
                    .. columns,
                    .. plan
                        .Options.Design.Names.Except([.. plan.Composition.Columns, plan.Options.Group ?? ""])
                        .Select(name => data[name]),
                    .. plan.Options.Group is string group ? [Column.OfTexts(group, groups)] : (Column[])[],
                ]
            ),
        ];
    }

    public static TableSet Inspect(Request request)
    {
        string what = request.Options.Choice("what", Inspection.Choices) ?? "est";
        return Inspection.Run(Stored(request), what);
    }

    /// <summary>The measures of the first fit, with the second as its baseline.</summary>
    public static TableSet Measures(Request request)
    {
        (StoredFit stored, StoredFit other) = (Stored(request), StoredFit.Open(request, 2));
        (Analysis.Fit fit, Analysis.Fit own) = (stored.SoundFit("other baseline"), other.SoundFit("use as a baseline"));
        if (
            fit.Plan.Route != own.Plan.Route
            || !fit.Plan.Table.Observed.Order().SequenceEqual(own.Plan.Table.Observed.Order())
            || !fit.Stage.Blocks.Select(block => block.Rows).SequenceEqual(own.Stage.Blocks.Select(block => block.Rows))
        )
        {
            throw new SemException(
                "A baseline model must be fitted to the same variables and rows, by the same method."
            );
        }

        // The coordinates do not depend on the order of the variables.
        var baseline = Analysis.Fit.Estimate(
            fit.Plan with
            {
                Table = own.Plan.Table.InOrder(fit.Plan.Table.Observed),
            },
            fit.Stage,
            own.State.Theta
        );
        if (!(Math.Abs(baseline.Statistic - own.Statistic) <= 1e-4 * (1 + own.Statistic)))
        {
            throw new SemException("A baseline model must be fitted to the same data, with the same fixed covariates.");
        }

        var tests = FitTests.Run(fit, fit.Plan.Route.Errors(fit.Plan, fit.Stage), baseline);
        return
        [
            Table.OfValues("measures", tests.Measures),
            Table.OfTexts("warnings", tests.Warnings.Except(stored.Tables["warnings"].Texts())),
        ];
    }

    public static TableSet Covariance(Request request) => [CovarianceTable.Whole(Stored(request).Parameters)];

    public static TableSet Corrections(Request request)
    {
        StoredFit fit = Stored(request);
        fit.RequireConvergence("corrected indices");
        CorrectedIndices.Require(fit.Plan);
        var corrected = CorrectedIndices.Of(fit.Fit);
        FitIndices[] versions = corrected.All();
        Table table = new Frame<FitIndices>("corrections", versions)
            .Add(Column.OfTexts("version", versions.Select((_, i) => $"V{i}")))
            .Number("k", version => version.Model.Expected)
            .Number("k.baseline", version => version.Baseline.Expected)
            .Number("rmsea", version => version.Rmsea)
            .Number("rmsea.ci.lower", version => version.RmseaLimit(0.95))
            .Number("rmsea.ci.upper", version => version.RmseaLimit(0.05))
            .Number("cfi", version => version.Cfi)
            .Number("tli", version => version.Tli)
            .Number("chisq", _ => versions[0].Model.Statistic)
            .Number("baseline.chisq", _ => versions[0].Baseline.Statistic);
        return
        [
            table,
            Table.OfTexts(
                "warnings",
                corrected.Warnings.Concat(
                    corrected.Omission is string omission ? [omission] : CorrectedIndices.Cautions(versions)
                )
            ),
        ];
    }

    public static TableSet Standardized(Request request)
    {
        Standard type = request.Options.Choice("type", "std.all", "std.lv", "std.nox") switch
        {
            "std.lv" => Standard.Latent,
            "std.nox" => Standard.NotCovariates,
            _ => Standard.All,
        };
        double level = Level(request);
        return [EstimateReports.Standardized(Stored(request), type, level)];
    }

    public static TableSet Explained(Request request) => [EstimateReports.Explained(Stored(request))];

    public static TableSet Residuals(Request request)
    {
        string type = request.Options.Choice("type", "raw", "cor", "normalized", "standardized") ?? "raw";
        return FollowUps.Residuals.Run(Stored(request), type);
    }

    public static TableSet ModificationIndices(Request request)
    {
        (bool sort, double? least) = (Flag(request, "sort"), request.Options.Number("minimum.value"));
        int? most = request.Options.Whole("maximum.number");
        return FollowUps.ModificationIndices.Run(Stored(request), sort, least ?? 0, most);
    }

    public static TableSet Predict(Request request)
    {
        bool bartlett = request.Options.Choice("method", "regression", "ebm", "bartlett") == "bartlett";
        return [FactorScores.Run(Stored(request), request.Tables.Find("data"), bartlett)];
    }

    public static TableSet Wald(Request request)
    {
        string[]? constraints = request.Options.Texts("constraints");
        string? method = request.Options.Choice("method", "D1", "D2");
        StoredFit fit = Stored(request);
        fit.RequireErrors("Wald test");
        return fit.Wald(string.Join('\n', constraints ?? []), method);
    }

    public static TableSet Compare(Request request)
    {
        string[]? names = request.Options.Texts("names");
        string? method = request.Options.Choice("method", Comparison.Methods);
        (int? draws, long seed) = (request.Options.Whole("draws", 1, 10_000_000), request.Options.Seed());
        bool calibrate = request.Options.Flag("calibrate") ?? draws is not null;
        List<StoredFit> fits = [Stored(request)];
        while (request.Tables.Find($"fit{fits.Count + 1}/fit") is not null)
        {
            fits.Add(StoredFit.Open(request, fits.Count + 1));
        }

        return fits.Count < 2 ? throw new SemException("A comparison needs at least two fits.")
            : names is not null && names.Length != fits.Count
                ? throw new SemException($"There are {fits.Count} fits, but {Wording.Count(names.Length, "name")}.")
            : Comparison.Run(
                fits,
                names ?? [.. fits.Select((_, i) => $"model {i + 1}")],
                method,
                calibrate ? (draws ?? Draws.DefaultCount, seed) : null
            );
    }

    public static TableSet Calibrate(Request request)
    {
        (int? draws, long seed) = (request.Options.Whole("draws", 1, 10_000_000), request.Options.Seed());
        return Calibration.Run(Stored(request), draws ?? Draws.DefaultCount, seed);
    }

    public static TableSet Intervals(Request request)
    {
        bool bootstrap = request.Options.Choice("method", "monte.carlo", "bootstrap") == "bootstrap",
            standardized = Flag(request, "standardized");
        int? draws = request.Options.Whole("draws", 2, 10_000_000);
        (long seed, double level) = (request.Options.Seed(), Level(request));
        string interval = Interval(request) ?? "perc";
        return EstimateReports.Intervals(Stored(request), bootstrap, draws, seed, level, standardized, interval);
    }

    public static TableSet Diagram(Request request)
    {
        bool standardized = Flag(request, "standardized");
        return [Table.OfTexts("diagram", PathDiagram.Lines(Stored(request), standardized))];
    }

    private static AskedModel Specify(Request request)
    {
        var options = FitOptions.Read(request.Options);
        request.Options.RejectUnknown();
        return AskedModel.Read(options, request.Tables.Find("model"));
    }

    /// <summary>The first fit of a request. Call it once every option has been read.</summary>
    public static StoredFit Stored(Request request)
    {
        request.Options.RejectUnknown();
        return StoredFit.Open(request);
    }

    private static bool Flag(Request request, string name) => request.Options.Flag(name) ?? false;

    private static string? Interval(Request request) =>
        request.Options.Choice("boot.ci.type", "perc", "bca.simple", "basic", "norm");

    private static double Level(Request request) => request.Options.Probability("level") ?? 0.95;
}
