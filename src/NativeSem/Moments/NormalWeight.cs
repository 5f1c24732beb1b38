using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The complete-data information W_c of a normal sample, or its inverse, applied as two p × p products: no Kronecker
/// or duplication matrix is formed.
/// </summary>
internal sealed class NormalWeight : IWeight
{
    private readonly Matrix matrix;
    private readonly Matrix transposed;
    private readonly double diagonalIn;
    private readonly double diagonalOut;

    private NormalWeight(Matrix matrix, double diagonalIn, double diagonalOut, Matrix? transposed = null) =>
        (this.matrix, this.transposed, this.diagonalIn, this.diagonalOut) = (
            matrix,
            transposed ?? matrix,
            diagonalIn,
            diagonalOut
        );

    /// <summary>W_c = diag(K, ½D′(K ⊗ K)D).</summary>
    public static NormalWeight Information(NormalMoments at) => new(at.Precision, 1, 0.5);

    /// <summary>W_c⁻¹, the covariance of the moments of complete normal data.</summary>
    public static NormalWeight Covariance(NormalMoments at) => new(at.Covariance, 2, 1);

    /// <summary>No weight, but the same products: it takes the moments of z to those of Az, for a square A.</summary>
    public static NormalWeight Change(Matrix map) => new(map, 1, 1, map.Transpose());

    /// <summary>
    /// A square root of W_c: it takes moments to those whose complete-data information is the identity.
    /// </summary>
    public static NormalWeight Root(NormalMoments at) => new(at.Whitening, 1, Math.Sqrt(0.5), at.Whitening.Transpose());

    /// <summary>The transpose of <see cref="Change"/>.</summary>
    public static NormalWeight ChangeTransposed(Matrix map) => new(map.Transpose(), 2, 0.5, map);

    public Matrix Apply(Matrix rows, Work work) => Apply(rows, new Matrix(rows.Rows, rows.Columns, work), work);

    /// <summary>The same into a matrix, which may be that of the rows.</summary>
    public Matrix Apply(Matrix rows, Matrix result, Work work)
    {
        int p = matrix.Rows,
            length = p < 30 ? 256
            : p < 100 ? 16
            : 8;
        Product.Of(rows.LeftColumns(p), transposed).CopyTo(result);
        work.For((rows.Rows + length - 1) / length, 6.0 * rows.Rows * p * p * p, batch =>
        {
            Matrix square = new(p, p, work),
                half = new(p, p, work);
            for (int row = batch * length; row < Math.Min(rows.Rows, (batch + 1) * length); row++)
            {
                Product.Set(half, MomentLayout.Unpack(rows.Row(row), square, diagonalIn), transposed);
                Product.SetUpper(square, matrix, half);
                MomentLayout.Pack(square, result.Row(row), diagonalOut);
            }

            square.Release(work);
            half.Release(work);
        });
        return result;
    }

    /// <summary>The weight applied to both sides of a symmetric matrix.</summary>
    public Matrix Sandwich(Matrix symmetric, Work work) => SandwichInPlace(symmetric.Copy(work), work);

    public Matrix SandwichInPlace(Matrix symmetric, Work work) =>
        Apply(Reflection.Apply(Apply(symmetric, symmetric, work), Reflect.Swap, work), symmetric, work);

    /// <summary>The rows of W_c⁻¹ for the moments of Az: their covariance with the moments of z.</summary>
    public static Matrix CrossCovariance(NormalMoments at, Matrix weights)
    {
        int k = weights.Rows;
        Matrix cross = Product.Of(weights, at.Covariance),
            rows = new(MomentLayout.Count(k), MomentLayout.Count(at.Variables));
        for (int i = 0, row = k; i < k; i++)
        {
            cross.Row(i).CopyTo(rows.Row(i));
            for (int j = i; j < k; j++)
            {
                MomentLayout.AddPair(rows.Row(row++), 1, cross.Row(i), cross.Row(j));
            }
        }

        return rows;
    }
}
