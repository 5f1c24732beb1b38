using NativeSem.Analysis;
using NativeSem.Inference;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>Further columns and frames about a fit's parameters.</summary>
internal static class EstimateReports
{
    public static Table Estimates(StoredFit fit, bool standardized, bool fmi, double level, string? interval = null)
    {
        if (interval is not null && fit.Tables.Find("bootstrap") is null)
        {
            throw new SemException("boot.ci.type needs a fit with se = 'bootstrap'.");
        }

        Frame<int> frame = EstimateFrame
            .Of("estimates", fit.Table)
            .Inference(
                "est",
                fit.Estimates(),
                level,
                fit.HasFractions,
                fit.Bootstrap?.Summaries(
                    fit.Table,
                    level,
                    [.. fit.Estimates().Select(estimate => estimate.Value)],
                    interval ?? "perc"
                )
            );
        if (standardized)
        {
            (double[] latent, double[] all) = (fit.StandardValues(Standard.Latent), fit.StandardValues(Standard.All));
            frame.Number("std.lv", i => latent[i]).Number("std.all", i => all[i]);
        }

        double[]? fractions = fmi && !fit.HasFractions ? MissingInformation(fit) : null;
        return frame.Number("fmi", i => fractions![i], fractions is not null);
    }

    public static Table Standardized(StoredFit fit, Standard type, double level)
    {
        fit.RequireConvergence("standardised solution");
        DrawSummary[]? limits = fit.Bootstrap?.Summaries(fit.Table, level, Standardizing(fit, type));
        Estimate[] estimates = limits is null
            ? fit.Standardized(type)
            : [.. fit.StandardValues(type).Zip(limits, (value, draws) => new Estimate(value, draws.Sd))];
        return EstimateFrame
            .Of("standardized", fit.Table)
            .Inference("est.std", estimates, level, fit.HasFractions, limits);
    }

    public static Table Explained(StoredFit fit) =>
        new Frame<(string Variable, int Group, double R2)>(
            "rsquare",
            [.. new Standardization(fit.Table).Explained(fit.StandardValues(Standard.All))]
        )
            .Text("variable", row => row.Variable)
            .Block(fit.Table, row => row.Group + 1)
            .Number("r2", row => row.R2);

    /// <summary>Percentile intervals from the bootstrap or from the normal distribution of the estimates.</summary>
    public static TableSet Intervals(
        StoredFit fit,
        bool bootstrap,
        int? count,
        long seed,
        double level,
        bool standardized,
        string interval
    )
    {
        Draws draws = bootstrap
            ? Redrawn(fit, count ?? Draws.DefaultCount, seed)
            : Simulated(fit, count ?? 20000, seed);

        double[] values = standardized
            ? fit.StandardValues(Standard.All)
            : [.. fit.Estimates().Select(estimate => estimate.Value)];
        DrawSummary[] limits = draws.Summaries(
            fit.Table,
            level,
            values,
            interval,
            standardized ? Standardizing(fit, Standard.All) : null
        );
        Table table = EstimateFrame
            .Of("intervals", fit.Table)
            .Number("est", i => values[i])
            .Number("se", i => limits[i].Sd)
            .Number("ci.lower", i => limits[i].Lower)
            .Number("ci.upper", i => limits[i].Upper);
        List<string> warnings = [.. draws.Warnings];
        if (limits.Max(limit => limit.Undefined) is int undefined and > 0)
        {
            warnings.Add(
                $"Some parameters are not defined in up to {undefined} of the draws, which their intervals leave out."
            );
        }

        return [table, FitTables.DrawCounts(draws), Table.OfTexts("warnings", warnings)];
    }

    private static Draws Redrawn(StoredFit stored, int count, long seed)
    {
        Fit fit = stored.HasRows
            ? stored.SoundFit("bootstrap")
            : throw new SemException("The bootstrap needs the rows of one data set. Use method = 'monte.carlo'.");
        Draws draws = Bootstrap.Run(fit, fit.Plan.Route.Errors(fit.Plan, fit.Stage), count, seed);
        return draws with { Rows = [.. draws.Rows.Select(rows => rows[..stored.Table.Parameters.Count])] };
    }

    private static Draws Simulated(StoredFit fit, int count, long seed)
    {
        fit.RequireErrors("Monte Carlo intervals");
        return Draws.MonteCarlo(fit.PreciseParameters, count, seed, fit.Work);
    }

    private static Func<double[], double[]> Standardizing(StoredFit fit, Standard type)
    {
        Standardization standardization = fit.Standardization;
        return rows =>
        {
            fit.Work.Poll();
            return standardization.Values(rows, type);
        };
    }

    // 1 − SE²(complete data)/SE², both under normality (Savalei and Rhemtulla, 2012).
    private static double[] MissingInformation(StoredFit stored)
    {
        Fit fit = stored.SoundFit("fraction of missing information");
        MomentErrors errors = fit.Plan.Route.Errors(fit.Plan, fit.Stage);
        if (
            fit.Plan.Route.MissingInformation(fit, errors)
            is not
            (GroupedCovariance observed, GroupedCovariance complete)
        )
        {
            throw new SemException($"There is no fraction of missing information. {errors.Warnings.FirstOrDefault()}");
        }

        IEnumerable<double> Variances(GroupedCovariance covariance) =>
            stored.Shown(ParameterEstimates.Of(fit.Solution, covariance).All()).Select(one => one.Se * one.Se);
        return
        [
            .. Variances(complete).Zip(Variances(observed), (part, all) => all > 0 ? 1 - (part / all) : double.NaN),
        ];
    }
}
