using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// One group's saturated moments with their asymptotic covariance, in standard units: all that a second stage knows
/// of the data, whether they came from EM, composites, polychorics or pooled imputations.
/// </summary>
/// <param name="Rows">The number of rows.</param>
/// <param name="Units">The standard units.</param>
/// <param name="Normal">The mean and covariance; for ordinal items, those of their latent responses.</param>
/// <param name="Vector">The moments that are fitted.</param>
/// <param name="Covariance">Γ, the covariance of √N times the vector, that errors and tests use.</param>
internal sealed record MomentBlock(
    int Rows,
    Units Units,
    NormalMoments Normal,
    double[] Vector,
    Lazy<Matrix> Covariance
)
{
    /// <summary>The Γ that does not assume normality, where that is another.</summary>
    public Lazy<Matrix> RobustCovariance { get; init; } = Covariance;

    /// <summary>The Γ whose inverse is the weight of FIGLS, where errors use another.</summary>
    public Lazy<Matrix>? Weighing { get; init; }

    /// <summary>Where groups share clusters, the clusters' rows R with R′R the robust Γ.</summary>
    public Lazy<Matrix>? Root { get; init; }

    /// <summary>What the data leave open. Only a likelihood can be fitted in spite of it.</summary>
    public UndeterminedMoments Undetermined { get; init; } = UndeterminedMoments.None;

    /// <summary>A warning about Γ, once that has been computed.</summary>
    public Func<string?> Doubt { get; init; } = () => null;

    /// <summary>The mean and covariance without the shear of the units.</summary>
    public NormalMoments Plain => Normal.Plain(Units);

    /// <summary>The N of the errors: the rows, or one less where lavaan's least squares have it so.</summary>
    public double Count { get; init; } = Rows;

    /// <summary>The N of the test statistic.</summary>
    public double TestCount { get; init; } = Rows;

    /// <summary>Complete normal data with these moments.</summary>
    public static MomentBlock OfNormal(int rows, Units units, NormalMoments moments) =>
        new(
            rows,
            units,
            moments,
            moments.ToVector(),
            new(() => NormalWeight.CrossCovariance(moments, Matrix.Identity(moments.Variables)))
        );

    /// <summary>The moments in the vector, unless they are all the means and covariances.</summary>
    public OrdinalLayout? Layout { get; init; }

    /// <summary>The raw size of one standard unit of each plain moment.</summary>
    public double[] Sizes() => Layout?.Sizes(Units.Scale) ?? MomentLayout.Scales(Units.Scale);

    /// <summary>A weight that is diagonal in the plain moments.</summary>
    public IWeight PlainWeight(IEnumerable<double> diagonal) =>
        Units.Unshear is null
            ? new DiagonalWeight([.. diagonal])
            : new UnshearedWeight(new DiagonalWeight([.. diagonal]), Units.Unshear);

    /// <summary>A covariance of the vector, as one of the plain moments.</summary>
    public Matrix Unsheared(Matrix covariance, Work work) =>
        Units.Unshear is null ? covariance : NormalWeight.Change(Units.Unshear).Sandwich(covariance, work);

    /// <summary>Changes in the vector, as those in the plain moments.</summary>
    public Matrix UnshearedRows(Matrix rows, Work work) =>
        Units.Unshear is null ? rows : NormalWeight.Change(Units.Unshear).Apply(rows, work);

    /// <summary>The matrix that leads to the first variables, or null if there are no others.</summary>
    public Matrix? First(int variables) =>
        variables == Normal.Variables ? null : Units.OfSome([.. Enumerable.Range(0, variables)]).Map;

    /// <summary>The moments alone, so that Γ and the rows behind it can be collected.</summary>
    public MomentBlock WithoutCovariance()
    {
        var gone = new Lazy<Matrix>(() =>
            throw new InvalidOperationException("The covariance of these moments was not kept.")
        );
        return this with { Covariance = gone, RobustCovariance = gone, Weighing = null, Doubt = () => null };
    }

    /// <summary>Each group's share of the rows.</summary>
    public static double[] Shares(IReadOnlyList<MomentBlock> blocks)
    {
        double total = blocks.Sum(block => block.Rows);
        return [.. blocks.Select(block => block.Rows / total)];
    }
}
