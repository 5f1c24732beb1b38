using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>A group's share of Δ′WΔ and Δ′WΓWΔ; and unless C is W, of Δ′CΔ and of Δ′WΓCΔ plus its transpose.</summary>
internal sealed record ProjectionPart(Matrix Bread, Matrix Meat, Matrix? Measured, Matrix? Cross)
{
    /// <summary>
    /// Where groups share clusters, Δ′WR′ for the rows R of the clusters, times the root of the share.
    /// </summary>
    public Matrix? Root { get; init; }

    /// <summary>The same of Δ′C.</summary>
    public Matrix? MeasuredRoot { get; init; }

    /// <summary>Adds those, if there is an R.</summary>
    public ProjectionPart Across(double share, Matrix? root, Matrix weighted, Func<Matrix>? byMeasure, Work work) =>
        root is null
            ? this
            : this with
            {
                Root = Product.Of(weighted, root.T, work).Scale(Math.Sqrt(share)),
                MeasuredRoot = byMeasure is null ? null : Product.Of(byMeasure(), root.T, work).Scale(Math.Sqrt(share)),
            };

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
internal sealed class Projection
{
    private readonly Bordered? measured;
    private readonly Bordered? cross;
    private readonly Work work;
    private BorderedInverse? inverse;

    public Projection(Partition partition, IReadOnlyList<ProjectionPart> groups, Work work)
    {
        Root = groups[0].Root is null ? null : partition.Gathered(groups.Select(part => part.Root!));
        Bordered? Sum(Func<ProjectionPart, Matrix?> of) =>
            of(groups[0]) is null
                ? null
                : Bordered.Sum(partition, groups.Select(part => of(part)!)).Whole(Root is not null);

        (this.work, Bread, measured) = (work, Sum(part => part.Bread)!, Sum(part => part.Measured));
        Meat = Root is null ? Sum(part => part.Meat)! : Bordered.Of(Product.Symmetric(Root, Root.T, work));
        cross =
            Root is null || measured is null
                ? Sum(part => part.Cross)
                : Bordered.Of(
                    Product
                        .Of(Root, partition.Gathered(groups.Select(part => part.MeasuredRoot!)).T, work)
                        .AddTranspose()
                );
    }

    /// <summary>A.</summary>
    public Bordered Bread { get; }

    /// <summary>Δ′WΓWΔ.</summary>
    public Bordered Meat { get; }

    /// <summary>Where groups share clusters, a matrix S with SS′ the meat.</summary>
    public Matrix? Root { get; }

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
