using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.FollowUps;

/// <summary>The covariances of items as they are summed: ordinal ones by the ranks of their categories.</summary>
internal sealed class OrdinalSums(ModelState state, int group)
{
    /// <summary>Those of a group's rows: over the rows that have both items, and averaged over imputations.</summary>
    public static Matrix Observed(Plan plan, int group, string[] names) =>
        Pooling.Mean([.. plan.Data.Samples.Select(groups => Observed(groups[group], plan.Data.Scales, names))]);

    /// <summary>
    /// That of two items whose latent responses have the given covariance. For ordinal items it is a sum over pairs of
    /// thresholds (Green and Yang, 2009).
    /// </summary>
    public double Covariance(int i, int j, double ofResponses)
    {
        (double[] first, double[] second, double rho) = (Cuts(i), Cuts(j), ofResponses / (Deviation(i) * Deviation(j)));
        if (first.Length == 0 || second.Length == 0)
        {
            double Slope(int item, double[] cuts) =>
                cuts.Length == 0 ? 1 : cuts.Sum(Distributions.NormalDensity) / Deviation(item);
            return ofResponses * Slope(i, first) * Slope(j, second);
        }

        if (!(Math.Abs(rho) < 1 - 1e-12))
        {
            return Math.Abs(rho - 1) > 1e-9
                ? double.NaN
                : first.Sum(h =>
                    second.Sum(k => Distributions.NormalCdf(Math.Min(h, k)) * Distributions.NormalCdf(-Math.Max(h, k)))
                );
        }

        var pairs = new BivariateNormal(first, second);
        pairs.Evaluate(rho);
        return pairs.Excess.Take(first.Length * second.Length).Sum();
    }

    private static Matrix Observed(Sample sample, IReadOnlyList<OrdinalScale> scales, string[] names)
    {
        double[] Scores(string name)
        {
            (int j, double[] values) = (sample.Names.ToList().IndexOf(name), new double[sample.Count]);
            sample.Read(j, 0, values);
            return scales.FirstOrDefault(scale => scale.Name == name) is OrdinalScale scale
                ?
                [
                    .. scale
                        .Categories(sample.Columns[j], values)
                        .Select(rank => rank < scale.Count ? rank : double.NaN),
                ]
                : values;
        }

        (double[][] scores, double[] weights) = (
            Array.ConvertAll(names, Scores),
            sample.Design?.Weights ?? Vectors.Filled(sample.Count, 1)
        );
        double Pair(double[] x, double[] y)
        {
            int[] rows = Array.FindAll(Vectors.Places(x.Length), row => !double.IsNaN(x[row] + y[row]));
            double total = rows.Sum(row => weights[row]);
            double Mean(Func<int, double> value) => rows.Sum(row => weights[row] * value(row)) / total;
            (double left, double right) = (Mean(row => x[row]), Mean(row => y[row]));
            return Mean(row => (x[row] - left) * (y[row] - right));
        }

        return Matrix.Of(names.Length, names.Length, (a, b) => a > b ? 0 : Pair(scores[a], scores[b])).Mirror();
    }

    private double Deviation(int item) => Math.Sqrt(state.Groups[group].Covariance[item, item]);

    private double[] Cuts(int item) =>
        [
            .. state
                .Groups[group]
                .Model.Thresholds.Where(slot => slot.I == item)
                .Select(slot => (state.Values[slot.Row] - state.Groups[group].Mean[item]) / Deviation(item)),
        ];
}
