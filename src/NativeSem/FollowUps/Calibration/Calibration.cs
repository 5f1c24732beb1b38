using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>
/// Tests and indices whose reference distribution is simulated: data are drawn from the fitted model and fitted again.
/// A scaled statistic is scaled again in each draw, which leaves the simulation least to get wrong.
/// </summary>
internal static class Calibration
{
    /// <summary>Why a fit cannot be calibrated, or null.</summary>
    public static string? Obstacle(StoredFit fit) =>
        !fit.HasRows ? "it needs the rows of one data set, not imputations or sample.cov"
        : fit.Tables.Find("design") is not null
            ? "its draws are of independent rows, without clusters, strata or weights"
        : fit.Setting("missing") == "ml.x" ? "missing = 'ml.x' leaves it no covariates to keep; use 'fiml'"
        : fit.Setting("test") == "none" || !fit.HasMeasure("chisq") ? "the fit has no test"
        : null;

    public static TableSet Run(StoredFit stored, int count, long seed)
    {
        Fit fit = Require(stored);
        if (fit.Df == 0)
        {
            throw new SemException("The model has no degrees of freedom, so there is no test to calibrate.");
        }

        (double[][] draws, List<string> warnings) = Simulate([fit], count, seed, fits =>
            [fits[0].Statistic / Factor(fits[0]), Misfit(fits[0]).Statistic]
        );
        double statistic = fit.Statistic / Factor(fit);
        double[] sizes = [.. draws.Select(draw => draw[1]).Where(double.IsFinite)];

        // The baseline's misfit dwarfs its sampling error, so it keeps its usual expectation.
        Misfit baseline = fit.Plan.Route.HasCorrections(fit.Plan)
            ? CorrectedIndices.Of(fit).Recommended.Baseline
            : Misfit(Fit.Baseline(fit.Plan, fit.Stage));
        var indices = new FitIndices(
            Misfit(fit) with
            {
                Expected = sizes.Length > 0 && sizes.Length >= 0.9 * draws.Length ? sizes.Average() : double.NaN,
            },
            baseline,
            (double)fit.Stage.Rows / fit.Stage.Blocks.Count
        );
        if (double.IsNaN(indices.Cfi))
        {
            warnings.Add(
                "Some calibrated indices are missing: the moments of the data, or of many draws, do not allow them."
            );
        }

        return
        [
            FitTables.Values(
                "calibrate",
                ("chisq", statistic),
                ("df", fit.Df),
                ("pvalue", PValue(statistic, draws)),
                ("rmsea", indices.Rmsea),
                ("cfi", indices.Cfi),
                ("draws", count),
                ("failed", count - draws.Length),
                ("seed", seed)
            ),
            new Frame<double[]>("statistics", draws).Number("chisq", draw => draw[0]),
            Table.OfTexts("warnings", warnings),
        ];
    }

    /// <summary>For each step of a comparison, the p value from draws of its restricted model.</summary>
    public static Column[] Differences(Comparison comparison, int count, long seed)
    {
        static double[] Difference(Fit[] pair) => [(pair[0].Statistic - pair[1].Statistic) / Factor(pair[0])];
        Fit[] fits = [.. comparison.Models.Select(model => Require(model.Fit))];
        (double[] p, double[] failed) = (
            Vectors.Filled(fits.Length, double.NaN),
            Vectors.Filled(fits.Length, double.NaN)
        );
        foreach (
            int step in Enumerable
                .Range(1, fits.Length - 1)
                .Where(step =>
                    fits[step].Df > fits[step - 1].Df && fits[step].Statistic > fits[step - 1].Statistic - 1e-6
                )
        )
        {
            Fit[] pair = [fits[step], fits[step - 1]];
            if (!pair[0].Stage.Samples[0].Names.Order().SequenceEqual(pair[1].Stage.Samples[0].Names.Order()))
            {
                throw new SemException(
                    $"{comparison.Pair(step)} rest on different columns, so their difference cannot be calibrated."
                );
            }

            (double[][] draws, List<string> warnings) = Simulate(pair, count, seed, Difference);
            (p[step], failed[step]) = (PValue(Difference(pair)[0], draws), count - draws.Length);
            comparison.Warnings.AddRange(warnings);
        }

        return
        [
            Column.OfNumbers("pvalue.calibrated", p),
            Column.OfNumbers("failed", failed),
            Column.OfNumbers("seed", Vectors.Filled(fits.Length, seed)),
        ];
    }

