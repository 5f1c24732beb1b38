using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Inference;

/// <summary>Which variables are scaled to unit variance: the latent ones, all, or all but the covariates.</summary>
internal enum Standard
{
    Latent,
    All,
    NotCovariates,
}

/// <summary>The standardised solution, as a function of the values of a table's rows.</summary>
/// <param name="table">The model.</param>
/// <param name="reference">The way that the factors should point, if the values are to be compared with others.</param>
internal sealed class Standardization(ParameterTable table, Orientation? reference = null)
{
    private readonly ModelStructure structure = new(table);

    /// <summary>The standardised rows, then the defined parameters as functions of them.</summary>
    public double[] Values(double[] rows, Standard type)
    {
        ModelState? state = State(rows);
        double[] standard =
        [
            .. table
                .Parameters.Select(
                    (row, i) =>
                        state is null ? double.NaN
                        : state.Values[i] == 0 ? 0
                        : state.Values[i] * Factor(state, row, type)
                )
                .Select(value => Math.Abs(value - 1) < 1e-14 ? 1 : value),
        ];
        return ParameterEstimates.WithDefined(
            table,
            FactorSigns.Apply(reference?.TurnStandardized(table, rows), standard)
        );
    }

    /// <summary>The same with delta-method errors, from central differences along uncorrelated directions.</summary>
    public Estimate[] Estimates(ParameterEstimates estimates, Standard type, Work work)
    {
        // In standard errors.
        const double Step = 2e-3;
        double[] values = Values(estimates.Values, type),
            variances = new double[values.Length];
        if (!estimates.HasErrors)
        {
            return [.. values.Select(value => new Estimate(value, double.NaN))];
        }

        Matrix root = estimates.Root();
        for (int k = 0; k < root.Rows; k++)
        {
            work.Poll();
            double[] change = Vectors.Difference(
                Values(Vectors.Sum(estimates.Values, Step, root.Row(k)), type),
                Values(Vectors.Sum(estimates.Values, -Step, root.Row(k)), type)
            );
            Vectors.Multiply(change, change, change);
            Vectors.Add(variances, 0.25 / (Step * Step), change);
        }

        if (estimates.Undetermined.Count > 0)
        {
            double[] moved = Values(
                [
                    .. estimates.Values.Select(
                        (value, row) => estimates.Undetermined.Contains(row) ? (1.01 * value) + 1e-3 : value
                    ),
                ],
                type
            );
            variances =
            [
                .. variances.Select(
                    (variance, i) =>
                        Math.Abs(moved[i] - values[i]) <= 1e-12 * Math.Abs(values[i]) ? variance : double.NaN
                ),
            ];
        }

        // An error that is only the rounding of the differences belongs to a constant, such as a unit variance.
        return
        [
            .. values.Zip(variances, (value, variance) =>
                new Estimate(value, Math.Abs(value) == 1 && variance < 1e-18 ? 0 : Math.Sqrt(variance))
            ),
        ];
    }

    /// <summary>R² of each variable that something predicts, from the fully standardised rows.</summary>
    public IEnumerable<(string Variable, int Group, double R2)> Explained(double[] standard) =>
        table
            .Parameters.Index()
            .Where(row =>
                row.Item is { IsVariance: true, Hidden: false }
                && structure.Groups[row.Item.Group].Paths.Any(path => path.I == structure.Nodes[row.Item.Lhs])
            )
            .Select(row =>
                (row.Item.Lhs, row.Item.Group, standard[row.Index] < 0 ? double.NaN : 1 - standard[row.Index])
            );

    /// <summary>What standardising multiplies a parameter by; it need not be in the table.</summary>
    public double Factor(ModelState state, Parameter row, Standard type)
    {
        double left = Deviation(state, row.Lhs, row.Group, type);
        return row.Op switch
        {
            Operator.Loading => left / Deviation(state, row.Rhs, row.Group, type),
            Operator.Regression => Deviation(state, row.Rhs, row.Group, type) / left,
            Operator.Scale => type == Standard.Latent
                ? 1
                : 1
                    / state.Values[
                        Array.Find(structure.Groups[row.Group].Scales, slot => slot.I == structure.Nodes[row.Lhs]).Row
                    ],
            Operator.Covariance when row.IsVariance => 1 / (left * left),
            Operator.Covariance => 1
                / (Residual(state, row.Lhs, row.Group, type) * Residual(state, row.Rhs, row.Group, type)),
            _ => 1 / left,
        };
    }

    public ModelState? State(double[] rows) => structure.Evaluate(structure.Coordinates(rows));

    private bool IsScaled(string name, Standard type) =>
        structure.Nodes[name] >= table.Observed.Count
        || type == Standard.All
        || (type == Standard.NotCovariates && !table.Covariates.Contains(name));

    private double Deviation(ModelState state, string name, int group, Standard type) =>
        IsScaled(name, type)
            ? Math.Sqrt(state.Groups[group].NodeCovariance[structure.Nodes[name], structure.Nodes[name]])
            : 1;

    // As in lavaan, a covariance becomes the correlation of the residuals.
    private double Residual(ModelState state, string name, int group, Standard type)
    {
        int node = structure.Nodes[name];
        return !IsScaled(name, type)
            ? 1
            : Math.Sqrt(
                Math.Abs(
                    structure
                        .Groups[group]
                        .Covariances.Where(slot => slot.I == node && slot.J == node)
                        .Sum(slot => state.Values[slot.Row])
                )
            );
    }
}
