using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// One fit to moments that are pooled over imputations (Lee and Cai, 2012; Chung, 2019): their mean, with
/// Γ = mean(Γ_m) + N(1 + 1/M)B.
/// </summary>
internal static class MomentPool
{
    /// <summary>Chung (2019) found the test calibrated at about this relative efficiency.</summary>
    private const double WantedEfficiency = 0.99;

    /// <summary>Imputations are taken this many at a time, so that their Γs are summed rather than kept.</summary>
    private const int Batch = 8;

    public static FirstStage Stage(Plan plan)
    {
        if (Shortfall(plan) is string shortfall)
        {
            throw new SemException($"The moments cannot be pooled: {shortfall}.");
        }
        int m = plan.Imputations,
            groups = plan.Data.Labels.Count;
        List<MomentBlock>[] parts = [.. Enumerable.Range(0, groups).Select(_ => new List<MomentBlock>())];
        Matrix?[] used = new Matrix?[groups],
            robust = new Matrix?[groups];
        void Add(ref Matrix? sum, Matrix part) => (sum ??= new Matrix(part.Rows, part.Rows)).Add(part, 1.0 / m);
        List<string> warnings = [];
        for (int first = 0; first < m; first += Batch)
        {
            var stages = new FirstStage[Math.Min(Batch, m - first)];
            plan.Work.For(stages.Length, double.PositiveInfinity, i => stages[i] = WithCovariances(plan, first + i));
            warnings.AddRange(stages.SelectMany(stage => stage.Warnings));
            foreach ((int group, MomentBlock block) in stages.SelectMany(stage => stage.Blocks.Index()))
            {
                Add(ref used[group], block.Covariance.Value);
                Add(ref robust[group], block.RobustCovariance.Value);
                parts[group].Add(block.WithoutCovariance());
            }
        }

        MomentBlock Pooled(List<MomentBlock> blocks, int group)
        {
            MomentBlock mean = Average(blocks);
            Matrix between = Pooling.Between([.. blocks.Select(block => block.Vector)]).Scale(mean.Rows);
            return mean with
            {
                RobustCovariance = new(robust[group]!.Add(between)),
                Covariance = new(between.Add(used[group]!)),
            };
        }

        return new FirstStage([.. parts.Select(Pooled)], plan.Data.Places())
        {
            Within = [.. used.OfType<Matrix>()],
            Warnings = [.. warnings.Take(3)],
        };
    }

    public static Fit Fit(Plan plan) => Analysis.Fit.Estimate(plan, Stage(plan));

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
    public static string? Shortfall(Plan plan) =>
        plan.Data.IsOrdinal
            ? null
            : plan.Options.Budget.Shortfall(
                MomentLayout.Count(plan.Table.Observed.Count),
                ((2 * Batch) + 3) * plan.Data.Labels.Count
            );

    /// <summary>Adds the fractions of missing information.</summary>
    public static Findings Conclude(Findings result, MomentErrors errors)
    {
        (Fit fit, FirstStage stage) = (result.Fit(), result.Stage);
        int m = fit.Plan.Imputations;
        result = result with { Imputations = m };
        if (result.Parameters.HasErrors)
        {
            result = result with { Estimates = WithFractions(result.Estimates, Within(fit, errors).All(), m) };
        }

        // Chung's (2019) equations 5.3 and 5.4, with each matrix summarised by its trace.
        double increase =
            (stage.Blocks.Sum(block => block.Covariance.Value.Trace()) / stage.Within.Sum(part => part.Trace())) - 1;
        double fmi = Pooling.Fraction(increase, m).Fmi,
            efficiency = 1 / (1 + (fmi / m));
        (result.Measures["fmi"], result.Measures["relative.efficiency"]) = (fmi, efficiency);
        string tooFew =
            $"{m} imputations are too few for these tests, which then reject too often: the fraction of missing "
            + $"information is {Wording.Number(fmi, "F2")} and the relative efficiency "
            + $"{Wording.Number(efficiency, "F3")}. Use at least "
            + $"{Math.Ceiling(fmi * WantedEfficiency / (1 - WantedEfficiency))} imputations.";
        return efficiency >= WantedEfficiency ? result : result with { Warnings = [.. result.Warnings, tooFew] };
    }

    /// <summary>The estimates with the covariance that they would have if the imputations were all alike.</summary>
    public static ParameterEstimates Within(Fit fit, MomentErrors errors)
    {
        GroupedCovariance covariance = errors
            .SandwichWith(group => fit.Stage.Within[group])
            .Project(fit.State, fit.Solution.Free)
            .Sandwich();
        return ParameterEstimates.Of(fit.Solution, covariance.Scale(1 / fit.Stage.Count));
    }

    /// <summary>Adds the fractions of missing information that follow from the errors within imputations.</summary>
    public static Estimate[] WithFractions(Estimate[] estimates, Estimate[] within, int m) =>
        [
            .. estimates.Zip(within, (total, part) =>
                total with
                {
                    Fmi =
                        part.Se > 0
                            ? Pooling.Fraction((total.Se * total.Se / (part.Se * part.Se)) - 1, m).Fmi
                            : total.Fmi,
                }
            ),
        ];

    private static FirstStage WithCovariances(Plan plan, int imputation)
    {
        FirstStage stage = plan.Serial.Stage(imputation);
        foreach (MomentBlock block in stage.Blocks)
        {
            _ = (block.Covariance.Value, block.RobustCovariance.Value);
        }

        return stage;
    }
}
