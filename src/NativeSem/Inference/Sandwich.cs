using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>
/// The sandwich covariance of √N times the free directions, tr(UΓ), and tr((UΓ)²) if it was asked for.
/// </summary>
internal sealed record SandwichResult(Matrix Covariance, double Trace, double SquareTrace);

/// <summary>Errors and tests for a model that is fitted to moments with covariance Γ, under any weight.</summary>
/// <param name="shares">Each group's share of the rows.</param>
/// <param name="covariance">A group's Γ.</param>
/// <param name="weight">
/// A group's weight. One that does not depend on the model should be the same object each time.
/// </param>
/// <param name="work">The call.</param>
internal sealed class Sandwich(
    double[] shares,
    Func<int, Matrix> covariance,
    Func<ModelState, int, IWeight> weight,
    Work work
)
{
    private readonly Dictionary<IWeight, (double Trace, double Square)> wholeTraces = [];

    /// <summary>With covariates, the moments of fixed ones count as fitted. If squared, it finds tr((UΓ)²).</summary>
    public SandwichResult Analyze(Solution solution, bool withCovariates, bool squared = false)
    {
        int directions = withCovariates ? solution.Directions : solution.FreeDirections;
        var projection = new Projection(directions, work);
        var twice = new Matrix(directions, directions);
        double trace = 0,
            square = 0;
        for (int group = 0; group < shares.Length; group++)
        {
            IWeight groupWeight = weight(solution.State, group);
            Matrix gamma = covariance(group),
                jacobian = solution.Jacobian(group).TopRows(directions);
            Matrix weighted = groupWeight.Apply(jacobian, work),
                spread = Product.OfSparse(weighted, gamma, work);
            projection.Add(shares[group], jacobian, weighted, spread);
            if (!wholeTraces.TryGetValue(groupWeight, out (double Trace, double Square) whole))
            {
                Matrix product = groupWeight.Apply(gamma, work);
                whole = wholeTraces[groupWeight] = (product.Trace(), product.TraceOfSquare());
            }

            (trace, square) = (trace + whole.Trace, square + whole.Square);
            if (squared)
            {
                Product.AddUpper(twice, shares[group], groupWeight.Apply(spread, work), spread.T, work);
            }
        }

        return new SandwichResult(
            projection.Sandwich.Corner(solution.FreeDirections),
            projection.Trace(trace),
            squared ? projection.SquareTrace(square, twice.Mirror()) : double.NaN
        );
    }

    /// <summary>Δ′HΔ and Δ′HΓHΔ over all the directions.</summary>
    public Projection Project(Solution solution)
    {
        var projection = new Projection(solution.Directions, work);
        for (int group = 0; group < shares.Length; group++)
        {
            Matrix jacobian = solution.Jacobian(group),
                weighted = weight(solution.State, group).Apply(jacobian, work);
            projection.Add(shares[group], jacobian, weighted, Product.OfSparse(weighted, covariance(group), work));
        }

        return projection;
    }

    /// <summary>Δ′HΔ over all the directions.</summary>
    public Matrix Information(Solution solution)
    {
        var sum = new Matrix(solution.Directions, solution.Directions);
        for (int group = 0; group < shares.Length; group++)
        {
            Matrix jacobian = solution.Jacobian(group);
            Product.AddUpper(sum, shares[group], weight(solution.State, group).Apply(jacobian, work), jacobian.T, work);
        }

        return sum.Mirror();
    }
}
