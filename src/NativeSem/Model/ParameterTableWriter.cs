using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>Writes a parameter table in the layout of lavaan's parTable().</summary>
internal sealed class ParameterTableWriter(Parameter[] rows, RowLinks links)
{
    /// <summary>lavaan's mark, in the column "user", for the == rows that it derives from labels.</summary>
    private const int Derived = 2;

    public Table Write(string name, double[] start, double[] est, double[] se, double[] definedEst, double[] definedSe)
    {
        List<Line> lines = [.. CellLines(start, est, se), .. RelationLines(definedEst, definedSe), .. TieLines()];
        Column Numbers(string title, Func<Line, double> cell) => Column.OfNumbers(title, lines.Select(cell).ToArray());
        Column Wholes(string title, Func<Line, int> cell) => Column.OfWholes(title, lines.Select(cell));
        Column Texts(string title, Func<Line, string> cell) => Column.OfTexts(title, lines.Select(cell));

        int freeCount = 0;
        Column[] bounds = Array.Exists(rows, row => row.IsBounded && !row.Hidden)
            ? [Numbers("lower", line => line.Lower), Numbers("upper", line => line.Upper)]
            : [];
        return new(
            name,
            [
                Column.OfWholes("id", Enumerable.Range(1, lines.Count)),
                Texts("lhs", line => line.Lhs),
                Texts("op", line => line.Op.Symbol()),
                Texts("rhs", line => line.Rhs),
                Wholes("user", line => line.User),
                Wholes("block", line => line.Row?.Group + 1 ?? 0),
                Wholes("group", line => line.Row is null ? 0
                    : links.HasLevels ? 1
                    : line.Row.Group + 1),
                .. links.HasLevels ? [Wholes("level", line => line.Row?.Group + 1 ?? 0)] : (Column[])[],
                Wholes("free", line => line.Row is { Free: true } ? ++freeCount : 0),
                Numbers("ustart", line => line.Row is { Exogenous: false } row ? row.Value : double.NaN),
                Wholes("exo", line => line.Row is { Exogenous: true } ? 1 : 0),
                Texts("label", line => line.Label),
                Texts("plabel", line => line.Plabel),
                .. bounds,
                Numbers("start", line => line.Start),
                Numbers("est", line => line.Est),
                Numbers("se", line => line.Se),
            ]
        );
    }

    private IEnumerable<Line> CellLines(double[] start, double[] est, double[] se) =>
        Enumerable
            .Range(0, rows.Length)
            .Where(i => !rows[i].Hidden)
            .Select(i => new Line(
                rows[i].Lhs,
                rows[i].Op,
                rows[i].Rhs,
                rows[i].User ? 1 : 0,
                rows[i].Label,
                start[i],
                est[i],
                se[i]
            )
            {
                Row = rows[i],
                Plabel = links.Plabels[i],
            });

    private IEnumerable<Line> RelationLines(double[] definedEst, double[] definedSe)
    {
        int defined = 0;
        foreach ((Expression left, Operator op, Expression right) in links.Relations)
        {
            yield return op == Operator.Definition
                ? new(left.Name!, op, right.Text, 1, left.Name!, Est: definedEst[defined], Se: definedSe[defined++])
                : new(left.Text, op, right.Text, 1);
        }
    }

    private IEnumerable<Line> TieLines()
    {
        var classes = new EqualRows(rows, links.Ties, row => row.Free && !row.Hidden);
        return Enumerable
            .Range(0, rows.Length)
            .Where(row => classes.First(row) != row)
            .Select(row => new Line(links.Plabels[classes.First(row)], Operator.Equal, links.Plabels[row], Derived));
    }

    private sealed record Line(
        string Lhs,
        Operator Op,
        string Rhs,
        int User,
        string Label = "",
        double Start = 0,
        double Est = 0,
        double Se = 0
    )
    {
        public Parameter? Row { get; init; }

        public string Plabel { get; init; } = "";

        // lavaan gives a fixed row its value as both bounds.
        public double Lower =>
            Row is null ? double.NaN
            : Row.Free ? Row.Lower
            : Est;

        public double Upper =>
            Row is null ? double.NaN
            : Row.Free ? Row.Upper
            : Est;
    }
}
