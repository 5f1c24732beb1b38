using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>
/// What an estimator with weight W leaves of the sampling error in the moments. With A = Δ′WΔ, the residual is P times
/// the error, P = I − ΔA⁻¹Δ′W. Measured by a weight C, its expected size is tr(CPΓP′). That is tr(UΓ) of the scaled
/// tests where C = W, and Zhang's (2020) k of FIML-C where it is not. Groups are added one by one, and no p* × p*
/// product is formed.
/// </summary>
internal sealed class Projection(int directions, Work work)
{
    private readonly Matrix bread = new(directions, directions);
    private readonly Matrix meat = new(directions, directions);
    private readonly Matrix measured = new(directions, directions);
    private readonly Matrix cross = new(directions, directions);
    private bool measuresByWeight;
    private Matrix? inverse;

    /// <summary>A.</summary>
    public Matrix Bread => bread.Mirror();

    /// <summary>Δ′WΓWΔ.</summary>
    public Matrix Meat => meat.Mirror();

    public (Matrix Bread, Matrix Meat) Both => (Bread, Meat);

    /// <summary>A⁻¹, or NaN if A is so nearly singular that fewer than four digits would be left.</summary>
    public Matrix BreadInverse =>
        inverse ??=
            Elimination.SymmetricInverse(Bread) is Matrix found
            && Enumerable.Range(0, directions).All(i => Math.Abs(found[i, i] * bread[i, i]) < 1e12)
                ? found
                : new Matrix(directions, directions).Scale(double.NaN);

    /// <summary>A⁻¹Δ′WΓWΔA⁻¹, the covariance of √N times the estimates.</summary>
    public Matrix Sandwich => Product.Sandwich(BreadInverse, meat.Mirror());

    /// <summary>Adds a group, from Δ′, Δ′W, Δ′WΓ, and Δ′C unless C is W.</summary>
    public void Add(double share, Matrix jacobian, Matrix weighted, Matrix spread, Matrix? byMeasure = null)
    {
        Product.AddUpper(bread, share, weighted, jacobian.T, work);
        Product.AddUpper(meat, share, spread, weighted.T, work);
        measuresByWeight = byMeasure is null;
        if (byMeasure is not null)
        {
            Product.AddUpper(measured, share, byMeasure, jacobian.T, work);
            Product.Add(cross, share, spread, byMeasure.T, work);
        }
    }

    /// <summary>tr(CPΓP′), given the sum over groups of tr(CΓ).</summary>
    public double Trace(double whole) =>
        measuresByWeight
            ? whole - BreadInverse.Inner(Meat)
            : whole - (2 * BreadInverse.Inner(cross)) + Chained(Meat, measured.Mirror());

    /// <summary>The same where Γ = W⁻¹, given the sum over groups of tr(CW⁻¹).</summary>
    public double EfficientTrace(double whole) => whole - BreadInverse.Inner(measured.Mirror());

    /// <summary>tr((UΓ)²), given the sums over groups of tr((WΓ)²) and of Δ′WΓWΓWΔ.</summary>
    public double SquareTrace(double whole, Matrix twice) =>
        whole - (2 * BreadInverse.Inner(twice)) + Chained(Meat, meat);

    // tr(A⁻¹XA⁻¹Y). With A⁻¹ itself it would lose the digits of A's condition twice, so X and Y are whitened by A.
    private double Chained(Matrix x, Matrix y)
    {
        if (Cholesky.Try(Bread) is not Cholesky factor)
        {
            return Product.Sandwich(BreadInverse, x).Inner(y);
        }

        Matrix White(Matrix symmetric) => factor.Whiten(factor.Whiten(symmetric.Copy(), work).Transpose(), work);
        Matrix white = White(x);
        return white.Inner(x == y ? white : White(y));
    }
}
