using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>Further columns and frames about a fit's parameters.</summary>
internal static class EstimateReports
{
    public static Table Estimates(StoredFit fit, bool standardized, bool fmi, double level)
    {
        var frame = new EstimateFrame(fit.Table);
        List<Column> columns = frame.Inference(
            "est",
            fit.Estimates(),
            level,
            fit.IsPooled,
            fit.Bootstrap?.Summaries(fit.Table, level)
        );
        foreach (
            (string name, Standard type) in standardized
                ? [("std.lv", Standard.Latent), ("std.all", Standard.All)]
                : Array.Empty<(string, Standard)>()
        )
        {
            double[] values = StandardValues(fit, type);
            columns.Add(frame.Numbers(name, i => values[i]));
        }

        if (fmi && !fit.IsPooled)
        {
            double[] fractions = MissingInformation(fit);
            columns.Add(frame.Numbers("fmi", i => fractions[i]));
        }

        return new Table("estimates", columns);
    }

    public static Table Standardized(StoredFit fit, Standard type, double level, Work work)
    {
        fit.RequireConvergence("standardised solution");
        Standardization standardization = fit.Standardization;
        DrawSummary[]? limits = fit.Bootstrap?.Summaries(fit.Table, level, rows => standardization.Values(rows, type));
        Estimate[] estimates =
            fit.PoolsEstimates
                ? fit.Pooled.Rubin(one =>
                    Shown(
                        fit,
                        new Standardization(one.Parameters.Table, standardization.Reference).Estimates(
                            one.Parameters,
                            type,
                            work
                        )
                    )
                )
            : limits is null ? standardization.Estimates(fit.PreciseParameters, type, work)
            :
            [
                .. standardization
                    .Values(fit.Parameters.Values, type)
                    .Zip(limits, (value, draws) => new Estimate(value, draws.Sd)),
            ];
        if (fit.IsPooled && !fit.PoolsEstimates && fit.Parameters.Covariance is not null)
        {
            ParameterEstimates within = PooledMoments.Within(fit.Fit, new Uncertainty(fit.Fit.Problem));
            estimates = PooledMoments.WithFractions(
                estimates,
                Shown(fit, new Standardization(within.Table).Estimates(within, type, work)),
                fit.Preparation.Imputations
            );
        }

        return new Table(
            "standardized",
            new EstimateFrame(fit.Table).Inference("est.std", estimates, level, fit.IsPooled, limits)
        );
    }

    public static Table Explained(StoredFit fit)
    {
        (string Variable, int Group, double R2)[] rows =
        [
            .. new Standardization(fit.Table).Explained(StandardValues(fit, Standard.All)),
        ];
        return new Table(
            "rsquare",
            [
                Column.OfTexts("variable", rows.Select(row => row.Variable)),
                Column.OfWholes("group", rows.Select(row => row.Group + 1)),
                Column.OfNumbers("r2", rows.Select(row => row.R2).ToArray()),
            ]
        );
    }

    /// <summary>Percentile intervals from the bootstrap or from the normal distribution of the estimates.</summary>
    public static TableSet Intervals(
        StoredFit fit,
        bool bootstrap,
        int? count,
        long seed,
        double level,
        bool standardized,
        Work work
    )
    {
        Draws draws;
        if (bootstrap)
        {
            Fit refit =
                fit.IsPooled || fit.Tables.Find("data") is null
                    ? throw new SemException(
                        "The bootstrap needs the rows of one data set. Use method = 'monte.carlo'."
                    )
                    : fit.SoundFit("bootstrap");
            draws = Bootstrap.Run(refit, count ?? Draws.DefaultCount, seed);
            draws = draws with { Rows = [.. draws.Rows.Select(rows => rows[..fit.Table.Parameters.Count])] };
        }
        else
        {
            fit.RequireErrors("Monte Carlo intervals");
            draws = Draws.MonteCarlo(fit.PreciseParameters, count ?? 20000, seed, work);
        }

        Standardization standardization = fit.Standardization;
        DrawSummary[] limits = draws.Summaries(
            fit.Table,
            level,
            !standardized
                ? null
                : rows =>
                {
                    work.Poll();
                    return standardization.Values(rows, Standard.All);
                }
        );
        double[] values = standardized
            ? StandardValues(fit, Standard.All)
            : [.. fit.Estimates().Select(estimate => estimate.Value)];
        var frame = new EstimateFrame(fit.Table);
        int undefined = limits.Max(limit => limit.Undefined);
        return
        [
            new Table(
                "intervals",
                [
                    .. frame.Keys(),
                    frame.Numbers("est", i => values[i]),
                    frame.Numbers("se", i => limits[i].Sd),
                    frame.Numbers("ci.lower", i => limits[i].Lower),
                    frame.Numbers("ci.upper", i => limits[i].Upper),
                ]
            ),
            FitTables.DrawCounts(draws),
            Table.OfTexts(
                "warnings",
                undefined == 0
                    ? draws.Warnings
                    : draws.Warnings.Append(
                        $"Some parameters are not defined in up to {undefined} of the draws, "
                            + "which their intervals leave out."
                    )
            ),
        ];
    }

