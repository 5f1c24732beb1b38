using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>
/// The k of Zhang's (2020, chapter 5) corrected indices: what the complete-data statistic T would be on average if the
/// model were right. Those of FIML-C V3 and V6 are <see cref="SaturatedTraces"/>.
/// </summary>
internal static class Corrections
{
    /// <summary>
    /// T = N·F_c, the complete-data ML discrepancy of the estimates from the saturated moments. Here and in each k,
    /// only the first variables count: the auxiliaries that follow them are no part of the model.
    /// </summary>
    public static double Statistic(Solution solution, IReadOnlyList<MomentBlock> blocks, int variables) =>
        blocks
            .Select(
                (block, group) =>
                {
                    NormalMoments implied = solution.State.Groups[group].Normal();
                    return block.Count
                        * (
                            block.First(variables) is Matrix own
                                ? block.Normal.Map(own).Discrepancy(implied.Map(own))
                                : block.Normal.Discrepancy(implied)
                        );
                }
            )
            .Sum();

    /// <summary>FIML-C V1, V2, V4 and V5, in which the weights are at the model. W may be indefinite there.</summary>
    public static (double V1, double V2, double V4, double V5) Structured(
        Solution solution,
        IReadOnlyList<SaturatedMoments> groups,
        Func<int, Matrix> robustCovariance,
        IReadOnlyList<MomentBlock> blocks,
        int variables,
        Work work
    )
    {
        double[] shares = MomentBlock.Shares(blocks),
            robust = new double[2],
            normal = new double[2];
        List<ProjectionPart>[] parts =
        [
            [],
            [],
        ];
        foreach ((int group, PathState path) in solution.State.Groups.Index())
        {
            NormalMoments implied = path.Normal();
            Matrix information = MomentInformation.Of(groups[group].Step.Information(implied, expected: false), work);
            Matrix? inverse = Elimination.SymmetricInverse(
                blocks[group].Undetermined.Fill(information.Copy(), implied, work),
                work
            );
            Matrix prediction = blocks[group].First(variables) is Matrix own
                ? implied.Prediction(own)
                : Matrix.Identity(implied.Variables);
            Matrix gamma = NormalWeight.Information(implied).Sandwich(robustCovariance(group), work);
            Matrix natural = solution.All.Along(group, path.NaturalJacobian(implied.Precision));
            Matrix weighted = Product.Of(natural, information, work),
                spread = Product.Of(weighted, gamma, work);
            for (int i = 0; i < 2; i++)
            {
                Expectation data = (i == 0 ? blocks[group].Normal : implied).Expect(implied);
                Matrix complete = MomentInformation.Complete(
                    implied.Map(prediction),
                    data with
                    {
                        Residual = prediction.Times(data.Residual),
                        Scatter = Product.Sandwich(prediction, data.Scatter),
                    },
                    work
                );
                parts[i]
                    .Add(
                        ProjectionPart.Of(
                            shares[group],
                            natural,
                            weighted,
                            spread,
                            Product.Of(natural, complete, work),
                            work
                        )
                    );
                robust[i] += complete.Inner(gamma);
                normal[i] += inverse is null ? double.NaN : complete.Inner(inverse);
            }
        }

        Projection[] projections = [.. parts.Select(all => new Projection(solution.All.Partition, all, work))];
        return (
            projections[0].Trace(robust[0]),
            projections[1].Trace(robust[1]),
            projections[0].EfficientTrace(normal[0]),
            projections[1].EfficientTrace(normal[1])
        );
    }

    /// <summary>TS V2, with W_c at the saturated moments, or TS V1, with the observed W_c at the model.</summary>
    public static double[] TwoStage(
        IReadOnlyList<Solution> solutions,
        IReadOnlyList<MomentBlock> blocks,
        bool atModel,
        Work work
    )
    {
        IWeight[] saturated = [.. blocks.Select(block => NormalWeight.Information(block.Normal))];
        var stage = new Sandwich(
            MomentBlock.Shares(blocks),
            group => blocks[group].RobustCovariance.Value,
            (state, group) =>
                atModel ? ObservedWeight(state.Groups[group].Normal(), blocks[group].Normal, work) : saturated[group],
            work
        )
        {
            Root = group => blocks[group].Root?.Value,
        };
        return [.. solutions.Select(solution => stage.Analyze(solution.State, solution.All).Trace)];
    }

    /// <summary>
    /// Savalei's (2021) misfit for ordinal items: the ML discrepancy of the implied correlations from the polychoric
    /// ones, and its k. NaN if either matrix is not positive definite.
    /// </summary>
    public static Misfit Categorical(
        Solution solution,
        int df,
        IReadOnlyList<MomentBlock> blocks,
        Func<ModelState, int, IWeight> weight,
        Work work
    )
    {
        List<ProjectionPart> parts = [];
        double[] shares = MomentBlock.Shares(blocks);
        double statistic = 0,
            whole = 0;
        foreach ((int group, MomentBlock block) in blocks.Index())
        {
            NormalMoments implied = solution.State.Plain(group);
            if (implied.Factor is null || block.Normal.Factor is null)
            {
                return new Misfit(double.NaN, df);
            }

            // Thresholds and means come first, and get no weight.
            Matrix measure = Measure(block.Layout!, implied),
                gamma = block.Covariance.Value,
                jacobian = solution.Jacobian(group);
            Matrix weighted = weight(solution.State, group).Apply(jacobian, work),
                measured = new(jacobian.Rows, jacobian.Columns);
            int size = measure.Rows,
                first = gamma.Rows - size;
            Product
                .OfSparse(jacobian.Block(0, first, jacobian.Rows, size), measure, work)
                .CopyTo(measured.Block(0, first, jacobian.Rows, size));
            parts.Add(
                ProjectionPart
                    .Of(shares[group], jacobian, weighted, Product.OfSparse(weighted, gamma, work), measured, work)
                    .Across(shares[group], block.Root?.Value, weighted, () => measured, work)
            );
            statistic += block.Rows * new NormalMoments(implied.Mean, block.Normal.Covariance).Discrepancy(implied);
            whole += measure.Inner(gamma.Block(first, first, size, size));
        }

        return new Misfit(statistic, df, new Projection(solution.All.Partition, parts, work).Trace(whole));
    }

    // The complete-data information about the slopes, variances and covariances.
    private static Matrix Measure(OrdinalLayout layout, NormalMoments at)
    {
        // The responses' block of the joint precision is their precision given the covariates.
        (MomentKey[] keys, Matrix k) = (Array.FindAll(layout.Keys, key => key.Kind >= MomentKind.Slope), at.Precision);
        var measure = new Matrix(keys.Length, keys.Length);
        for (int row = 0; row < keys.Length; row++)
        {
            (MomentKind kind, int a, int b) = keys[row];
            Span<double> ka = k.Row(a),
                kb = kind == MomentKind.Slope ? at.Covariance.Row(b) : k.Row(b),
                cells = measure.Row(row);
            for (int column = row; column < keys.Length; column++)
            {
                (MomentKind other, int c, int d) = keys[column];
                cells[column] =
                    kind == MomentKind.Slope
                        ? (other == kind ? ka[c] * kb[d] : 0)
                        : ((ka[c] * kb[d]) + (ka[d] * kb[c])) * (a == b ? 0.5 : 1) * (c == d ? 0.5 : 1);
            }
        }

        return measure.Mirror();
    }

    private static FullWeight ObservedWeight(NormalMoments implied, NormalMoments data, Work work) =>
        MomentInformation.AsWeight(MomentInformation.Complete(implied, data.Expect(implied), work), implied, work);
}
