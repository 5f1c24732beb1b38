using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>
/// The traces that need the saturated information. The k of FIML-C V3 and V6, in which every weight is at the saturated
/// moments, come first: one for each solution, such as a model's and its baseline's.
/// </summary>
/// <param name="Robust">V3's k.</param>
/// <param name="Normal">V6's k.</param>
/// <param name="Scores">tr(W̃⁻¹Ṽ), less the share of fixed covariates, or NaN if it was not asked for.</param>
/// <param name="Weakest">For each group, if there are solutions, the moment about which the data say least.</param>
internal sealed record SaturatedTraces(double[] Robust, double[] Normal, double Scores, WeakestMoment[] Weakest)
{
    /// <summary>The number of probes, or 0 if the traces are exact.</summary>
    public int Probes { get; init; }

    /// <summary>The Monte Carlo errors of <see cref="All"/>.</summary>
    public double[] Errors { get; init; } = new double[(2 * Robust.Length) + 1];

    public double[] All => [.. Robust, .. Normal, Scores];

    /// <summary>The Monte Carlo error of a function of the traces, as if their errors all pulled one way.</summary>
    public double Error(Func<SaturatedTraces, double> function)
    {
        // An index that is cut off at 0 has no slope there, so the change is taken over two errors to each side.
        double At(int trace, double steps)
        {
            double[] all = All;
            all[trace] += steps * Errors[trace];
            return function(
                this with
                {
                    Robust = all[..Robust.Length],
                    Normal = all[Robust.Length..^1],
                    Scores = all[^1],
                }
            );
        }

        return Enumerable
            .Range(0, Errors.Length)
            .Sum(trace => Errors[trace] > 0 ? Math.Abs(At(trace, 2) - At(trace, -2)) / 4 : 0);
    }
}

/// <summary>What <see cref="SaturatedTraces"/> are wanted for.</summary>
/// <param name="Groups">The saturated estimates.</param>
/// <param name="Blocks">Their blocks.</param>
/// <param name="Work">The call.</param>
internal sealed record TraceProblem(
    IReadOnlyList<SaturatedMoments> Groups,
    IReadOnlyList<MomentBlock> Blocks,
    Work Work
)
{
    public IReadOnlyList<Solution> Solutions { get; init; } = [];

    /// <summary>How many of the variables are the model's. Auxiliaries follow them.</summary>
    public int Variables { get; init; }

    public bool WantsScores { get; init; }

    public int[] FixedCovariates { get; init; } = [];

    /// <summary>Whether W̃ is the expected information. The k always need the observed.</summary>
    public bool Expected { get; init; }

    public double[] Shares { get; } = MomentBlock.Shares(Blocks);

    /// <summary>Each group's matrices are dropped before the next one's are made, unless they are small.</summary>
    public SaturatedTraces Exact()
    {
        double size = Blocks[0].Vector.Length;
        ExactGroup[] groups = Work.Map(Groups.Count, size > 1500 ? 0 : 4 * Groups.Count * size * size * size, Exact);
        Projection[] projections =
        [
            .. Solutions.Select(
                (solution, i) =>
                    new Projection(solution.All.Partition, [.. groups.Select(group => group.Parts[i])], Work)
            ),
        ];
        return new SaturatedTraces(
            [.. projections.Select(projection => projection.Trace(groups.Sum(group => group.Robust)))],
            [.. projections.Select(projection => projection.EfficientTrace(groups.Sum(group => group.Normal)))],
            groups.Sum(group => group.Scores),
            [.. groups.Select(group => group.Weakest).OfType<WeakestMoment>()]
        );
    }

    /// <summary>The share of fixed covariates in a group's tr(W̃⁻¹Ṽ).</summary>
    public double OfCovariates(SaturatedInformation information, int group)
    {
        if (FixedCovariates.Length == 0)
        {
            return 0;
        }

        (Matrix normal, Func<Matrix> robust) = information.Covariance(Blocks[group].Units.OfSome(FixedCovariates).Map);
        return Elimination.SymmetricInverse(normal)?.Inner(robust()) ?? double.NaN;
    }

    private ExactGroup Exact(int group)
    {
        Work.Poll();
        var saturated = new DenseInformation(Groups[group], Expected, Work);
        double scores = WantsScores
            ? saturated.Inverse.Inner(saturated.FirstOrder) - OfCovariates(saturated, group)
            : double.NaN;
        if (Solutions.Count == 0)
        {
            return new ExactGroup([], 0, 0, scores, null);
        }

        // In natural coordinates, W_c of some variables is that of all variables' predictions from them.
        (NormalMoments at, Matrix? own) = (saturated.Completion.At, Blocks[group].First(Variables));
        Matrix? prediction = own is null ? null : at.Prediction(own);
        (double normal, double robust) = saturated.CompleteTraces(
            NormalWeight.Covariance(prediction is null ? at : at.Map(prediction))
        );
        Matrix? root = CasewiseScores.Root(saturated.Completion, null, Work);
        ProjectionPart Part(Solution solution)
        {
            // In natural coordinates, W_c turns the Jacobian back into the plain one.
            PathState path = solution.State.Groups[group];
            Matrix natural = solution.All.Along(group, path.NaturalJacobian(at.Precision), Work),
                half = Product.Of(natural, saturated.FirstOrder, Work),
                spread = Product.Of(half, saturated.Inverse, Work);
            half.Release(Work);
            Matrix plain = solution.All.Along(group, path.MappedJacobian(prediction), Work);
            return ProjectionPart
                .Of(Shares[group], natural, Product.Of(natural, saturated.Information, Work), spread, plain, Work)
                .Across(Shares[group], root, natural, () => Product.Of(plain, saturated.Inverse, Work), Work);
        }

        return new ExactGroup([.. Solutions.Select(Part)], normal, robust, scores, saturated.Weakest(own));
    }

    private sealed record ExactGroup(
        ProjectionPart[] Parts,
        double Normal,
        double Robust,
        double Scores,
        WeakestMoment? Weakest
    );
}
