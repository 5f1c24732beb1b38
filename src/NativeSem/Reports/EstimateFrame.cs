using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Reports;

/// <summary>Frames with a row for each parameter that is shown, and then for each defined one.</summary>
internal sealed class EstimateFrame(ParameterTable table)
{
    private readonly int[] shown =
    [
        .. Enumerable
            .Range(0, table.Parameters.Count + table.Definitions.Count)
            .Where(i => i >= table.Parameters.Count || !table.Parameters[i].Hidden),
    ];

    /// <summary>lhs, op, rhs, group and label. Defined parameters are in group 0, as in lavaan.</summary>
    public Column[] Keys() =>
        [
            Column.OfTexts("lhs", Cells(row => row.Lhs, definition => definition.Name)),
            Column.OfTexts("op", Cells(row => row.Op.Symbol(), _ => Operator.Definition.Symbol())),
            Column.OfTexts("rhs", Cells(row => row.Rhs, definition => definition.Text)),
            Column.OfWholes("group", Cells(row => row.Group + 1, _ => 0)),
            Column.OfTexts("label", Cells(row => row.Label, definition => definition.Name)),
        ];

    public Column Numbers(string name, Func<int, double> cell) =>
        Column.OfNumbers(name, Array.ConvertAll(shown, i => cell(i)));

    /// <summary>The estimates with their tests and intervals; t tests if they have degrees of freedom.</summary>
    /// <param name="name">The name of the column of estimates.</param>
    /// <param name="estimates">By row, then by definition.</param>
    /// <param name="level">The intervals' coverage.</param>
    /// <param name="pooled">Whether to add t, df and fmi.</param>
    /// <param name="limits">Intervals from draws, in place of the symmetric ones.</param>
    public List<Column> Inference(
        string name,
        Estimate[] estimates,
        double level,
        bool pooled,
        DrawSummary[]? limits = null
    )
    {
        double[] margin = Array.ConvertAll(estimates, estimate => estimate.Margin(level));
        List<Column> columns =
        [
            .. Keys(),
            Numbers(name, i => estimates[i].Value),
            Numbers("se", i => estimates[i].Se),
            Numbers("z", i => estimates[i].Ratio),
            Numbers("pvalue", i => estimates[i].PValue),
            Numbers("ci.lower", i => limits?[i].Lower ?? (estimates[i].Value - margin[i])),
            Numbers("ci.upper", i => limits?[i].Upper ?? (estimates[i].Value + margin[i])),
        ];
        if (pooled)
        {
            columns.AddRange(
                Numbers("t", i => estimates[i].Ratio),
                Numbers("df", i => estimates[i].Df),
                Numbers("fmi", i => estimates[i].Fmi)
            );
        }

        return columns;
    }

    private IEnumerable<T> Cells<T>(Func<Parameter, T> ofRow, Func<Definition, T> ofDefinition) =>
        shown.Select(i =>
            i < table.Parameters.Count
                ? ofRow(table.Parameters[i])
                : ofDefinition(table.Definitions[i - table.Parameters.Count])
        );
}
