using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>One equality among free parameters: of two rows, or else a constraint as it was written.</summary>
internal sealed record Equality(string Left, string Right, (int First, int Second) Rows, ParameterFunction? Function)
{
    /// <summary>In lavaan's order: the written ones, then each shared row against the first of its kind.</summary>
    /// <param name="table">The model.</param>
    /// <param name="groups">The labels of its groups.</param>
    public static List<Equality> All(ParameterTable table, IReadOnlyList<string> groups)
    {
        Parameter[] rows = [.. table.Parameters];
        var classes = new EqualRows(rows, table.Links.Ties, row => row.Free);
        var compiler = new FunctionCompiler(rows, table.Links.Plabels, table.Links.Relations);
        string Name(int row) =>
            (
                rows[row].Op == Operator.Intercept
                    ? $"{rows[row].Lhs} ~ 1"
                    : $"{rows[row].Lhs} {rows[row].Op.Symbol()} {rows[row].Rhs}"
            ) + (table.GroupCount > 1 ? $" [{groups[rows[row].Group]}]" : "");
        string Written(Expression side) =>
            side.Name is ['.', 'p', .., '.'] && compiler.RowOf(side) is int row and >= 0 ? Name(row) : side.Text;

        List<Equality> found = [];
        foreach (Relation relation in table.Links.Relations.Where(relation => relation.Op == Operator.Equal))
        {
            (int a, int b) = (compiler.RowOf(relation.Left), compiler.RowOf(relation.Right));
            if (a < 0 || b < 0 || (classes.First(a) != classes.First(b) && (rows[a].Free || rows[b].Free)))
            {
                found.Add(
                    new(
                        Written(relation.Left),
                        Written(relation.Right),
                        default,
                        compiler.Constraint(relation).Function
                    )
                );
            }
        }

        found.AddRange(
            Enumerable
                .Range(0, rows.Length)
                .Where(row => classes.First(row) != row)
                .OrderBy(classes.First)
                .Select(row => new Equality(Name(classes.First(row)), Name(row), (classes.First(row), row), null))
        );
        return found;
    }

    /// <summary>The same rows, each on its own.</summary>
    public static ParameterTable Without(ParameterTable table) =>
        new(
            [
                .. table.Parameters.Select(row =>
                    row with
                    {
                        Label = "",
                        Lower = double.NegativeInfinity,
                        Upper = double.PositiveInfinity,
                    }
                ),
            ],
            table.Observed,
            table.Latent,
            table.Covariates,
            table.GroupCount,
            new([], [], RowLabels.ByPosition)
        );

    /// <summary>The derivatives of left minus right, by row.</summary>
    public IEnumerable<(int Row, double Slope)> Slopes(double[] values)
    {
        double[] slopes = new double[Function?.Rows.Count ?? 0];
        Function?.Evaluate(values, slopes);
        return Function?.Rows.Zip(slopes) ?? [(Rows.First, 1), (Rows.Second, -1)];
    }
}