    /// <summary>The standardised rows and defined parameters; over imputations, their mean.</summary>
    public static double[] StandardValues(StoredFit fit, Standard type)
    {
        Standardization standardization = fit.Standardization;
        return fit.PoolsEstimates
            ? Pooling.Mean([
                .. fit.Pooled.Fits.Select(one =>
                    standardization.Values(one.Parameters.Values[..fit.Table.Parameters.Count], type)
                ),
            ])
            : standardization.Values(fit.Parameters.Values, type);
    }

    // Hidden rows come between the shown ones and the defined parameters.
    private static T[] Shown<T>(StoredFit fit, T[] all) =>
        [.. all[..fit.Table.Parameters.Count], .. all[^fit.Table.Definitions.Count..]];

    // 1 − SE²(complete data)/SE², both under normality (Savalei and Rhemtulla, 2012).
    private static double[] MissingInformation(StoredFit stored)
    {
        Fit fit = stored.SoundFit("fraction of missing information");
        Problem problem = fit.Problem;
        if (problem.Method.Source is not (Source.Fiml or Source.TwoStage))
        {
            throw new SemException(
                "The fraction of missing information needs FIML, two-stage estimation, FIGLS or imputations."
            );
        }

        Uncertainty uncertainty = new(problem);
        Matrix? observed,
            complete;
        if (problem.Method.Source == Source.Fiml)
        {
            observed = uncertainty.Covariance(fit, "standard");
            Matrix information = new LikelihoodInformation(
                problem.CompleteEvidence,
                problem.Shares,
                problem.Work
            ).Hessian(
                fit.Solution,
                problem.Method.Expected || problem.Stage.Failure is not null || problem.Undetermined() is not null
            );
            complete = Cholesky.Try(information.Corner(fit.Solution.FreeDirections))?.Inverse();
        }
        else
        {
            // The same estimator with the normal-theory covariance of stage 1, and with that of complete data.
            Matrix? Sandwich(Func<int, MomentBlock> block) =>
                !uncertainty.Affordable("It")
                    ? null
                    : new Uncertainty(
                        new Problem(
                            problem.Builder,
                            new FirstStage([.. problem.Blocks.Select((_, group) => block(group))]),
                            problem.Structure,
                            problem.Work
                        )
                    )
                        .Stage.Analyze(fit.Solution, withCovariates: false)
                        .Covariance;
            observed = Sandwich(group =>
                problem.Builder.Specification.Composition.Block(
                    problem.Stage.Saturated[group],
                    problem.Method.Expected,
                    robust: false,
                    "",
                    problem.Work
                )
            )
                ?.Scale(1 / problem.Count);
            complete = Sandwich(group =>
                MomentBlock.OfNormal(
                    problem.Blocks[group].Rows,
                    problem.Blocks[group].Units,
                    problem.Blocks[group].Normal
                )
            );
        }

        if (observed is null || complete is null)
        {
            throw new SemException(
                $"There is no fraction of missing information. {uncertainty.Warnings.FirstOrDefault()}"
            );
        }

        Estimate[] Errors(Matrix covariance) => Shown(stored, ParameterEstimates.Of(fit.Solution, covariance).All());
        return
        [
            .. Errors(complete.Scale(1 / problem.Count))
                .Zip(Errors(observed), (part, all) =>
                    all.Se > 0 ? 1 - (part.Se * part.Se / (all.Se * all.Se)) : double.NaN
                ),
        ];
    }
}
