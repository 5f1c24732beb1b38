using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>
/// A number with its standard error and, if it was pooled, its degrees of freedom and fraction of missing information.
/// </summary>
internal readonly record struct Estimate(
    double Value,
    double Se,
    double Df = double.PositiveInfinity,
    double Fmi = double.NaN
)
{
    private static readonly double Usual = Distributions.Critical(0.95);

    /// <summary>z or t.</summary>
    public double Ratio => Se > 0 ? Value / Se : double.NaN;

    public double PValue => double.IsNaN(Ratio) ? double.NaN : Distributions.TwoSided(Ratio, Df);

    /// <summary>Half the width of the symmetric interval.</summary>
    public double Margin(double level) =>
        Se == 0 ? 0 : Se * (level == 0.95 && double.IsPositiveInfinity(Df) ? Usual : Distributions.Critical(level, Df));
}

/// <summary>The value of each row of a parameter table, and their covariance if there is one.</summary>
internal sealed record ParameterEstimates(ParameterTable Table, double[] Values, Matrix? Covariance)
{
    /// <summary>The rows, then the defined parameters, with delta-method errors.</summary>
    public Estimate[] All()
    {
        (double[] defined, Matrix gradients) = Linearize([
            .. Table.Definitions.Select(definition => definition.Function),
        ]);
        Matrix? spread = Covariance is null ? null : Product.Of(gradients, Covariance);
        return
        [
            .. Values.Select(
                (value, row) =>
                    new Estimate(
                        value,
                        Table.Parameters[row].Free || Covariance?[row, row] > 0 ? Root(Covariance?[row, row]) : 0
                    )
            ),
            .. defined.Select(
                (value, i) =>
                    new Estimate(value, Root(spread is null ? null : Vectors.Dot(spread.Row(i), gradients.Row(i))))
            ),
        ];
    }

    /// <summary>The values of functions of the rows, and a row of derivatives for each.</summary>
    public (double[] Values, Matrix Gradients) Linearize(IReadOnlyList<ParameterFunction> functions)
    {
        double[] values = new double[functions.Count];
        var gradients = new Matrix(functions.Count, Values.Length);
        foreach ((int i, ParameterFunction function) in functions.Index())
        {
            double[] gradient = new double[function.Rows.Count];
            values[i] = function.Evaluate(Values, gradient);
            for (int j = 0; j < gradient.Length; j++)
            {
                gradients[i, function.Rows[j]] = gradient[j];
            }
        }

        return (values, gradients);
    }

    /// <summary>The rows' values, then those of the defined parameters.</summary>
    public static double[] WithDefined(ParameterTable table, double[] rows) =>
        [.. rows, .. table.Definitions.Select(definition => definition.Function.Evaluate(rows))];

    private static double Root(double? variance) =>
        variance is double known ? Math.Sqrt(Math.Max(known, 0)) : double.NaN;
}
