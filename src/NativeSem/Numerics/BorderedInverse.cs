namespace NativeSem.Numerics;

/// <summary>Traces and sandwiches with the inverse of a symmetric A, which may be indefinite.</summary>
internal sealed class BorderedInverse
{
    private readonly Dictionary<Bordered, Bordered> whitened = [];
    private readonly Bordered matrix;
    private readonly BorderedFactor? factor;
    private readonly Work work;
    private Matrix? dense;

    public BorderedInverse(Bordered matrix, Work work)
    {
        (this.matrix, this.work, factor) = (matrix, work, BorderedFactor.Try(matrix, work: work));
        factor = factor?.LeastPivot > 1e-6 || double.IsFinite(Dense.Trace()) ? factor : null;
    }

    /// <summary>A⁻¹, or NaN if A is so nearly singular that fewer than four digits would be left.</summary>
    public Matrix Dense =>
        dense ??=
            Elimination.SymmetricInverse(matrix.Dense(), work) is Matrix found
            && found.Diagonal().Zip(matrix.Diagonal()).All(pair => Math.Abs(pair.First * pair.Second) < 1e12)
                ? found
                : new Matrix(matrix.Partition.Count, matrix.Partition.Count).Scale(double.NaN);

    public double[] Times(double[] vector) => factor?.Solve(vector) ?? Dense.Times(vector);

    /// <summary>tr(A⁻¹X).</summary>
    public double Trace(Bordered x) =>
        factor is null ? Dense.Inner(x.Dense())
        : whitened.TryGetValue(x, out Bordered? white) ? white.Trace()
        : factor.Trace(x, work);

    /// <summary>tr(A⁻¹XA⁻¹Y).</summary>
    public double Trace(Bordered x, Bordered y) =>
        factor is null ? Product.Sandwich(Dense, x.Dense()).Inner(y.Dense()) : White(x).Inner(White(y));

    /// <summary>A⁻¹XA⁻¹.</summary>
    public GroupedCovariance Sandwich(Bordered x) =>
        factor?.Unwhiten(White(x), work) ?? GroupedCovariance.Of(Product.Sandwich(Dense, x.Dense()));

    private Bordered White(Bordered x) =>
        whitened.TryGetValue(x, out Bordered? known) ? known : whitened[x] = factor!.Whiten(x, work);
}
