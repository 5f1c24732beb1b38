namespace NativeSem.Reports;

/// <summary>Builds a frame with a row for each item, a column at a time.</summary>
internal sealed class Frame<T>(string name, IReadOnlyList<T> items)
{
    private readonly List<Column> columns = [];

    public static implicit operator Table(Frame<T> frame) => frame.ToTable();

    public Frame<T> Text(string column, Func<T, string?> cell) => Add(Column.OfTexts(column, items.Select(cell)));

    public Frame<T> Whole(string column, Func<T, int> cell) => Add(Column.OfWholes(column, items.Select(cell)));

    public Frame<T> Number(string column, Func<T, double> cell, bool wanted = true) =>
        wanted ? Add(Column.OfNumbers(column, items.Select(cell).ToArray())) : this;

    public Frame<T> Add(params IEnumerable<Column> more)
    {
        columns.AddRange(more);
        return this;
    }

    private Table ToTable() => new(name, columns);
}
