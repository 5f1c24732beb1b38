using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// Makes the first stage of a method from samples, the same way for the data and for each bootstrap draw.
/// </summary>
/// <param name="Specification">The model and options.</param>
/// <param name="Method">The method.</param>
/// <param name="Places">For each group, where it is, for messages.</param>
/// <param name="Scales">The categories of ordinal items.</param>
internal sealed record FirstStageBuilder(
    Specification Specification,
    Method Method,
    IReadOnlyList<string> Places,
    IReadOnlyList<OrdinalScale> Scales
)
{
    private const double LowCoverage = 0.1;

    public FirstStage Build(IReadOnlyList<Sample> samples, Work work)
    {
        if (Method.IsOrdinal)
        {
            return Ordinal(samples, work);
        }

        SaturatedMoments[] saturated =
        [
            .. samples.Select(sample => SaturatedMoments.Of(sample, work, Specification.Options.MostEmIterations)),
        ];
        foreach ((int group, SaturatedMoments em) in saturated.Index())
        {
            em.RejectCollinear(Places[group]);
        }

        string? failure = saturated
            .Select((em, group) => em.Failure(Places[group]))
            .FirstOrDefault(reason => reason is not null);
        if (Method.Source != Source.Fiml)
        {
            RequireMoments(saturated, Specification.Composition.Items, Places, failure);
        }

        return new FirstStage([.. saturated.Select((em, group) => Block(em, Places[group], work))])
        {
            Samples = [.. saturated.Select(em => em.Data.Sample)],
            Saturated = saturated,
            Failure = failure,
            Warnings =
            [
                .. saturated
                    .SelectMany(
                        (em, group) => new[] { CoverageWarning(em.Data, Places[group]), em.Doubt(Places[group]) }
                    )
                    .OfType<string>(),
            ],
        };
    }

    /// <summary>Refuses saturated moments of the first columns that the data do not determine.</summary>
    public static void RequireMoments(
        IReadOnlyList<SaturatedMoments> saturated,
        int columns,
        IReadOnlyList<string> places,
        string? failure
    )
    {
        UndeterminedMoments[] open = [.. saturated.Select(em => em.Undetermined.Among(columns))];
        if (UndeterminedMoments.Describe(open, places) is string causes)
        {
            throw new SemException(
                $"The saturated moments cannot be estimated: {causes}. Leave out "
                    + $"{(open.All(group => group.AreAllPairs) ? "a variable of such a pair" : "one of these variables")}, or fit the model by FIML."
            );
        }

        if (failure is not null)
        {
            throw new SemException($"The saturated moments cannot be estimated: {failure}.");
        }
    }

    /// <summary>Names the variables, or else the pairs, that few rows observe.</summary>
    public static string? CoverageWarning(PatternRows data, string where)
    {
        Matrix together = data.Missingness.Together;
        IReadOnlyList<string> names = data.Sample.Names;
        List<string> variables = [],
            pairs = [];
        for (int i = 0; i < data.Variables; i++)
        {
            if (IsLow(i, i))
            {
                variables.Add($"'{names[i]}' ({Share(i, i)})");
            }

            for (int j = 0; j < i; j++)
            {
                if (IsLow(i, j) && !IsLow(i, i) && !IsLow(j, j))
                {
                    pairs.Add($"'{names[j]}' with '{names[i]}' ({Share(i, j)})");
                }
            }
        }

        return variables.Count + pairs.Count == 0
            ? null
            : $"Coverage is low{where}: few rows observe {Wording.List([.. variables, .. pairs], most: 8)}. "
                + "Estimates that "
                + "involve them rest on little data.";

        bool IsLow(int i, int j) => together[i, j] > 0 && together[i, j] < LowCoverage * data.Count;

        string Share(int i, int j) => Wording.Number(100 * together[i, j] / data.Count, "G2") + "%";
    }

    /// <summary>Complete normal moments. Like lavaan, least squares divides by N − 1 throughout.</summary>
    public static MomentBlock CompleteBlock(Method method, int rows, Units units, NormalMoments moments) =>
        method.Discrepancy == Discrepancy.ML || method.PoolsMoments
            ? MomentBlock.OfNormal(rows, units, moments)
            : MomentBlock.OfNormal(
                rows,
                units,
                new NormalMoments(moments.Mean, moments.Covariance.Copy().Scale(rows / (rows - 1.0)))
            ) with
            {
                Count = rows - 1,
                TestCount = rows - 1,
            };

    private MomentBlock Block(SaturatedMoments em, string where, Work work)
    {
        (int rows, Units units) = (em.Data.Count, em.Data.Sample.Units);
        if (Method.Source == Source.TwoStage)
        {
            return Specification.Composition.Block(em, Method.Expected, Method.RobustMoments, where, work) with
            {
                TestCount = Method.Estimator == "FIGLS" ? rows - 1 : rows,
            };
        }

        if (Method.Source == Source.Fiml)
        {
            return MomentBlock.OfNormal(rows, units, em.Converged ? em.Moments : Regularized(em)) with
            {
                Undetermined = em.Undetermined,
            };
        }

        MomentBlock block = CompleteBlock(Method, rows, units, em.Moments);
        var robust = new Lazy<Matrix>(() => CasewiseScores.Information(em.Step.Complete(em.Moments), null, work));
        return block with { Covariance = Method.RobustMoments ? robust : block.Covariance, RobustCovariance = robust };
    }

    // Covariates keep their moments, which may be fixed in the model.
    private NormalMoments Regularized(SaturatedMoments em)
    {
        NormalMoments plain = em.Moments.Plain(em.Data.Sample.Units);
        Matrix covariance = plain.Covariance.Copy();
        foreach ((int j, string name) in em.Data.Sample.Names.Index())
        {
            covariance[j, j] += Specification.Model.Covariates.Contains(name) ? 0 : 0.2;
        }

        return new NormalMoments(plain.Mean, covariance).Sheared(em.Data.Sample.Units);
    }

    private FirstStage Ordinal(IReadOnlyList<Sample> samples, Work work)
    {
        int p = Scales.Count,
            thresholds = Scales.Sum(scale => scale.Count - 1);
        if (
            Specification.Options.Budget.Shortfall(thresholds + (p * (p - 1) / 2), 3 + samples.Count)
            is string shortfall
        )
        {
            throw new SemException($"The polychoric correlations cannot be weighted: {shortfall}.");
        }

        OrdinalMoments[] found =
        [
            .. samples.Select((sample, group) => Polychorics.Estimate(sample, Scales, Places[group], work)),
        ];
        MomentBlock[] blocks =
        [
            .. found.Select(
                (moments, group) =>
                {
                    int rows = samples[group].Count,
                        count = Method.PoolsMoments ? rows : rows - 1;
                    return new MomentBlock(
                        rows,
                        Units.None(p),
                        Correlations(moments.Vector, p),
                        moments.Vector,
                        new(moments.Gamma)
                    )
                    {
                        Count = count,
                        TestCount = count,
                    };
                }
            ),
        ];
        return new FirstStage(blocks)
        {
            Samples = samples,
            Warnings = [.. found.SelectMany(moments => moments.Warnings)],
        };
    }

    private static NormalMoments Correlations(double[] vector, int p)
    {
        Matrix correlations = Matrix.Identity(p);
        for (int i = 0, at = vector.Length - (p * (p - 1) / 2); i < p; at += p - ++i)
        {
            vector.AsSpan(at, p - i - 1).CopyTo(correlations.Row(i)[(i + 1)..]);
        }

        return new NormalMoments(new double[p], correlations.Mirror());
    }
}
