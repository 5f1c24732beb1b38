using System.Collections.ObjectModel;

namespace NativeSem;

/// <summary>The tables that a call takes or gives, found by name. Several may share a name.</summary>
public sealed class TableSet : Collection<Table>
{
    public Table this[string name] => Find(name) ?? throw new SemException($"The table '{name}' is needed.");

    public Table? Find(string name) => this.FirstOrDefault(table => table.Name == name);

    public IReadOnlyList<Table> All(string name) => [.. this.Where(table => table.Name == name)];

    /// <summary>The tables whose names start with the prefix, without it.</summary>
    public TableSet Under(string prefix) =>
        [
            .. this.Where(table => table.Name.StartsWith(prefix, StringComparison.Ordinal))
                .Select(table => table with { Name = table.Name[prefix.Length..] }),
        ];

    /// <summary>The tables with the prefix before each name, as a follow-up call takes a fit.</summary>
    public TableSet Prefixed(string prefix) => [.. this.Select(table => table with { Name = prefix + table.Name })];

    /// <summary>
    /// If these hold the result of "impute" and no data, then also a table "data" for each imputation.
    /// </summary>
    internal TableSet WithCompletedData() =>
        Find("data") is null && Find("observed") is Table observed
            ?
            [
                .. this,
                .. All("imputed")
                    .Select(imputed =>
                        imputed.Rows == observed.Rows || imputed.Rows * observed.Rows == 0
                            ? new Table("data", [.. imputed.Columns, .. observed.Columns])
                            : throw new SemException("The tables 'imputed' and 'observed' differ in their rows.")
                    ),
            ]
            : this;
}
