using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>The standard units in which the core works: z = (x − centre)/scale for each variable.</summary>
internal sealed record Units(double[] Centre, double[] Scale)
{
    public static Units None(int count) => new(new double[count], Vectors.Filled(count, 1));

    public double[] RawMean(double[] mean) => [.. mean.Select((value, i) => Centre[i] + (Scale[i] * value))];

    public Matrix RawCovariance(Matrix covariance) => Elimination.Rescaled(covariance, Scale);

    public double[] StandardMean(double[] mean) => [.. mean.Select((value, i) => (value - Centre[i]) / Scale[i])];

    public Matrix StandardCovariance(Matrix covariance) =>
        Elimination.Rescaled(covariance, [.. Scale.Select(scale => 1 / scale)]);

    public Units Select(IReadOnlyList<int> variables) =>
        new([.. variables.Select(i => Centre[i])], [.. variables.Select(i => Scale[i])]);
}
