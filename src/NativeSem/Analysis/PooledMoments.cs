using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// One fit to moments that are pooled over imputations (Lee and Cai, 2012; Chung, 2019): their mean, with
/// Γ = mean(Γ_m) + N(1 + 1/M)B.
/// </summary>
internal static class PooledMoments
{
    /// <summary>Chung (2019) found the test calibrated at about this relative efficiency.</summary>
    private const double WantedEfficiency = 0.99;

    /// <summary>Imputations are taken this many at a time, so that their Γs are summed rather than kept.</summary>
    private const int Batch = 8;

    public static FirstStage Stage(Preparation preparation)
    {
        int m = preparation.Imputations,
            groups = preparation.Account.Labels.Count;
        List<MomentBlock>[] parts = [.. Enumerable.Range(0, groups).Select(_ => new List<MomentBlock>())];
        Matrix?[] used = new Matrix?[groups],
            robust = new Matrix?[groups];
        List<string> warnings = [];
        for (int first = 0; first < m; first += Batch)
        {
            var stages = new FirstStage[Math.Min(Batch, m - first)];
            preparation.Work.For(stages.Length, double.PositiveInfinity, i =>
                stages[i] = WithCovariances(preparation, first + i)
            );
            warnings.AddRange(stages.SelectMany(stage => stage.Warnings));
            foreach ((int group, MomentBlock block) in stages.SelectMany(stage => stage.Blocks.Index()))
            {
                (used[group] ??= new Matrix(block.Vector.Length, block.Vector.Length)).Add(
                    block.Covariance.Value,
                    1.0 / m
                );
                (robust[group] ??= new Matrix(block.Vector.Length, block.Vector.Length)).Add(
                    block.RobustCovariance.Value,
                    1.0 / m
                );
                parts[group].Add(block.WithoutCovariance());
            }
        }

        return new FirstStage([
            .. parts.Select(
                (blocks, group) =>
                {
                    MomentBlock mean = Average(blocks);
                    Matrix between = Pooling.Between([.. blocks.Select(block => block.Vector)]).Scale(mean.Rows);
                    return mean with
                    {
                        RobustCovariance = new(robust[group]!.Add(between)),
                        Covariance = new(between.Add(used[group]!)),
                    };
                }
            ),
        ])
        {
            Within = [.. used.OfType<Matrix>()],
            Warnings = [.. warnings.Take(3)],
        };
    }

    /// <summary>The mean moments of blocks that are in the same units.</summary>
    public static MomentBlock Average(IReadOnlyList<MomentBlock> blocks) =>
        blocks[0] with
        {
            Rows = (int)Math.Round(blocks.Average(block => block.Rows)),
            Count = blocks.Average(block => block.Count),
            TestCount = blocks.Average(block => block.TestCount),
            Normal = new NormalMoments(
                Pooling.Mean([.. blocks.Select(block => block.Normal.Mean)]),
                Pooling.Mean([.. blocks.Select(block => block.Normal.Covariance)])
            ),
            Vector = Pooling.Mean([.. blocks.Select(block => block.Vector)]),
        };

    /// <summary>Why the moments of these variables cannot be pooled within the memory budget, or null.</summary>
    public static string? Shortfall(Preparation preparation) =>
        preparation.Method.IsOrdinal
            ? null
            : preparation.Options.Budget.Shortfall(
                MomentLayout.Count(preparation.Table.Observed.Count),
                ((2 * Batch) + 3) * preparation.Account.Labels.Count
            );

    public static Problem Problem(Preparation preparation) =>
        Shortfall(preparation) is string shortfall
            ? throw new SemException($"The moments cannot be pooled: {shortfall}.")
            : preparation.ProblemOf(Stage(preparation));

    public static FitResult Result(Preparation preparation)
    {
        var fit = new Fit(Problem(preparation));
        (Problem problem, int m) = (fit.Problem, preparation.Imputations);
        var uncertainty = new Uncertainty(problem);
        FitResult result = FitResult.Of(fit, uncertainty) with { Imputations = m };
        if (result.Parameters.Covariance is not null)
        {
            result = result with { Estimates = WithFractions(result.Estimates, Within(fit, uncertainty).All(), m) };
        }

        // Chung's (2019) equations 5.3 and 5.4, with each matrix summarised by its trace.
        double increase =
            (
                problem.Blocks.Sum(block => block.Covariance.Value.Trace())
                / problem.Stage.Within.Sum(part => part.Trace())
            ) - 1;
        double fmi = Pooling.Fraction(increase, m).Fmi,
            efficiency = 1 / (1 + (fmi / m));
        (result.Measures["fmi"], result.Measures["relative.efficiency"]) = (fmi, efficiency);
        return efficiency >= WantedEfficiency
            ? result
            : result with
            {
                Warnings =
                [
                    .. result.Warnings,
                    $"{m} imputations are too few for these tests, which then reject too often: "
                        + "the fraction of missing information is "
                        + $"{Wording.Number(fmi, "F2")} and the relative efficiency "
                        + $"{Wording.Number(efficiency, "F3")}. Use at least "
                        + $"{Math.Ceiling(fmi * WantedEfficiency / (1 - WantedEfficiency))} imputations.",
                ],
            };
    }

    /// <summary>The estimates with the covariance that they would have if the imputations were all alike.</summary>
    public static ParameterEstimates Within(Fit fit, Uncertainty uncertainty)
    {
        Matrix covariance = uncertainty
            .StageWith(group => fit.Problem.Stage.Within[group])
            .Analyze(fit.Solution, withCovariates: false)
            .Covariance;
        return ParameterEstimates.Of(fit.Solution, covariance.Scale(1 / fit.Problem.Count));
    }

    /// <summary>Adds the fractions of missing information that follow from the errors within imputations.</summary>
    public static Estimate[] WithFractions(Estimate[] estimates, Estimate[] within, int m) =>
        [
            .. estimates.Zip(within, (total, part) =>
                part.Se > 0
                    ? total with
                    {
                        Fmi = Pooling.Fraction((total.Se * total.Se / (part.Se * part.Se)) - 1, m).Fmi,
                    }
                    : total
            ),
        ];

    private static FirstStage WithCovariances(Preparation preparation, int imputation)
    {
        FirstStage stage = preparation.Stage(imputation, preparation.Work.Serial);
        foreach (MomentBlock block in stage.Blocks)
        {
            _ = (block.Covariance.Value, block.RobustCovariance.Value);
        }

        return stage;
    }
}
