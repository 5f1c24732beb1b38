using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>
/// The units in which the core works. Each variable is centred and scaled, s = (x − centre)/scale. Where some are
/// nearly collinear, as a year and its square are, a shear z = Fs then replaces each by what the others leave of it.
/// Matrices of moments square the condition of the covariance, so they would lose their digits without that.
/// </summary>
internal sealed record Units(double[] Centre, double[] Scale)
{
    /// <summary>F, which is triangular in some order of the variables; null for none.</summary>
    public Matrix? Shear { get; private init; }

    /// <summary>F⁻¹.</summary>
    public Matrix? Unshear { get; private init; }

    /// <summary>The same units without the shear.</summary>
    public Units Plain => Shear is null ? this : new(Centre, Scale);

    public static Units None(int count) => new(new double[count], Vectors.Filled(count, 1));

    public Units Sheared(Matrix shear) => this with { Shear = shear, Unshear = Elimination.Inverse(shear) };

    /// <summary>The units in which a covariance of plain variables is the identity, if it is nearly singular.</summary>
    public Units Whitening(Matrix covariance) =>
        Cholesky.Try(covariance, Conditioning.Exact) is { LeastPivot: < Conditioning.Poor } factor
            ? Sheared(factor.Whitening())
            : this;

    /// <summary>A variable's share of the log-determinant of the change from these units to raw ones.</summary>
    public double LogScale(int variable) => Math.Log(Scale[variable] / (Shear?[variable, variable] ?? 1));

    /// <summary>From plain standard units.</summary>
    public double[] RawMean(double[] mean) => [.. mean.Select((value, i) => Centre[i] + (Scale[i] * value))];

    /// <summary>To plain standard units.</summary>
    public double[] StandardMean(double[] mean) => [.. mean.Select((value, i) => (value - Centre[i]) / Scale[i])];

    /// <summary>To plain standard units.</summary>
    public Matrix StandardCovariance(Matrix covariance) =>
        Elimination.Rescaled(covariance, [.. Scale.Select(scale => 1 / scale)]);

    /// <summary>The plain units of some variables.</summary>
    public Units Select(IReadOnlyList<int> variables) =>
        new([.. variables.Select(i => Centre[i])], [.. variables.Select(i => Scale[i])]);

    /// <summary>Units for weighted sums of the raw variables, and the matrix that leads to them from these.</summary>
    public (Units Units, Matrix Map) OfSums(Matrix weights)
    {
        Matrix scaled = Matrix.Of(weights.Rows, weights.Columns, (i, j) => weights[i, j] * Scale[j]);
        double[] scales = [.. Enumerable.Range(0, scaled.Rows).Select(i => Vectors.Norm(scaled.Row(i)))];
        Matrix map = Matrix.Of(scaled.Rows, scaled.Columns, (i, j) => scaled[i, j] / scales[i]);
        var units = new Units(weights.Times(Centre), scales);
        if (Unshear is null)
        {
            return (units, map);
        }

        map = Product.Of(map, Unshear);
        units = units.Whitening(Product.Symmetric(map, map.T));
        return (units, units.Shear is null ? map : Product.Of(units.Shear, map));
    }

    /// <summary>The same for some of the variables themselves.</summary>
    public (Units Units, Matrix Map) OfSome(IReadOnlyList<int> variables) =>
        OfSums(Matrix.Of(variables.Count, Scale.Length, (i, j) => variables[i] == j ? 1 : 0));
}
