using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Reports;

/// <summary>Frames with a row for each parameter that is shown, and then for each defined one.</summary>
internal static class EstimateFrame
{
    /// <summary>lhs, op, rhs, group and label. Defined parameters are in group 0, as in lavaan.</summary>
    public static Frame<int> Of(string name, ParameterTable table)
    {
        int rows = table.Parameters.Count;
        Func<int, T> Cell<T>(Func<Parameter, T> ofRow, Func<Definition, T> ofDefinition) =>
            i => i < rows ? ofRow(table.Parameters[i]) : ofDefinition(table.Definitions[i - rows]);
        return new Frame<int>(
            name,
            [
                .. Enumerable
                    .Range(0, rows + table.Definitions.Count)
                    .Where(i => i >= rows || !table.Parameters[i].Hidden),
            ]
        )
            .Text("lhs", Cell(row => row.Lhs, definition => definition.Name))
            .Text("op", Cell(row => row.Op.Symbol(), _ => Operator.Definition.Symbol()))
            .Text("rhs", Cell(row => row.Rhs, definition => definition.Text))
            .Block(table, Cell(row => row.Group + 1, _ => 0))
            .Text("label", Cell(row => row.Label, definition => definition.Name));
    }

    /// <summary>The column group, and for a two-level model the column level.</summary>
    public static Frame<T> Block<T>(this Frame<T> frame, ParameterTable table, Func<T, int> number) =>
        table.HasLevels
            ? frame.Whole("group", item => Math.Min(number(item), 1)).Whole("level", number)
            : frame.Whole("group", number);

    /// <summary>Adds the estimates with their tests and intervals; t tests if they have degrees of freedom.</summary>
    /// <param name="frame">The keys.</param>
    /// <param name="name">The name of the column of estimates.</param>
    /// <param name="estimates">By row, then by definition.</param>
    /// <param name="level">The intervals' coverage.</param>
    /// <param name="pooled">Whether to add t, df and fmi.</param>
    /// <param name="limits">Intervals from draws, in place of the symmetric ones.</param>
    public static Frame<int> Inference(
        this Frame<int> frame,
        string name,
        Estimate[] estimates,
        double level,
        bool pooled,
        DrawSummary[]? limits
    )
    {
        double[] margin = Array.ConvertAll(estimates, estimate => estimate.Margin(level));
        return frame
            .Number(name, i => estimates[i].Value)
            .Number("se", i => estimates[i].Se)
            .Number("z", i => estimates[i].Ratio)
            .Number("pvalue", i => estimates[i].PValue)
            .Number("ci.lower", i => limits?[i].Lower ?? (estimates[i].Value - margin[i]))
            .Number("ci.upper", i => limits?[i].Upper ?? (estimates[i].Value + margin[i]))
            .Number("t", i => estimates[i].Ratio, pooled)
            .Number("df", i => estimates[i].Df, pooled)
            .Number("fmi", i => estimates[i].Fmi, pooled);
    }
}
