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
/// <param name="Table">The model.</param>
/// <param name="Values">The rows' values.</param>
/// <param name="Spread">The covariance of the rows, which may go on with those of a longer table; or null.</param>
internal sealed record ParameterEstimates(ParameterTable Table, double[] Values, Lazy<GroupedCovariance>? Spread)
{
    private Func<Matrix>? root;
    private Func<double[], double>? variance;
    private Matrix? dense;

    /// <summary>The rows that the data do not determine. Their cells of the covariance have no meaning.</summary>
    public IReadOnlyList<int> Undetermined { get; init; } = [];

    public bool HasErrors => Spread is not null;

    /// <summary>As a plain matrix, whose size grows with the square of the number of groups.</summary>
    public Matrix? Covariance => dense ??= Spread?.Value.Select(Vectors.Places(Values.Length));

    public static ParameterEstimates Of(ParameterTable table, double[] values, Matrix? covariance) =>
        new(table, values, covariance is null ? null : new(GroupedCovariance.Of(covariance)));

    /// <summary>A solution's rows, from the covariance of its free directions if there is one.</summary>
    public static ParameterEstimates Of(Solution solution, GroupedCovariance? covariance)
    {
        (ModelState state, Directions free) = (solution.State, solution.Free);
        if (covariance is null)
        {
            return new(state.Structure.Table, state.RowValues(), null) { Undetermined = solution.UndeterminedRows };
        }

        (int[] Rows, Matrix Slopes)[] groups =
        [
            .. state.Groups.Select(
                (path, group) => (path.Model.Rows, free.Along(group, path.RowJacobian().Transpose()).Transpose())
            ),
        ];
        Matrix Root()
        {
            var rows = new Matrix(state.Values.Length, free.Count);
            Array.ForEach(Vectors.Places(groups.Length), group =>
                rows.AddAt(groups[group].Rows, free.Partition.Members[group], groups[group].Slopes)
            );
            return Product.Of(Elimination.Root(covariance.Dense()), rows.T);
        }

        double Variance(double[] gradient)
        {
            double[] along = new double[free.Count],
                all = Vectors.Sum(new double[state.Values.Length], 1, gradient);
            Array.ForEach(Vectors.Places(groups.Length), group =>
                Vectors.AddAt(
                    along,
                    free.Partition.Members[group],
                    groups[group].Slopes.Combine(Vectors.Pick(all, groups[group].Rows))
                )
            );
            return covariance.Quadratic(along);
        }

        return new(
            state.Structure.Table,
            state.RowValues(),
            new(() => covariance.Map(free.Partition, groups, state.Groups[0].Work))
        )
        {
            Undetermined = solution.UndeterminedRows,
            root = Root,
            variance = Variance,
        };
    }

    /// <summary>
    /// R with R′R = the covariance. From a solution's directions it keeps the digits of functions in which strongly
    /// correlated rows cancel.
    /// </summary>
    public Matrix Root() => root?.Invoke().LeftColumns(Values.Length) ?? Elimination.Root(Covariance!);

    /// <summary>The first rows, which are those of another table.</summary>
    public ParameterEstimates First(ParameterTable table) =>
        new(table, Values[..table.Parameters.Count], Spread)
        {
            Undetermined = [.. Undetermined.Where(row => row < table.Parameters.Count)],
            root = root,
            variance = variance,
        };

    /// <summary>The rows, then the defined parameters, with delta-method errors.</summary>
    public Estimate[] All()
    {
        (double[] defined, Matrix gradients) = Linearize([
            .. Table.Definitions.Select(definition => definition.Function),
        ]);
        double[]? variances = Spread?.Value.Diagonal();
        double Error(int row) =>
            Undetermined.Contains(row) ? double.NaN
            : Table.Parameters[row].Free || variances?[row] > 0 ? Math.Sqrt(Math.Max(variances?[row] ?? double.NaN, 0))
            : 0;

        return
        [
            .. Values.Select((value, row) => new Estimate(value, Error(row))),
            .. defined.Select(
                (value, i) =>
                    new Estimate(
                        value,
                        Spread is null || Undetermined.Any(row => gradients[i, row] != 0)
                            ? double.NaN
                            : Math.Sqrt(Math.Max(0, (variance ?? Spread.Value.Quadratic)([.. gradients.Row(i)])))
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
