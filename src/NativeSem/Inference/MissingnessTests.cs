using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>How a candidate auxiliary relates to the incomplete variable that it would help most.</summary>
/// <param name="Variable">The candidate.</param>
/// <param name="Helps">That variable.</param>
/// <param name="Correlation">With its observed values.</param>
/// <param name="Missingness">The correlation with its being missing.</param>
/// <param name="Usable">The share of the rows that miss it in which the candidate is observed.</param>
internal sealed record AuxiliaryRelation(
    string Variable,
    string Helps,
    double Correlation,
    double Missingness,
    double Usable
)
{
    /// <summary>
    /// An auxiliary brings back information through the one and removes bias through the other (Collins et al., 2001).
    /// </summary>
    public double Score => Usable * double.Hypot(Correlation, Missingness);
}

/// <summary>What the data say about why values are missing.</summary>
internal static class MissingnessTests
{
    /// <summary>Little's (1988) test that the patterns share their means, at the ML covariance.</summary>
    public static Misfit Little(SaturatedMoments saturated)
    {
        PatternRows data = saturated.Data;
        Completion completion = saturated.Step.Complete(saturated.Moments);
        (Matrix residuals, NormalMoments at) = (completion.Residuals, saturated.Moments);
        int p = data.Variables;
        double statistic = 0,
            df = -p;
        foreach ((int pattern, (int[] missing, int count)) in data.Patterns.Index())
        {
            // A completed residual e has e′Ke = e_o′Σ_oo⁻¹e_o, and so has u′Σu.
            double[] sum = new double[p];
            for (int row = data.FirstRow[pattern]; row < data.FirstRow[pattern + 1]; row++)
            {
                Vectors.Add(sum, residuals[row, p], residuals.Row(row));
            }

            (statistic, df) = (
                statistic
                    + (
                        Vectors.Dot(sum, (pattern < completion.Cells.Split ? at.Precision : at.Covariance).Times(sum))
                        / count
                    ),
                df + p - missing.Length
            );
        }

        return new Misfit(df == 0 ? 0 : statistic, df);
    }

    /// <summary>The candidates, best first.</summary>
    public static AuxiliaryRelation[] Rank(Sample targets, IReadOnlyList<Column> candidates, Work work)
    {
        int[] incomplete =
        [
            .. Enumerable.Range(0, targets.Columns.Count).Where(j => targets.Profiles[j].Count < targets.Count),
        ];
        var best = new AuxiliaryRelation?[candidates.Count];
        work.For(best.Length, 30.0 * targets.Count * incomplete.Length * best.Length, i =>
        {
            double[] x = new double[targets.Count],
                y = new double[targets.Count];
            ColumnProfile.Gather(candidates[i].Values.Span, targets.Rows, 0, x);
            best[i] = incomplete
                .Where(j => targets.Names[j] != candidates[i].Name)
                .Select(j =>
                {
                    targets.Read(j, 0, y);
                    double[] absent = Array.ConvertAll(y, value => double.IsNaN(value) ? 1.0 : 0);
                    double usable =
                        x.Where((value, row) => !double.IsNaN(value) && absent[row] == 1).Count() / absent.Sum();
                    return new AuxiliaryRelation(
                        candidates[i].Name,
                        targets.Names[j],
                        Correlation(x, y),
                        Correlation(x, absent),
                        usable
                    );
                })
                .MaxBy(relation => relation.Score);
        });
        return [.. best.OfType<AuxiliaryRelation>().OrderByDescending(relation => relation.Score)];
    }

    // Over the rows that observe both, by Welford's updates; 0 if either is constant there or the rows are too few.
    private static double Correlation(double[] x, double[] y)
    {
        double count = 0,
            meanX = 0,
            meanY = 0,
            xx = 0,
            yy = 0,
            xy = 0;
        for (int row = 0; row < x.Length; row++)
        {
            double dx = x[row] - meanX,
                dy = y[row] - meanY;
            if (!double.IsNaN(dx + dy))
            {
                double share = 1 / ++count;
                (meanX, meanY) = (meanX + (dx * share), meanY + (dy * share));
                (xx, yy, xy) = (
                    xx + (dx * dx * (1 - share)),
                    yy + (dy * dy * (1 - share)),
                    xy + (dx * dy * (1 - share))
                );
            }
        }

        return count > 3 && xx > 0 && yy > 0 ? xy / Math.Sqrt(xx) / Math.Sqrt(yy) : 0;
    }
}
