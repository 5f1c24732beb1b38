using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>Δ′WΔ for one group: an information about the moments, as one about a model's coordinates.</summary>
internal static class ModelInformation
{
    /// <summary>The sum of so many terms' pairs is too large to hold for each thread.</summary>
    private const int MostTerms = 6000;

    /// <summary>From the rank-two terms, or null if <see cref="Along"/> would cost less.</summary>
    public static Matrix? ByTerms(PathState path, InformationParts parts, double weight, Work work)
    {
        Matrix k = parts.At.Precision;
        (Matrix vectors, RankTwo[] terms) = parts.Blocks.Length == 0 ? (k, []) : path.Changes();
        TermKernel[] kernels =
        [
            .. parts.Blocks.Select(blocks => new TermKernel(
                blocks,
                blocks.ByObserved ? vectors : Product.Of(vectors, k, work),
                terms
            )),
        ];
        double count = path.Model.Coordinates.Length;
        if (
            terms.Length > MostTerms
            || kernels.Sum(kernel => kernel.Cost)
                > 2 * count * (InformationOperator.Cost(parts) + (count * MomentLayout.Count(k.Rows)))
        )
        {
            return null;
        }

        Matrix sum = parts.Share == 0 ? new Matrix((int)count, (int)count) : Complete(path, parts, weight, work);
        Array.ForEach(kernels, kernel => kernel.AddTo(sum, weight, work));
        return sum;
    }

    /// <summary>Within directions, to which a function takes a Jacobian. It keeps the digits that they have.</summary>
    public static Matrix Along(PathState path, InformationParts parts, Func<Matrix, Matrix> along, Work work)
    {
        Matrix natural = along(path.NaturalJacobian(parts.At.Precision)),
            plain = along(path.MappedJacobian(null));
        var information = new InformationOperator(parts);
        var weighted = new Matrix(natural.Rows, natural.Columns, work);
        information.ByBatch(
            natural.Rows,
            part => information.Times(part(natural), part(plain), part(weighted), work.Serial),
            work
        );
        return Product.Symmetric(weighted, natural.T, work);
    }

    // s·∂μ′K∂μ + tr(∂Σ K ∂Σ (½sK + KDK)) + 2∂μ′K ∂Σ Kr, for the share s, the excess D and the residual r.
    private static Matrix Complete(PathState path, InformationParts parts, double weight, Work work)
    {
        Matrix k = parts.At.Precision;
        if (parts.Excess.Inner(parts.Excess) + Vectors.Norm(parts.Residual) == 0)
        {
            return path.Information(weight * parts.Share, k);
        }

        Matrix sum = path.Information(
            weight * parts.Share,
            k,
            Product.Sandwich(k, parts.Excess, work).Scale(1 / parts.Share).Add(k, 0.5)
        );
        return sum.Add(
            Product
                .Of(
                    Product.OfSparse(path.MeanJacobian, k, work),
                    path.CovarianceDerivativesTimes(k.Times(parts.Residual)).T,
                    work
                )
                .AddTranspose(),
            weight
        );
    }
}
