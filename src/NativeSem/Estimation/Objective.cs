using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>An objective's value and gradient at a model's state, with each group's share of the value.</summary>
internal sealed record Evaluation(ModelState State, double Value, double[] Gradient, double[] GroupValues)
{
    /// <summary>From each group's value, and its weighted gradient in its own coordinates.</summary>
    public static Evaluation Of(ModelState state, double[] shares, (double Value, double[] Gradient)[] groups)
    {
        double[] gradient = new double[state.Structure.Dimension],
            values = Array.ConvertAll(groups, group => group.Value);
        for (int group = 0; group < groups.Length; group++)
        {
            Vectors.AddAt(gradient, state.Groups[group].Model.Coordinates, groups[group].Gradient);
        }

        return new Evaluation(state, Vectors.Dot(shares, values), gradient, values);
    }
}

/// <summary>A function of a model to minimise, scaled as minus a mean log-likelihood is.</summary>
internal interface IObjective
{
    /// <summary>Null where the function is not defined.</summary>
    Evaluation? Evaluate(ModelState state);

    /// <summary>A positive semi-definite stand-in for the Hessian.</summary>
    Bordered Curvature(ModelState state, Directions directions);

    /// <summary>The same, in the form that keeps its digits. It costs more.</summary>
    Metric Metric(ModelState state);
}

/// <summary>The normal likelihood of complete moments or of incomplete rows.</summary>
internal sealed class LikelihoodObjective(IReadOnlyList<IEvidence> groups, double[] shares, Work work) : IObjective
{
    public Evaluation? Evaluate(ModelState state)
    {
        (double Value, double[] Gradient)[] parts = state.Structure.EachGroup(
            group =>
            {
                NormalMoments implied = state.Groups[group].Normal();
                if (implied.Factor is null)
                {
                    return (double.NaN, []);
                }

                Expectation step = groups[group].Expect(implied);
                (double[] g, Matrix matrixG) = step.Gradient(implied);
                return (step.Value, state.Groups[group].Gradient(shares[group], g, matrixG));
            },
            work
        );
        return Array.Exists(parts, part => double.IsNaN(part.Value)) ? null : Evaluation.Of(state, shares, parts);
    }

    /// <summary>The expected information of complete data.</summary>
    public Bordered Curvature(ModelState state, Directions directions) =>
        directions.IsRotated
            ? Metric(state).Products(directions)
            : directions.Sum(
                group =>
                    directions.Reduce(
                        group,
                        state.Groups[group].Information(shares[group], state.Groups[group].Normal().Precision)
                    ),
                work
            );

    public Metric Metric(ModelState state) => Estimation.Metric.Normal(state, shares, work);
}

/// <summary>
/// Half the weighted sum of squared moment residuals, ½e′He, over a constant that brings it to the usual scale.
/// </summary>
internal sealed class LeastSquaresObjective(
    IReadOnlyList<MomentBlock> blocks,
    IReadOnlyList<IWeight> weights,
    double scale,
    Work work
) : IObjective
{
    private readonly double[] shares = Shares(blocks, blocks.Sum(block => block.Count) * scale);

    public Evaluation? Evaluate(ModelState state)
    {
        (double, double[]) Part(int group)
        {
            double[] residual = Vectors.Difference(blocks[group].Vector, state.Vector(group));
            Span<double> weighted = weights[group].Apply(Matrix.OfRow(residual), work).Row(0);
            double[] gradient = state.Jacobian(group).Times(weighted);
            Vectors.Scale(gradient, -shares[group]);
            return (Vectors.Dot(residual, weighted) / 2, gradient);
        }

        return Evaluation.Of(state, shares, state.Structure.EachGroup(Part, work));
    }

    public Bordered Curvature(ModelState state, Directions directions) => Metric(state).Products(directions);

    public Metric Metric(ModelState state) =>
        new(
            state,
            [.. blocks.Select((_, group) => (state.Jacobian(group), (IWeight?)weights[group], shares[group]))],
            work
        );

    private static double[] Shares(IReadOnlyList<MomentBlock> blocks, double total) =>
        [.. blocks.Select(block => block.Count / total)];
}
