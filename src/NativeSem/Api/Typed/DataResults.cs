namespace NativeSem;

/// <summary>The saturated moments of incomplete data. One that the data do not determine is NaN.</summary>
public sealed class SaturatedEstimates
{
    internal SaturatedEstimates(TableSet tables) => Tables = tables;

    /// <summary>Everything that the call gave, as docs/operations.md lists it.</summary>
    public TableSet Tables { get; }

    /// <summary>The variables, in the order of the tables.</summary>
    public IReadOnlyList<string> Variables => Tables["mean"].Texts();

    /// <summary>The groups; one empty label if there are none.</summary>
    public IReadOnlyList<string> Groups => Tables["groups"].Texts();

    /// <summary>The log-likelihood of all rows.</summary>
    public double LogLikelihood => Tables["saturated"].Number("loglik");

    /// <summary>What a user must know, and why any number is NaN.</summary>
    public IReadOnlyList<string> Warnings => Tables["warnings"].Texts();

    /// <summary>A variable's mean, in the group at that place of <see cref="Groups"/>.</summary>
    public double Mean(string variable, int group = 0) => Tables.All("mean")[group]["value"][Place(variable)];

    /// <summary>The covariance of two variables, which divides by the number of rows.</summary>
    public double Covariance(string first, string second, int group = 0) =>
        Tables.All("cov")[group].Columns[Place(first) + 1][Place(second)];

    private int Place(string variable) =>
        Array.IndexOf(Tables["mean"].Texts(), variable) is int place and >= 0
            ? place
            : throw new SemException($"There is no variable '{variable}'.");
}

/// <summary>Imputed data sets. They borrow the data's other columns.</summary>
public sealed class Imputations
{
    private readonly Table data;

    internal Imputations(Table data, TableSet tables) => (this.data, Tables) = (data, tables);

    /// <summary>Everything that the call gave, as docs/operations.md lists it.</summary>
    public TableSet Tables { get; }

    /// <summary>The data with the missing values filled, once for each imputation.</summary>
    public IReadOnlyList<Table> Completed =>
        [
            .. Tables
                .All("imputed")
                .Select(imputed =>
                    data with
                    {
                        Columns = [.. data.Columns.Select(column => imputed.Find(column.Name) ?? column)],
                    }
                ),
        ];

    /// <summary>What a user must know.</summary>
    public IReadOnlyList<string> Warnings => Tables["warnings"].Texts();

    /// <summary>The report as text.</summary>
    public string Summary() => string.Join('\n', Tables["summary"].Texts());
}
