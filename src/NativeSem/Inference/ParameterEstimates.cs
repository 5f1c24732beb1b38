using NativeSem.Estimation;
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
    private Func<Matrix>? root;

    /// <summary>The rows that the data do not determine. Their cells of the covariance have no meaning.</summary>
    public IReadOnlyList<int> Undetermined { get; init; } = [];

    /// <summary>A solution's rows, from the covariance of its free directions if there is one.</summary>
    public static ParameterEstimates Of(Solution solution, Matrix? covariance)
    {
        Matrix? rows = covariance is null ? null : solution.RowJacobian();
        return new(
            solution.Structure.Table,
            solution.State.RowValues(),
            covariance is null ? null : Product.Sandwich(rows!, covariance)
        )
        {
            Undetermined = solution.UndeterminedRows,
            root = covariance is null ? null : () => Product.Of(Elimination.Root(covariance), rows!.T),
        };
    }

    /// <summary>
    /// R with R′R = the covariance. From a solution's directions it keeps the digits of functions in which strongly
    /// correlated rows cancel.
    /// </summary>
    public Matrix Root() => root?.Invoke() ?? Elimination.Root(Covariance!);

    /// <summary>The first rows, which are those of another table.</summary>
    public ParameterEstimates First(ParameterTable table) =>
        new(table, Values[..table.Parameters.Count], Covariance?.Corner(table.Parameters.Count))
        {
            Undetermined = [.. Undetermined.Where(row => row < table.Parameters.Count)],
            root = root is null ? null : () => root().LeftColumns(table.Parameters.Count),
        };

    /// <summary>The rows, then the defined parameters, with delta-method errors.</summary>
    public Estimate[] All()
    {
        (double[] defined, Matrix gradients) = Linearize([
            .. Table.Definitions.Select(definition => definition.Function),
        ]);
        Matrix? spread = Covariance is null || defined.Length == 0 ? null : Product.Of(gradients, Root().T);
        double Error(int row) =>
            Undetermined.Contains(row) ? double.NaN
            : Table.Parameters[row].Free || Covariance?[row, row] > 0
                ? Math.Sqrt(Math.Max(Covariance?[row, row] ?? double.NaN, 0))
            : 0;

        return
        [
            .. Values.Select((value, row) => new Estimate(value, Error(row))),
            .. defined.Select(
                (value, i) =>
                    new Estimate(
                        value,
                        spread is null || Undetermined.Any(row => gradients[i, row] != 0)
                            ? double.NaN
                            : Vectors.Norm(spread.Row(i))
                    )
            ),
        ];
    }

    /// <summary>Other values of the rows, with NaN for those that the data do not determine.</summary>
    public double[] Blanked(double[] rows)
    {
        foreach (int row in Undetermined)
        {
            rows[row] = double.NaN;
        }

        return rows;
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
}
