using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>Information per row about a model's coordinates, under the normal likelihood.</summary>
/// <param name="Evidence">Each group's complete moments or incomplete rows.</param>
/// <param name="Shares">Each group's share of the rows.</param>
/// <param name="Work">The call.</param>
internal sealed record LikelihoodInformation(IReadOnlyList<ISampleEvidence> Evidence, double[] Shares, Work Work)
{
    /// <summary>A group's Δ′WΔ within directions, times a weight.</summary>
    public static Matrix Projected(
        ModelState state,
        Directions directions,
        int group,
        InformationParts parts,
        double weight,
        Work work
    ) =>
        !directions.IsRotated && ModelInformation.ByTerms(state.Groups[group], parts, weight, work) is Matrix sum
            ? directions.Reduce(group, sum)
            : ModelInformation
                .Along(state.Groups[group], parts, rows => directions.Along(group, rows, work), work)
                .Scale(weight);

    /// <summary>The observed or expected information within directions.</summary>
    public Bordered Hessian(ModelState state, Directions directions, bool expected)
    {
        (Matrix Information, double[] Mean, Matrix Covariance)[] groups = state.Structure.EachGroup(
            group =>
            {
                NormalMoments implied = state.Groups[group].Normal();
                InformationParts parts = Evidence[group].Information(implied, expected);
                (double[] mean, Matrix covariance) = parts.Expectation.Gradient(implied);
                Vectors.Scale(mean, Shares[group]);
                return (
                    Projected(state, directions, group, parts, Shares[group], Work),
                    mean,
                    covariance.Scale(Shares[group])
                );
            },
            Work
        );
        double[] means = [.. groups.SelectMany(group => group.Mean)];
        means = (directions.IsRotated && !expected ? MeanChart.Of(state)?.Settled(means) : null) ?? means;
        Matrix WithBending(int group)
        {
            (PathState path, int p) = (state.Groups[group], groups[group].Mean.Length);
            var bending = new Matrix(path.Model.Coordinates.Length, path.Model.Coordinates.Length);
            path.AddSecondDerivatives(bending, 1, means[(group * p)..((group + 1) * p)], groups[group].Covariance);
            return groups[group].Information.Add(directions.Reduce(group, bending));
        }

        return directions.Sum(expected ? group => groups[group].Information : WithBending, Work);
    }

    /// <summary>
    /// The mean cross-product of the rows' scores, within directions. If apart, the means' scores count as uncorrelated
    /// with the others.
    /// </summary>
    public Bordered FirstOrder(
        ModelState state,
        Directions directions,
        IReadOnlyList<ExpectationStep> rows,
        bool apart = false
    )
    {
        (Completion Completion, Matrix Natural) Scores(int group)
        {
            NormalMoments implied = state.Groups[group].Normal();
            return (
                rows[group].Complete(implied),
                directions.Along(group, state.Groups[group].NaturalJacobian(implied.Precision), Work)
            );
        }

        if (rows[0].Data.Sample.Design is { IsCrossed: true })
        {
            Matrix root = directions.Partition.Gathered(
                Enumerable
                    .Range(0, rows.Count)
                    .Select(Scores)
                    .Select(
                        (own, group) =>
                            CasewiseScores
                                .Root(own.Completion, own.Natural, Work)!
                                .Transpose()
                                .Scale(Math.Sqrt(Shares[group]))
                    )
            );
            return Bordered.Of(Product.Symmetric(root, root.T, Work));
        }

        return directions.Sum(
            group =>
            {
                (Completion completion, Matrix natural) = Scores(group);
                Matrix sum = CasewiseScores.Information(completion, natural, Work);
                if (apart)
                {
                    // With the means' signs turned, the cross terms cancel.
                    natural.LeftColumns(completion.At.Variables).Scale(-1);
                    sum.Add(CasewiseScores.Information(completion, natural, Work)).Scale(0.5);
                }

                return sum.Scale(Shares[group]);
            },
            Work
        );
    }
}
