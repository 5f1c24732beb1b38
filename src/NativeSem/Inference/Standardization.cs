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
internal sealed class Standardization(ParameterTable table)
{
    private readonly ModelStructure structure = new(table);

    /// <summary>The standardised rows, then the defined parameters as functions of them.</summary>
    public double[] Values(double[] rows, Standard type) =>
        Values(structure.Evaluate(structure.Coordinates(rows)), type);

    /// <summary>The same with delta-method errors, from central differences.</summary>
    public Estimate[] Estimates(ParameterEstimates estimates, Standard type, Work work)
    {
        double[] theta = structure.Coordinates(estimates.Values),
            values = Values(structure.Evaluate(theta), type);
        if (estimates.Covariance is null)
        {
            return [.. values.Select(value => new Estimate(value, double.NaN))];
        }

        int[] rows = [.. Enumerable.Range(0, structure.FreeCount).Select(j => Array.IndexOf(structure.Coordinate, j))];
        Matrix covariance = estimates.Covariance.Select(rows),
            jacobian = new(rows.Length, values.Length);
        for (int j = 0; j < rows.Length; j++)
        {
            work.Poll();
            double step = Math.Max(1e-4 * Math.Sqrt(covariance[j, j]), 1e-9 * Math.Abs(theta[j]));
            for (int side = -1; side <= 1 && covariance[j, j] > 0; side += 2)
            {
                double[] moved = [.. theta];
                moved[j] += side * step;
                Vectors.Add(jacobian.Row(j), side, Values(structure.Evaluate(moved), type));
            }

            Vectors.Scale(jacobian.Row(j), covariance[j, j] > 0 ? 0.5 / step : 0);
        }

        Matrix gradients = jacobian.Transpose(),
            spread = Product.Of(gradients, covariance);

        // An error that is only the rounding of the differences belongs to a constant, such as a unit variance.
        return
        [
            .. values
                .Select((value, i) => (value, se: Math.Sqrt(Math.Max(0, Vectors.Dot(spread.Row(i), gradients.Row(i))))))
                .Select(pair => new Estimate(pair.value, Math.Abs(pair.value) == 1 && pair.se < 1e-9 ? 0 : pair.se)),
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
            Operator.Scale => left,
            Operator.Covariance when row.IsVariance => 1 / (left * left),
            Operator.Covariance => 1
                / (Residual(state, row.Lhs, row.Group, type) * Residual(state, row.Rhs, row.Group, type)),
            _ => 1 / left,
        };
    }

    public ModelState? State(double[] rows) => structure.Evaluate(structure.Coordinates(rows));

    private double[] Values(ModelState? state, Standard type) =>
        ParameterEstimates.WithDefined(
            table,
            [
                .. table
                    .Parameters.Select(
                        (row, i) =>
                            state is null ? double.NaN
                            : state.Values[i] == 0 ? 0
                            : state.Values[i] * Factor(state, row, type)
                    )
                    .Select(value => Math.Abs(value - 1) < 1e-14 ? 1 : value),
            ]
        );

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
