using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// Takes over from EM where that is slow. The observed information is factored once EM has cost as much, if at its
/// recent pace it would cost as much again; and anew by the same rule.
/// </summary>
internal sealed class NewtonSteps(ExpectationStep step)
{
    /// <summary>The matrices of more moments would take more memory than a faster EM is worth.</summary>
    private const int MostMoments = 3400;

    private const int LeastInterval = 25;

    private Cholesky? factor;
    private int interval = LeastInterval;
    private int last;
    private int refusals;
    private double least = double.PositiveInfinity;
    private double earlier = 1e8;

    /// <summary>Whether it has made a new matrix.</summary>
    /// <param name="iteration">The number of steps so far.</param>
    /// <param name="distance">The size of EM's step over its tolerance.</param>
    public bool Renew(int iteration, double distance, NormalMoments at, Func<UndeterminedMoments> undetermined)
    {
        int size = MomentLayout.Count(at.Variables);
        least = Math.Min(least, distance);
        if (iteration == LeastInterval)
        {
            interval = Math.Max(
                interval,
                (int)((step.InformationCost + (Math.Pow(size, 3) / 3) + (300.0 * size * size)) / step.Cost)
            );
        }

        if (iteration < last + interval || size > MostMoments)
        {
            return false;
        }

        bool slow = earlier < least * least;
        (last, earlier, refusals) = (iteration, least, 0);
        if (slow)
        {
            Matrix information = MomentInformation.Of(step.Information(at, expected: false), step.Work);
            factor = Cholesky.TryInPlace(undetermined().Fill(information, at, step.Work), 1e-13, step.Work);

            // Away from a maximum there is no factor, and to go on trying would double the cost of a failure.
            interval *= factor is null ? 2 : 1;
        }

        return slow;
    }

    /// <summary>Where a Newton step leads, or null if EM is on its own.</summary>
    public double[]? Target(NormalMoments at, Expectation data)
    {
        if (factor is null)
        {
            return null;
        }

        double[] score = new NormalMoments(data.Residual, data.Scatter.Copy().Add(at.Covariance, -1)).ToVector();
        return Vectors.Sum(
            at.ToVector(),
            1,
            NormalWeight.Covariance(at).Apply(Matrix.OfRow(factor.Solve(score)), step.Work).Row(0)
        );
    }

    /// <summary>Notes a step that lowered the likelihood, and says whether that ends the use of the matrix.</summary>
    public bool GivesUp()
    {
        bool ends = factor is not null && ++refusals > 2;
        factor = ends ? null : factor;
        return ends;
    }
}
