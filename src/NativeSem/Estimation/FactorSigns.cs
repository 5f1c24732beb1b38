using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Estimation;

/// <summary>
/// Turns round factors whose signs the model leaves open. A turn is a sign for each row of the table.
/// </summary>
internal static class FactorSigns
{
    /// <summary>
    /// The state that agrees with a reference, or without one has each first loading positive; null if it is this one.
    /// </summary>
    public static ModelState? Normalize(ModelState state, Orientation? reference)
    {
        ParameterTable table = state.Structure.Table;
        if (
            Turn(table, state.Values, reference?.Weights(table) ?? LeadingLoadings(table), freely: false)
            is not double[] signs
        )
        {
            return null;
        }

        double[] theta = [.. state.Theta];
        foreach ((int row, int coordinate) in state.Structure.Coordinate.Index().Where(row => row.Item >= 0))
        {
            theta[coordinate] = signs[row] * state.Values[row];
        }

        return state.Structure.Evaluate(theta);
    }

    /// <summary>Weights under which a factor points the way of its first loading that is not fixed to zero.</summary>
    private static double[] LeadingLoadings(ParameterTable table)
    {
        HashSet<(string, int)> led = [];
        return
        [
            .. table.Parameters.Select(row =>
                row.Op == Operator.Loading && (row.Free || row.Value != 0) && led.Add((row.Lhs, row.Group)) && row.Free
                    ? 1.0
                    : 0
            ),
        ];
    }

    /// <summary>
    /// The turn that gives each factor's loadings a positive weighted sum, or null if none is needed.
    /// </summary>
    /// <param name="table">The model.</param>
    /// <param name="values">The rows.</param>
    /// <param name="weights">For each row; 0 unless it is a loading.</param>
    /// <param name="freely">
    /// Whether to ignore fixed values and constraints, which standardised rows do not keep.
    /// </param>
    public static double[]? Turn(ParameterTable table, double[] values, double[] weights, bool freely)
    {
        double[]? signs = null;

        // Turning a factor changes its loading on a higher one, so those are settled in later rounds.
        for (int round = 0; round <= table.Latent.Count; round++)
        {
            HashSet<(string, int)>[] against = Against(table, values, weights, freely);
            HashSet<(string, int)> lowest =
            [
                .. against
                    .Where(set => !against.Any(other => other != set && Measures(table, set, other)))
                    .SelectMany(set => set),
            ];

            // Equal paths may tie factors, which then turn together or not at all.
            double[]? turn = against
                .Prepend(lowest)
                .Where(set => set.Count > 0)
                .Select(set => Signs(table, set))
                .FirstOrDefault(turn => freely || Allows(table, values, turn));
            if (turn is null)
            {
                break;
            }

            (values, signs) = (Apply(turn, values), signs is null ? turn : Apply(turn, signs));
        }

        return signs;
    }

    public static double[] Apply(double[]? signs, double[] values) =>
        signs is null ? values : [.. values.Select((value, row) => value == 0 ? value : signs[row] * value)];

    // The factors that point the wrong way, in sets that share loadings.
    private static HashSet<(string, int)>[] Against(
        ParameterTable table,
        double[] values,
        double[] weights,
        bool freely
    )
    {
        Dictionary<(string, int), double> sums = [];
        foreach ((int row, Parameter parameter) in table.Parameters.Index().Where(row => weights[row.Index] != 0))
        {
            sums[(parameter.Lhs, parameter.Group)] =
                sums.GetValueOrDefault((parameter.Lhs, parameter.Group)) + (weights[row] * values[row]);
        }

        List<HashSet<(string, int)>> sets = [];
        foreach (
            (string, int) factor in sums.Keys.Where(factor =>
                sums[factor] < 0 && !sets.Exists(set => set.Contains(factor))
            )
        )
        {
            sets.Add(freely ? [factor] : Tied(table, factor));
        }

        return [.. sets.Where(set => set.Sum(sums.GetValueOrDefault) < 0)];
    }

    private static bool Measures(ParameterTable table, HashSet<(string, int)> higher, HashSet<(string, int)> lower) =>
        table.Parameters.Any(row =>
            row.Op == Operator.Loading && higher.Contains((row.Lhs, row.Group)) && lower.Contains((row.Rhs, row.Group))
        );

    // Factors that share a loading turn together.
    private static HashSet<(string, int)> Tied(ParameterTable table, (string, int) first)
    {
        HashSet<(string, int)> factors = [first];
        (int Coordinate, (string, int) Factor)[] loadings =
        [
            .. table
                .Parameters.Index()
                .Where(row => row.Item is { Op: Operator.Loading, Free: true })
                .Select(row => (table.Coordinate[row.Index], (row.Item.Lhs, row.Item.Group))),
        ];
        int before = 0;
        while (before < factors.Count)
        {
            before = factors.Count;
            HashSet<int> shared =
            [
                .. loadings.Where(row => factors.Contains(row.Factor)).Select(row => row.Coordinate),
            ];
            factors.UnionWith(loadings.Where(row => shared.Contains(row.Coordinate)).Select(row => row.Factor));
        }

        return factors;
    }

    private static double[] Signs(ParameterTable table, HashSet<(string, int)> factors) =>
        [
            .. table.Parameters.Select(row =>
                factors.Contains((row.Lhs, row.Group)) == factors.Contains((row.Rhs, row.Group)) ? 1.0 : -1
            ),
        ];

    // Fixed values, equalities and constraints may set a sign.
    private static bool Allows(ParameterTable table, double[] values, double[] signs)
    {
        double[] turned = Apply(signs, values),
            shared = new double[table.CoordinateCount];
        for (int row = 0; row < turned.Length; row++)
        {
            if (table.Coordinate[row] >= 0)
            {
                shared[table.Coordinate[row]] = turned[row];
            }
        }

        static double Violation(Constraint constraint, double[] rows) =>
            constraint.IsEquality
                ? Math.Abs(constraint.Function.Evaluate(rows))
                : Math.Max(0, -constraint.Function.Evaluate(rows));

        return turned
                .Index()
                .All(row =>
                    row.Item.Equals(
                        table.Coordinate[row.Index] < 0 ? values[row.Index] : shared[table.Coordinate[row.Index]]
                    )
                )
            && table.Constraints.All(constraint =>
                Violation(constraint, turned) <= Violation(constraint, values) + 1e-12
            );
    }
}
