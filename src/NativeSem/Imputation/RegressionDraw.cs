using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>
/// A linear regression of one column on all the others, from cross-products, and a draw from its posterior (Rubin,
/// 1987, p. 167). A predictor that adds nothing to those before it gets no weight.
/// </summary>
internal sealed class RegressionDraw(int variables)
{
    private readonly Matrix factor = new(variables + 1, variables + 1);
    private readonly int[] order = new int[variables + 1];
    private readonly double[] estimate = new double[variables];
    private readonly double[] draw = new double[variables];

    /// <summary>The least-squares weights of a chain's row, with zero for the outcome.</summary>
    public double[] Estimate { get; } = new double[Vectors.Padded(variables + 1)];

    /// <summary>The drawn weights.</summary>
    public double[] Weights { get; } = new double[Vectors.Padded(variables + 1)];

    /// <summary>The drawn standard deviation of the residuals.</summary>
    public double Spread { get; private set; }

    /// <summary>Whether each column was ever without weight.</summary>
    public bool[] Skipped { get; } = new bool[variables + 1];

    /// <param name="products">Over the rows that observe the outcome. The last column is the constant.</param>
    /// <param name="outcome">The outcome's column.</param>
    /// <param name="random">The chain's stream.</param>
    /// <param name="ridge">The prior precision of each slope over the residual spread.</param>
    /// <param name="extraFreedom">Added to the residual degrees of freedom.</param>
    public void Fit(Matrix products, int outcome, RandomStream random, double ridge = 0, int extraFreedom = 0)
    {
        int last = variables,
            rank = 0;
        double rows = products[last, last];
        for (int i = 0; i <= last; i++)
        {
            order[i] =
                i == 0 ? last
                : i == last ? outcome
                : i <= outcome ? i - 1
                : i;
        }

        for (int i = 0; i <= last; i++)
        {
            Span<double> row = factor.Row(i),
                source = products.Row(order[i]);
            for (int j = i; j <= last; j++)
            {
                row[j] = source[order[j]];
            }

            row[i] += i > 0 && i < last ? ridge : 0;
            for (int k = 0; k < i; k++)
            {
                Vectors.Add(row[i..], -factor[k, i], factor.Row(k)[i..]);
            }

            if (i < last)
            {
                bool useful = row[i] > 0.01 * GroupModel.Collinear * Math.Max(rows, source[order[i]]);
                Vectors.Scale(row[i..], useful ? 1 / Math.Sqrt(row[i]) : 0);
                rank += useful ? 1 : 0;
                Skipped[order[i]] |= !useful;
            }
        }

        Spread = Math.Sqrt(Math.Max(0, factor[last, last]) / random.ChiSquare(rows - rank + extraFreedom));
        for (int i = last - 1; i >= 0; i--)
        {
            Span<double> row = factor.Row(i),
                later = row[(i + 1)..last];
            double reciprocal = row[i] > 0 ? 1 / row[i] : 0,
                shifted = row[last] + (Spread * random.Normal());
            Estimate[order[i]] = estimate[i] = (row[last] - Vectors.Dot(later, estimate.AsSpan(i + 1))) * reciprocal;
            Weights[order[i]] = draw[i] = (shifted - Vectors.Dot(later, draw.AsSpan(i + 1))) * reciprocal;
        }

        Estimate[outcome] = Weights[outcome] = 0;
    }
}
