using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// Some patterns' part in the information. Each has a set of variables with a matrix C, and rows (e, w). For a change
/// (a, A) the part is the mean over rows of (wa + Ae)′C(wa + Ae), plus h·tr(CACA) for each of the sample's rows.
/// </summary>
/// <param name="Source">Where the sets and matrices are.</param>
/// <param name="First">The first pattern.</param>
/// <param name="End">The one after the last.</param>
/// <param name="Rows">The rows of all patterns.</param>
/// <param name="Half">h, which is ½ or −½.</param>
/// <param name="ByObserved">
/// If so, C is K_o, the change is (dμ, dΣ), and the part is information. If not, C is the conditional covariance, the
/// change is (K dμ, K dΣ K), and the part is information that is missing.
/// </param>
internal sealed record PatternBlocks(Completion Source, int First, int End, Matrix Rows, double Half, bool ByObserved)
{
    public PatternRows Data => Source.Data;

    /// <summary>What each row's term counts for in the information per row.</summary>
    public double Factor => (ByObserved ? 1.0 : -1.0) / Data.Count;

    /// <summary>Whether the rows are more than their weights w.</summary>
    public bool HasResiduals => ReferenceEquals(Rows, Source.Residuals);

    public int[] Set(int pattern) => Source.Cells.Sets[pattern];

    /// <summary>The sum over rows of a function of the size of their set.</summary>
    public double Cost(Func<double, double> ofSize) =>
        Enumerable
            .Range(First, End - First)
            .Sum(pattern => ofSize(Set(pattern).Length) * (Data.FirstRow[pattern + 1] - Data.FirstRow[pattern]));
}

/// <summary>
/// The information per row about the moments, in the form from which it is built, applied or projected: that of
/// complete data for a share of the rows, and what the patterns take from it or add to it.
/// </summary>
/// <param name="At">The moments.</param>
/// <param name="Expectation">The E-step of all rows.</param>
/// <param name="Share">The share of the rows that do not go through their observed block.</param>
/// <param name="Residual">Their sum of completed residuals, over all rows.</param>
/// <param name="Excess">Their sum of expected cross-products less Σ, over all rows.</param>
/// <param name="Blocks">The patterns.</param>
internal sealed record InformationParts(
    NormalMoments At,
    Expectation Expectation,
    double Share,
    double[] Residual,
    Matrix Excess,
    PatternBlocks[] Blocks
)
{
    public static InformationParts OfComplete(NormalMoments at, Expectation data) =>
        new(at, data, 1, data.Residual, data.Scatter.Copy().Add(at.Covariance, -1), []);
}
