using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>
/// Minus the mean log-likelihood of a model whose two groups are the levels within and between clusters.
/// </summary>
internal sealed class TwoLevelObjective(ClusteredRows data, Work work) : IObjective
{
    private readonly double rows = data.Rows;

    public Evaluation? Evaluate(ModelState state)
    {
        work.Poll();
        return TwoLevelLikelihood.Of(data, Moments(state)) is LevelPass pass
            ? Evaluation.Of(
                state,
                [1, 0],
                [(pass.Value / rows, Gradient(state, 0, pass)), (0, Gradient(state, 1, pass))]
            )
            : null;
    }

    /// <summary>The expected information of complete clusters of equal size (Muthén, 1994).</summary>
    public Bordered Curvature(ModelState state, Directions directions)
    {
        double share = data.Clusters.Length / rows;
        Matrix white = Whitening(state.Groups[0].Covariance),
            ofMeans = Whitening(OfMeans(state));
        Matrix Along(int level, Matrix whitening) =>
            directions.Expanded(level, directions.Along(level, state.Groups[level].WhiteJacobian(whitening), work));
        (Matrix within, Matrix between, int p) = (Along(0, white), Along(0, ofMeans), data.Variables);
        within.LeftColumns(p).Clear();
        between.Block(0, p, between.Rows, between.Columns - p).Scale(share);
        between.Add(Along(1, ofMeans));
        return Bordered.Of(
            Product
                .Symmetric(within, within.T, work)
                .Scale(1 - share)
                .Add(Product.Symmetric(between, between.T, work), share)
        );
    }

    public Metric Metric(ModelState state) =>
        new(
            state,
            [
                (state.Groups[0].WhiteJacobian(Whitening(state.Groups[0].Covariance)), null, 1),
                (state.Groups[1].WhiteJacobian(Whitening(OfMeans(state))), null, data.Clusters.Length / rows),
            ],
            work
        );

    /// <summary>The observed information per row within directions, from central differences of the gradient.</summary>
    public Matrix Hessian(ModelState state, Directions directions) =>
        NumericHessian.Of(this, state, directions, Curvature(state, directions).Dense(), 1e3 * rows, work);

    /// <summary>The cross-products of the clusters' scores within directions, per row.</summary>
    public Matrix FirstOrder(ModelState state, Directions directions)
    {
        (Matrix basis, Matrix scores) = (
            directions.Basis ?? Matrix.Identity(directions.Count),
            new(data.Clusters.Length, directions.Count)
        );
        foreach ((int c, Cluster cluster) in data.Clusters.Index())
        {
            Vectors.Set(
                scores.Row(c),
                cluster.Rows.Length,
                basis.Times(new TwoLevelObjective(data.Only(cluster), work).Evaluate(state)!.Gradient)
            );
        }

        return Product.Symmetric(scores.T, scores, work).Scale(1 / rows);
    }

    private static LevelMoments Moments(ModelState state) =>
        new(
            Vectors.Sum(state.Groups[0].Mean, 1, state.Groups[1].Mean),
            state.Groups[0].Covariance,
            state.Groups[1].Covariance
        );

    // A covariance that is not positive definite gives way to the standard units.
    private static Matrix Whitening(Matrix covariance) =>
        Cholesky.Try(covariance)?.Whitening() ?? Matrix.Identity(covariance.Rows);

    // The covariance of the clusters' means.
    private Matrix OfMeans(ModelState state)
    {
        var sum = new Matrix(data.Variables, data.Variables);
        sum.AddAt(
            data.Within,
            data.Within,
            state.Groups[0].Covariance.Select(data.Within).Scale(data.Clusters.Length / rows)
        );
        sum.AddAt(data.Between, data.Between, state.Groups[1].Covariance.Select(data.Between));
        return sum;
    }

    private double[] Gradient(ModelState state, int level, LevelPass pass) =>
        state
            .Groups[level]
            .Gradient(1 / rows, pass.Gradient.Mean, level == 0 ? pass.Gradient.Within : pass.Gradient.Between);
}
