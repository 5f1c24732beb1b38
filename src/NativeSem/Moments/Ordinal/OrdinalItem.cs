using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>An item's responses in one sample, and the thresholds that its margin gives.</summary>
internal sealed class OrdinalItem
{
    public OrdinalItem(Sample sample, int variable, OrdinalScale scale, string where)
    {
        double[] values = new double[sample.Count];
        sample.Read(variable, 0, values);
        (Scale, Categories) = (scale, scale.Categories(sample.Columns[variable], values));
        Weights = sample.Design?.Weights;
        double[] counts = new double[Count + 1];
        for (int row = 0; row < values.Length; row++)
        {
            counts[Categories[row]] += Weights?[row] ?? 1;
        }

        if (Count < 2)
        {
            throw new SemException(
                $"The item '{scale.Name}' is constant{where}: it has fewer than two categories. Leave it out."
            );
        }

        if (Array.IndexOf(counts, 0.0, 0, Count) is int empty and >= 0)
        {
            throw new SemException(
                $"The category '{scale.Labels[empty]}' of the item '{scale.Name}' is empty{where}, so its threshold "
                    + "cannot be estimated. Merge it with a neighbouring category throughout the data."
            );
        }

        double observed = counts[..Count].Sum(),
            below = 0;
        (Thresholds, Shares, Influence) = (new double[Count - 1], new double[Count], new Matrix(Count - 1, Count + 1));
        for (int k = 0; k < Count; k++)
        {
            Shares[k] = counts[k] / observed;
            below += counts[k];
            if (k < Count - 1)
            {
                double share = below / observed;
                Thresholds[k] = Distributions.NormalQuantile(share);
                double unit = 1 / (observed * Distributions.NormalDensity(Thresholds[k]));
                Influence.Row(k)[..(k + 1)].Fill((1 - share) * unit);
                Influence.Row(k)[(k + 1)..Count].Fill(-share * unit);
            }
        }
    }

    public OrdinalScale Scale { get; }

    /// <summary>The number of categories, which is also the code of a missing response.</summary>
    public int Count => Scale.Count;

    /// <summary>Each row's category, from 0.</summary>
    public byte[] Categories { get; }

    /// <summary>The sampling weights of the rows, if they differ.</summary>
    public double[]? Weights { get; }

    public double[] Shares { get; }

    public double[] Thresholds { get; }

    /// <summary>
    /// What a row adds to the error of each threshold (rows), by its category (columns; the last is missing).
    /// </summary>
    public Matrix Influence { get; }

    /// <summary>The lower bound of a category's latent response.</summary>
    public double Bound(int category) =>
        category == 0 ? double.NegativeInfinity
        : category == Count ? double.PositiveInfinity
        : Thresholds[category - 1];
}
