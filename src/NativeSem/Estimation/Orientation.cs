using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Estimation;

/// <summary>
/// The way that each factor points in a reference fit. Estimates that are averaged or compared are turned to agree
/// with it over all of a factor's loadings, since one weak loading changes its sign by chance.
/// </summary>
internal sealed class Orientation
{
    private readonly Dictionary<(string Factor, string Indicator, int Group), double> weights;

    private Orientation(Dictionary<(string, string, int), double> weights) => this.weights = weights;

    /// <summary>Each loading weighs by its own size, over the variance of its indicator.</summary>
    public static Orientation Of(ModelState reference)
    {
        Dictionary<(string, string, int), double> weights = [];
        foreach (
            (int i, Parameter row) in reference
                .Structure.Table.Parameters.Index()
                .Where(row => row.Item.Op == Operator.Loading)
        )
        {
            int node = reference.Structure.Nodes[row.Rhs];
            double weight = reference.Values[i] / Math.Abs(reference.Groups[row.Group].NodeCovariance[node, node]);
            weights[(row.Lhs, row.Rhs, row.Group)] = double.IsFinite(weight) ? weight : 0;
        }

        return new Orientation(weights);
    }

    /// <summary>The signs that turn the rows of a table, or null if they agree as far as the model lets them.</summary>
    public double[]? Turn(ParameterTable table, double[] rows) =>
        FactorSigns.Turn(table, rows, Weights(table), freely: false);

    /// <summary>The same for their standardised values, in which a marker does not hold its factor's sign.</summary>
    public double[]? TurnStandardized(ParameterTable table, double[] rows) =>
        FactorSigns.Turn(table, rows, Weights(table), freely: true);

    /// <summary>
    /// A warning if some factors point against the reference in some of the rows, held there by markers.
    /// </summary>
    public string? Warning(ParameterTable table, IEnumerable<double[]> sets, string what)
    {
        double[] loadings = Weights(table);
        string[][] against =
        [
            .. sets.Select(rows =>
                    table
                        .Parameters.Index()
                        .Where(row => loadings[row.Index] != 0)
                        .GroupBy(row => (row.Item.Lhs, row.Item.Group), row => loadings[row.Index] * rows[row.Index])
                        .Where(factor => factor.Sum() < 0)
                        .Select(factor => factor.Key.Lhs)
                        .ToArray()
                )
                .Where(factors => factors.Length > 0),
        ];
        return against.Length == 0
            ? null
            : $"The marker of {Wording.Names(against.SelectMany(factors => factors).Distinct())} is so weak that the "
                + $"factor points the other way in {against.Length} of the {what}. Do not trust its unstandardised "
                + "estimates or their errors: put a stronger indicator first, or use std.lv = TRUE.";
    }

    public double[] Weights(ParameterTable table) =>
        [
            .. table.Parameters.Select(row =>
                row.Op == Operator.Loading ? weights.GetValueOrDefault((row.Lhs, row.Rhs, row.Group)) : 0
            ),
        ];
}
