using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>
/// Data augmentation for the multivariate normal, under Jeffreys' prior (Schafer, 1997, section 5.4).
/// </summary>
internal sealed class DataAugmentation(GroupModel model, RandomStream random) : Chain(model, random)
{
    public override void Advance(Work work)
    {
        int p = Model.Variables,
            n = Data.Rows;
        Matrix products = Product.Symmetric(Data.T, Data, work);
        double[] mean = [.. products.Row(p)[..p].ToArray().Select(sum => sum / n)];
        Cholesky scatter = Factor(products.Corner(p).AddOuter(-n, mean, mean));

        // Bartlett's decomposition of the precision, which is Wishart with n − 1 degrees of freedom and scale S⁻¹.
        var roots = new Matrix(p, p);
        for (int i = 0; i < p; i++)
        {
            double[] column = new double[p];
            column[i] = Math.Sqrt(Random.ChiSquare(n - 1 - i));
            Random.Normals(p - i - 1).CopyTo(column, i + 1);
            scatter.BackSolve(column).CopyTo(roots.Row(i));
        }

        Matrix precision = Product.Symmetric(roots.T, roots, work);
        Vectors.Add(mean, 1 / Math.Sqrt(n), Factor(precision).BackSolve(Random.Normals(p)));
        Complete(mean, precision);
        foreach ((Target target, double[] drawn) in Model.Targets.Zip(Drawn))
        {
            for (int i = 0; i < drawn.Length; i++)
            {
                drawn[i] = Model.Raw(target.Column, Data[target.Missing[i], target.Column]);
            }
        }
    }

    private Cholesky Factor(Matrix matrix) =>
        Cholesky.Try(matrix, 1e-12)
        ?? throw new SemException(
            $"The method 'joint' drifted to a singular covariance{Model.Where}: there are too few rows for so many "
                + "columns. Use 'norm', or fewer columns."
        );
}
