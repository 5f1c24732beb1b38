using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>An objective's value and gradient at a model's state, with each group's share of the value.</summary>
internal sealed record Evaluation(ModelState State, double Value, double[] Gradient, double[] GroupValues);

/// <summary>A function of a model to minimise, scaled as minus a mean log-likelihood is.</summary>
internal interface IObjective
{
    /// <summary>Null where the function is not defined.</summary>
    Evaluation? Evaluate(ModelState state);

    /// <summary>A positive semi-definite stand-in for the Hessian.</summary>
    Matrix Curvature(ModelState state);

    /// <summary>The same, in the form that keeps its digits. It costs more.</summary>
    Metric Metric(ModelState state, Work work);
}

/// <summary>The normal likelihood of complete moments or of incomplete rows.</summary>
internal sealed class LikelihoodObjective(IReadOnlyList<IEvidence> groups, double[] shares) : IObjective
{
    public Evaluation? Evaluate(ModelState state)
    {
        double[] gradient = new double[state.Structure.Dimension],
            values = new double[groups.Count];
        for (int group = 0; group < values.Length; group++)
        {
            NormalMoments implied = state.Groups[group].Normal();
            if (implied.Factor is null)
            {
                return null;
            }

            Expectation step = groups[group].Expect(implied);
            (double[] g, Matrix matrixG) = MomentGradient(implied, step);
            state.Groups[group].AddGradient(gradient, shares[group], g, matrixG);
            values[group] = step.Value;
        }

        return new Evaluation(state, Vectors.Dot(shares, values), gradient, values);
    }

    /// <summary>The expected information of complete data.</summary>
    public Matrix Curvature(ModelState state)
    {
        var sum = new Matrix(state.Structure.Dimension, state.Structure.Dimension);
        for (int group = 0; group < groups.Count; group++)
        {
            state.Groups[group].AddInformation(sum, shares[group], state.Groups[group].Normal().Precision);
        }

        return sum;
    }

    public Metric Metric(ModelState state, Work work) => Estimation.Metric.Normal(state, shares, work);

    /// <summary>
    /// g′∂²μ + tr(G ∂²Σ) for the groups' E-steps: the part of a Hessian that comes from the model's own bends.
    /// </summary>
    public static Matrix Bending(ModelState state, IReadOnlyList<Expectation> steps, double[] shares)
    {
        var sum = new Matrix(state.Structure.Dimension, state.Structure.Dimension);
        (double[] Mean, Matrix Covariance)[] gradients =
        [
            .. state.Groups.Select((path, group) => MomentGradient(path.Normal(), steps[group])),
        ];
        double[] means =
        [
            .. gradients.SelectMany((gradient, group) => gradient.Mean.Select(slope => shares[group] * slope)),
        ];
        foreach (
            (int group, double[] g) in (MeanChart.Of(state)?.Settled(means) ?? means)
                .Chunk(state.Structure.Table.Observed.Count)
                .Index()
        )
        {
            state.Groups[group].AddSecondDerivatives(sum, 1, g, gradients[group].Covariance.Scale(shares[group]));
        }

        return sum;
    }

    /// <summary>Adds the exact Hessian of complete data whose E-step is the given one.</summary>
    public static void AddCompleteHessian(
        Matrix sum,
        double weight,
        PathState path,
        NormalMoments implied,
        Expectation step
    )
    {
        Matrix precision = implied.Precision;
        (double[] g, Matrix matrixG) = MomentGradient(implied, step);
        path.AddInformation(sum, weight, precision, precision.Copy().Scale(0.5).Add(matrixG, -2));
        Matrix cross = Product.Of(Product.Of(path.MeanJacobian, precision), path.CovarianceDerivativesTimes(g).T);
        sum.Add(cross, -weight).Add(cross.Transpose(), -weight);
        path.AddSecondDerivatives(sum, weight, g, matrixG);
    }

    // −Kr and ½(K − KQK).
    private static (double[] Mean, Matrix Covariance) MomentGradient(NormalMoments implied, Expectation step)
    {
        double[] mean = implied.Precision.Times(step.Residual);
        Vectors.Scale(mean, -1);
        return (mean, Product.Sandwich(implied.Precision, implied.Covariance.Copy().Add(step.Scatter, -1)).Scale(0.5));
    }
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
    private readonly double[] shares = [.. blocks.Select(block => block.Count / blocks.Sum(any => any.Count) / scale)];

    public Evaluation? Evaluate(ModelState state)
    {
        double[] gradient = new double[state.Structure.Dimension],
            values = new double[blocks.Count];
        for (int group = 0; group < values.Length; group++)
        {
            double[] residual = Vectors.Difference(blocks[group].Vector, state.Vector(group));
            Span<double> weighted = weights[group].Apply(Matrix.OfRow(residual), work).Row(0);
            values[group] = Vectors.Dot(residual, weighted) / 2;
            Vectors.Add(
                gradient.AsSpan(0, state.Structure.FittedCount),
                -shares[group],
                state.Jacobian(group).Times(weighted)
            );
        }

        return new Evaluation(state, Vectors.Dot(shares, values), gradient, values);
    }

    public Matrix Curvature(ModelState state) => Metric(state, work).Products(null);

    public Metric Metric(ModelState state, Work work) =>
        new(
            state,
            [.. blocks.Select((_, group) => (state.Jacobian(group), (IWeight?)weights[group], shares[group]))],
            work
        );
}
