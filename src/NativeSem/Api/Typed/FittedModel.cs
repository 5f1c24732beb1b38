using System.Text.Json.Nodes;

namespace NativeSem;

/// <summary>
/// One row of a model's estimates. A fixed parameter has an error of 0, and one without an error NaN.
/// </summary>
/// <param name="Lhs">The left side, as in the syntax.</param>
/// <param name="Op">The operator: =~, ~, ~~, ~1, | or :=.</param>
/// <param name="Rhs">The right side.</param>
/// <param name="Group">The group, from 1; 0 for a defined parameter.</param>
/// <param name="Label">The label, or an empty string.</param>
/// <param name="Value">The estimate.</param>
/// <param name="Se">Its standard error.</param>
/// <param name="PValue">The two-sided p value of its being 0.</param>
/// <param name="Lower">The lower limit of its 95% interval.</param>
/// <param name="Upper">The upper limit.</param>
public sealed record ParameterEstimate(
    string Lhs,
    string Op,
    string Rhs,
    int Group,
    string Label,
    double Value,
    double Se,
    double PValue,
    double Lower,
    double Upper
)
{
    /// <summary>1 within clusters and 2 between them; 0 for a defined parameter, or a model without levels.</summary>
    public int Level { get; init; }
}

/// <summary>A fit. It borrows the data, which must not change while it is in use.</summary>
public sealed class FittedModel
{
    private readonly TableSet data;

    internal FittedModel(TableSet tables, TableSet data) => (Tables, this.data) = (tables, data);

    /// <summary>Everything that the fit gave, as docs/operations.md lists it.</summary>
    public TableSet Tables { get; }

    /// <summary>Whether the estimates are an optimum. If not, do not report them.</summary>
    public bool Converged => Tables["fit"].Number("converged") == 1;

    /// <summary>False if there is a negative variance or the like.</summary>
    public bool Admissible => Tables["fit"].Number("admissible") == 1;

    /// <summary>What a user must know, and why any number is NaN.</summary>
    public IReadOnlyList<string> Warnings => Tables["warnings"].Texts();

    /// <summary>The parameters, then the defined ones.</summary>
    public IReadOnlyList<ParameterEstimate> Estimates => Rows(Tables["estimates"], "est");

    /// <summary>The tests and indices by their names in the manual, such as "rmsea.corrected".</summary>
    public IReadOnlyDictionary<string, double> Measures =>
        Tables["measures"].Texts().Zip(Tables["measures"]["value"].Values.ToArray()).ToDictionary();

    /// <summary>The fully standardised estimates.</summary>
    public IReadOnlyList<ParameterEstimate> Standardized() => Rows(Ask("standardized")["standardized"], "est.std");

    /// <summary>The report as text.</summary>
    public string Summary() => string.Join('\n', Ask("summary")["summary"].Texts());

    /// <summary>Runs any follow-up of docs/operations.md on this fit, such as "modindices".</summary>
    public TableSet Ask(string operation, JsonObject? options = null, CancellationToken cancellation = default) =>
        Sem.Run(operation, options ?? [], [.. Tables.Prefixed("fit1/"), .. data.Prefixed("fit1/")], cancellation);

    private static ParameterEstimate[] Rows(Table table, string value) =>
        [
            .. Enumerable
                .Range(0, table.Rows)
                .Select(row =>
                {
                    string Text(string column) => table[column].Text(row) ?? "";
                    double Number(string column) => table[column][row];
                    return new ParameterEstimate(
                        Text("lhs"),
                        Text("op"),
                        Text("rhs"),
                        (int)Number("group"),
                        Text("label"),
                        Number(value),
                        Number("se"),
                        Number("pvalue"),
                        Number("ci.lower"),
                        Number("ci.upper")
                    )
                    {
                        Level = (int)(table.Find("level")?[row] ?? 0),
                    };
                }),
        ];
}
