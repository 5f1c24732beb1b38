using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>A group's share of Δ′WΔ and Δ′WΓWΔ; and unless C is W, of Δ′CΔ and of Δ′WΓCΔ plus its transpose.</summary>
internal sealed record ProjectionPart(Matrix Bread, Matrix Meat, Matrix? Measured, Matrix? Cross)
{
    /// <summary>From Δ′, Δ′W, Δ′WΓ, and Δ′C unless C is W.</summary>
    public static ProjectionPart Of(
        double share,
        Matrix jacobian,
        Matrix weighted,
        Matrix spread,
        Matrix? byMeasure,
        Work work
    ) =>
        new(
            Product.Symmetric(weighted, jacobian.T, work).Scale(share),
            Product.Symmetric(spread, weighted.T, work).Scale(share),
            byMeasure is null ? null : Product.Symmetric(byMeasure, jacobian.T, work).Scale(share),
            byMeasure is null ? null : Product.Of(spread, byMeasure.T, work).AddTranspose().Scale(share)
        );
}

/// <summary>
/// What an estimator with weight W leaves of the sampling error in the moments. With A = Δ′WΔ, the residual is P times
/// the error, P = I − ΔA⁻¹Δ′W. Measured by a weight C, its expected size is tr(CPΓP′). That is tr(UΓ) of the scaled
/// tests where C = W, and Zhang's (2020) k of FIML-C where it is not. No p* × p*
/// product is formed.
/// </summary>
internal sealed class Projection(Partition partition, IReadOnlyList<ProjectionPart> groups, Work work)
{
    private readonly Bordered? measured = groups[0].Measured is null
        ? null
        : Bordered.Sum(partition, groups.Select(part => part.Measured!));
    private readonly Bordered? cross = groups[0].Cross is null
        ? null
        : Bordered.Sum(partition, groups.Select(part => part.Cross!));
    private BorderedInverse? inverse;

    /// <summary>A.</summary>
    public Bordered Bread { get; } = Bordered.Sum(partition, groups.Select(part => part.Bread));

    /// <summary>Δ′WΓWΔ.</summary>
    public Bordered Meat { get; } = Bordered.Sum(partition, groups.Select(part => part.Meat));

    public (Matrix Bread, Matrix Meat) Both => (Bread.Dense(), Meat.Dense());

    public BorderedInverse Inverse => inverse ??= new BorderedInverse(Bread, work);

    /// <summary>A⁻¹Δ′WΓWΔA⁻¹, the covariance of √N times the estimates.</summary>
    public GroupedCovariance Sandwich() => Inverse.Sandwich(Meat);

    /// <summary>tr(CPΓP′), given the sum over groups of tr(CΓ).</summary>
    public double Trace(double whole) =>
        measured is null ? whole - Inverse.Trace(Meat) : whole - Inverse.Trace(cross!) + Inverse.Trace(Meat, measured);

    /// <summary>The same where Γ = W⁻¹, given the sum over groups of tr(CW⁻¹).</summary>
    public double EfficientTrace(double whole) => whole - Inverse.Trace(measured!);

    /// <summary>tr((UΓ)²), given the sums over groups of tr((WΓ)²) and of Δ′WΓWΓWΔ.</summary>
    public double SquareTrace(double whole, Bordered twice) =>
        whole - (2 * Inverse.Trace(twice)) + Inverse.Trace(Meat, Meat);
}