    private static Fit Require(StoredFit stored) =>
        Obstacle(stored) is string obstacle
            ? throw new SemException($"There can be no calibration: {obstacle}.")
            : stored.SoundFit("calibration");

    private static double PValue(double statistic, double[][] draws) =>
        draws.Length == 0 || double.IsNaN(statistic)
            ? double.NaN
            : (1.0 + draws.Count(draw => draw[0] >= statistic)) / (1 + draws.Length);

    // The mean scaling of the method's test, or 1. The fit stands in for its baseline, whose trace is not needed.
    private static double Factor(Fit fit)
    {
        if (fit.Plan.Route.Method.Scaling is null)
        {
            return 1;
        }

        MomentErrors errors = fit.Plan.Route.Errors(fit.Plan, fit.Stage);
        return new Misfit(0, fit.Df, errors.Traces(new FitTests(fit, errors, fit))[0].Trace).Factor;
    }

    // That of complete data, as the corrected and the robust indices have it.
    private static Misfit Misfit(Fit fit) =>
        fit.Plan.Data.IsOrdinal
            ? Corrections.Categorical(
                fit.Solution,
                fit.Df,
                fit.Stage.Blocks,
                fit.Plan.Route.Errors(fit.Plan, fit.Stage).Weight,
                fit.Plan.Work
            )
            : new(
                fit.Stage.Undetermined() is null && fit.State.Groups.All(path => path.Normal().Factor is not null)
                    ? Corrections.Statistic(fit.Solution, fit.Stage.Blocks, fit.Plan.Variables.Count)
                    : double.NaN,
                fit.Df
            );

    // Draws from the first model, and fits each. A draw fails unless the first of its results is a number.
    private static (double[][] Draws, List<string> Warnings) Simulate(
        Fit[] models,
        int count,
        long seed,
        Func<Fit[], double[]> results
    )
    {
        ModelSampler[] samplers = [.. models[0].Stage.Blocks.Select((_, group) => new ModelSampler(models[0], group))];
        var draws = new (double[]? Values, string? Cause)[count];
        models[0]
            .Plan.Work.Step("Calibration", count, draw =>
            {
                var random = new RandomStream(seed, draw);
                try
                {
                    Column[][] groups = Array.ConvertAll(samplers, sampler => sampler.Draw(random));
                    double[] values = results(Array.ConvertAll(models, model => Refit(model, groups)));
                    draws[draw] = double.IsFinite(values[0])
                        ? (values, null)
                        : (null, "The draw has no test statistic.");
                }
                catch (SemException failure)
                {
                    draws[draw] = (null, failure.Message);
                }
            });
        string[] causes = [.. draws.Select(draw => draw.Cause).OfType<string>()];
        List<string> warnings =
            causes.Length == 0
                ? []
                :
                [
                    $"{causes.Length} of {count} draws failed, and the calibration rests on the others. The commonest "
                        + "cause: "
                        + causes.CountBy(cause => cause).MaxBy(cause => cause.Value).Key,
                ];
        if (
            samplers
                .Zip(models[0].Stage.Blocks)
                .Any(group => group.First.Tails < 100 && group.Second.Rows < 4 * group.Second.Vector.Length)
        )
        {
            warnings.Add(
                "The data have heavy tails, and too few rows to show how heavy. Even the calibrated test can then "
                    + "reject true models far too often, so do not trust a small p value."
            );
        }

        return ([.. draws.Select(draw => draw.Values).OfType<double[]>()], warnings);
    }

    private static Fit Refit(Fit model, Column[][] groups) =>
        model.OfDraw([
            .. model.Stage.Samples.Zip(groups, (sample, columns) =>
                new Sample(
                    [.. sample.Names.Select(name => columns.First(column => column.Name == name))],
                    units: sample.Units
                )
            ),
        ]) ?? throw new SemException("The model did not converge, or was not identified.");
}
