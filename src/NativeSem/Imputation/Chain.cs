using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>A Markov chain over the missing values of one group. It starts from a draw at EM's estimates.</summary>
internal abstract class Chain
{
    protected Chain(GroupModel model, RandomStream random)
    {
        (Model, Random) = (model, random);
        Data = new Matrix(model.Rows.Length, Vectors.Padded(model.Variables + 1));
        model.Sample.ReadRows(0, Data.Rows, Data);
        Drawn = [.. model.Targets.Select(target => new double[target.Missing.Length])];
        Complete(model.Start.Mean, model.Start.Precision);
    }

    public GroupModel Model { get; }

    /// <summary>The latest raw values for each target's missing rows.</summary>
    public double[][] Drawn { get; }

    protected RandomStream Random { get; }

    /// <summary>The completed rows in standard units, then a 1, then zeros up to whole vectors.</summary>
    protected Matrix Data { get; }

    public abstract void Advance(Work work);

    /// <summary>A target's latest value for one missing row, had it been so many standard deviations higher.</summary>
    public virtual double Shifted(int target, int missing, double shift) =>
        Drawn[target][missing] + (shift * Math.Sqrt(Model.Targets[target].Variable.Profile.Variance));

    /// <summary>
    /// Draws every row's missing values given its observed ones. With K the precision and the missing values at zero,
    /// they are normal with precision Kₘₘ and mean Kₘₘ⁻¹(Kμ − Kx)ₘ.
    /// </summary>
    protected void Complete(double[] mean, Matrix precision)
    {
        int p = Model.Variables,
            next = 0;
        Matrix weights = new(p, Data.Columns),
            factor = new(p, p);
        precision.CopyTo(weights);
        for (int j = 0; j < p; j++)
        {
            weights[j, p] = -Vectors.Dot(precision.Row(j), mean);
        }

        double[] draw = new double[p];
        foreach ((int[] missing, int count) in Model.Patterns.Patterns)
        {
            FactorBlock(precision, missing, factor);
            foreach (int row in Model.RowsByPattern.AsSpan(next, missing.Length == 0 ? 0 : count))
            {
                CompleteRow(Data.Row(row), missing, weights, factor, draw);
            }

            next += count;
        }
    }

    // Kₘₘ = LL′, with the diagonal of L stored as reciprocals.
    private static void FactorBlock(Matrix precision, int[] missing, Matrix factor)
    {
        for (int i = 0; i < missing.Length; i++)
        {
            Span<double> row = factor.Row(i),
                source = precision.Row(missing[i]);
            for (int j = 0; j <= i; j++)
            {
                Span<double> earlier = factor.Row(j);
                double sum = source[missing[j]];
                for (int k = 0; k < j; k++)
                {
                    sum -= row[k] * earlier[k];
                }

                row[j] = j < i ? sum * earlier[j] : 1 / Math.Sqrt(sum);
            }
        }
    }

    private void CompleteRow(Span<double> row, int[] missing, Matrix weights, Matrix factor, double[] draw)
    {
        foreach (int j in missing)
        {
            row[j] = 0;
        }

        for (int i = 0; i < missing.Length; i++)
        {
            Span<double> lower = factor.Row(i);
            double sum = -Vectors.Dot(row, weights.Row(missing[i]));
            for (int k = 0; k < i; k++)
            {
                sum -= lower[k] * draw[k];
            }

            draw[i] = sum * lower[i];
        }

        for (int i = missing.Length - 1; i >= 0; i--)
        {
            Span<double> lower = factor.Row(i);
            double value = row[missing[i]] = (draw[i] + Random.Normal()) * lower[i];
            for (int k = 0; k < i; k++)
            {
                draw[k] -= lower[k] * value;
            }
        }
    }
}
