using NativeSem.Estimation;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>
/// Browne's (1984) residual-based statistic N·e′U(Γ⁻¹)e, which is chi-square whatever the estimator's weight.
/// </summary>
internal static class ResidualTest
{
    /// <summary>NaN if Γ is singular in a direction that the model tests.</summary>
    public static double Statistic(Solution solution, IReadOnlyList<MomentBlock> blocks, Work work)
    {
        (Partition partition, double whole) = (solution.All.Partition, 0);
        List<Matrix> informations = [];
        double[] cross = new double[partition.Count];
        foreach ((int group, MomentBlock block) in blocks.Index())
        {
            if (Cholesky.Try(block.Covariance.Value, 1e-10, work) is not Cholesky factor)
            {
                return Stacked(
                    [
                        .. blocks.Select(
                            (other, i) => Columns(solution.All.Expanded(i, solution.Jacobian(i)), solution, other, i)
                        ),
                    ],
                    blocks,
                    work
                );
            }

            Matrix white = factor.Whiten(Columns(solution.Jacobian(group), solution, block, group), work),
                products = Product.Symmetric(white.T, white, work).Scale(block.Count);
            int last = products.Rows - 1;
            informations.Add(products.Corner(last));
            Vectors.AddAt(cross, partition.Members[group], products.Row(last)[..last]);
            whole += products[last, last];
        }

        return Unexplained(whole, cross, BorderedFactor.Try(Bordered.Sum(partition, informations))?.Solve(cross));
    }

    /// <summary>Yuan and Bentler's (1998) small-sample version.</summary>
    public static double YuanBentler(double statistic, double n) =>
        statistic / (1 + (n * statistic / ((n - 1) * (n - 1))));

    // [Δ e].
    private static Matrix Columns(Matrix jacobian, Solution solution, MomentBlock block, int group)
    {
        var rows = new Matrix(jacobian.Rows + 1, block.Vector.Length);
        jacobian.CopyTo(rows);
        Vectors.Difference(block.Vector, solution.State.Vector(group)).CopyTo(rows.Row(jacobian.Rows));
        return rows.Transpose();
    }

    // The statistic is the same for Γ + ΔΔ′, which is regular where Γ fails only within the model, as it does for the
    // mean and variance of a binary variable.
    private static double Stacked(Matrix[] columns, IReadOnlyList<MomentBlock> blocks, Work work)
    {
        int size = columns.Sum(part => part.Rows),
            directions = columns[0].Columns - 1,
            first = 0;
        Matrix gamma = new(size, size),
            stacked = new(size, directions + 1);
        foreach ((int group, Matrix part) in columns.Index())
        {
            gamma
                .Block(first, first, part.Rows, part.Rows)
                .Add(blocks[group].Covariance.Value, 1 / blocks[group].Count);
            part.CopyTo(stacked.Block(first, 0, part.Rows, part.Columns));
            first += part.Rows;
        }

        Matrix jacobian = stacked.Block(0, 0, size, directions).Transpose();
        for (int i = 0; i < directions; i++)
        {
            Vectors.Scale(
                jacobian.Row(i),
                1 / Math.Sqrt(blocks[0].Count * Vectors.Dot(jacobian.Row(i), jacobian.Row(i)))
            );
        }

        Product.AddUpper(gamma, 1, jacobian.T, jacobian, work);
        return Cholesky.TryInPlace(gamma, 1e-10, work)?.Whiten(stacked, work) is Matrix white
            ? Unexplained(Product.Symmetric(white.T, white, work))
            : double.NaN;
    }

    // What a regression on the other columns leaves of the last one's sum of squares.
    private static double Unexplained(Matrix products)
    {
        int last = products.Rows - 1;
        Span<double> cross = products.Mirror().Row(last)[..last];
        return Unexplained(products[last, last], cross, Cholesky.Try(products.Corner(last))?.Solve(cross));
    }

    private static double Unexplained(double whole, ReadOnlySpan<double> cross, double[]? slopes) =>
        slopes is null ? double.NaN : Math.Max(0, whole - Vectors.Dot(cross, slopes));
}
