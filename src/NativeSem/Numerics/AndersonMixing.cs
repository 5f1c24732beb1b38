namespace NativeSem.Numerics;

/// <summary>
/// Anderson acceleration of a fixed-point iteration x → g(x): the mix of the last images whose residuals g(x) − x
/// cancel best (Walker and Ni, 2011).
/// </summary>
internal sealed class AndersonMixing(int length, int memory)
{
    private readonly Matrix residualSteps = new(memory, length);
    private readonly Matrix imageSteps = new(memory, length);
    private readonly Matrix gram = new(memory, memory);
    private double[]? lastResidual;
    private double[]? lastImage;
    private int added;

    /// <summary>
    /// Records a point and its image, and proposes the next point; null if there is nothing to mix yet.
    /// </summary>
    public double[]? Propose(double[] point, double[] image)
    {
        double[] residual = Vectors.Difference(image, point);
        if (lastResidual is not null)
        {
            int slot = added++ % memory;
            Vectors.Difference(residual, lastResidual).CopyTo(residualSteps.Row(slot));
            Vectors.Difference(image, lastImage).CopyTo(imageSteps.Row(slot));
            for (int other = 0; other < Math.Min(added, memory); other++)
            {
                gram[slot, other] = gram[other, slot] = Vectors.Dot(residualSteps.Row(slot), residualSteps.Row(other));
            }

            gram[slot, slot] *= 1 + 1e-10;
        }

        (lastResidual, lastImage) = (residual, image);
        int count = Math.Min(added, memory);
        if (count == 0 || Cholesky.Try(gram.Corner(count)) is not Cholesky factor)
        {
            added = 0;
            return null;
        }

        double[] weights = factor.Solve(residualSteps.TopRows(count).Times(residual));
        return Vectors.Difference(image, imageSteps.TopRows(count).Combine(weights));
    }
}
