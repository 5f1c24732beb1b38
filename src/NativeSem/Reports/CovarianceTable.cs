using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Reports;

/// <summary>
/// The covariance of the free rows as a fit stores it: whole, or for many groups in the form of
/// <see cref="GroupedCovariance"/>, whose size is linear in their number.
/// </summary>
internal static class CovarianceTable
{
    public const string Compact = "vcov.compact";

    /// <summary>With no more free rows than this, the whole matrix is a trifle.</summary>
    private const int FewRows = 1000;

    public static int[] FreeRows(ParameterTable table) =>
        [
            .. Enumerable
                .Range(0, table.Parameters.Count)
                .Where(row => table.Parameters[row] is { Free: true, Hidden: false }),
        ];

    public static Table Whole(ParameterEstimates estimates)
    {
        (int[] free, HashSet<int> undetermined) = (FreeRows(estimates.Table), [.. estimates.Undetermined]);
        (string[] names, bool[] open) = (
            [.. free.Select(estimates.Table.NameOf)],
            [.. free.Select(undetermined.Contains)]
        );
        Matrix? cells = estimates.Covariance;
        return Table.OfMatrix("vcov", names, names, (i, j) =>
            open[i] || open[j] || cells is null ? double.NaN : cells[free[j], free[i]]
        );
    }

    /// <summary>The compact table if it saves much, or else the whole one.</summary>
    public static Table Smaller(ParameterEstimates estimates)
    {
        (ParameterTable table, GroupedCovariance? spread) = (estimates.Table, estimates.Spread?.Value);
        int[] free = FreeRows(table);
        int[][] groups = Groups(table, free);
        int width = spread is null ? 1 : groups.Select(rows => rows.Length).DefaultIfEmpty().Max(),
            border = spread?.Left.Columns ?? 0;
        if (
            free.Length <= FewRows
            || 2 * (width + (2 * border)) > free.Length
            || spread?.Blocks.Any(block =>
                block.Rows.Any(row => table.Parameters[row].Group != table.Parameters[block.Rows[0]].Group)
            ) == true
        )
        {
            return Whole(estimates);
        }

        var cells = new Matrix(table.Parameters.Count, width + (2 * border));
        foreach ((int[] rows, Matrix block) in spread?.Blocks ?? [])
        {
            int[] places = [.. Enumerable.Range(0, rows.Length).Where(i => Array.BinarySearch(free, rows[i]) >= 0)];
            cells.AddAt([.. places.Select(i => rows[i])], Vectors.Places(places.Length), block.Select(places));
        }

        spread?.Left.CopyTo(cells.Block(0, width, cells.Rows, border));
        spread?.Right.CopyTo(cells.Block(0, width + border, cells.Rows, border));
        foreach (int row in spread is null ? free : estimates.Undetermined)
        {
            cells.Row(row).Fill(double.NaN);
        }

        IEnumerable<string> Names(string prefix, int count) => Enumerable.Range(1, count).Select(j => $"{prefix}{j}");
        return Table.OfMatrix(
            Compact,
            [.. free.Select(table.NameOf)],
            [.. Names("own", width), .. Names("left", border), .. Names("right", border)],
            (i, j) => cells[free[i], j]
        );
    }

    /// <summary>Estimates with the covariance in either table, or null if that does not match the model.</summary>
    public static ParameterEstimates? Read(ParameterTable table, double[] values, Table stored)
    {
        (int[] free, bool compact) = (FreeRows(table), stored.Name == Compact);
        int[][] groups = compact ? Groups(table, free) : [free];
        int border = compact
                ? stored.Columns.Count(column => column.Name.StartsWith("left", StringComparison.Ordinal))
                : 0,
            width = stored.Columns.Count - 1 - (2 * border);
        if (stored.Rows != free.Length || (compact ? width < 1 : width != free.Length))
        {
            return null;
        }

        HashSet<int> open = [.. free.Where((_, i) => double.IsNaN(stored.Columns[compact ? 1 : i + 1][i]))];
        if (open.Count == free.Length && free.Length > 0)
        {
            return new(table, values, null);
        }

        int[] places = [.. values.Select((_, row) => open.Contains(row) ? -1 : Array.BinarySearch(free, row))];
        double Cell(int row, int column) => places[row] < 0 ? 0 : stored.Columns[column + 1][places[row]];
        GroupedCovariance Spread() =>
            new(
                [
                    .. groups.Select(rows =>
                        (
                            rows,
                            Matrix.Of(rows.Length, rows.Length, (j, i) => places[rows[j]] < 0 ? 0 : Cell(rows[i], j))
                        )
                    ),
                ],
                Matrix.Of(values.Length, border, (row, j) => Cell(row, width + j)),
                Matrix.Of(values.Length, border, (row, j) => Cell(row, width + border + j))
            );
        return groups.Any(rows => rows.Length > width)
            ? null
            : new(table, values, new(Spread)) { Undetermined = [.. open.Order()] };
    }

    private static int[][] Groups(ParameterTable table, int[] free) =>
        [.. free.GroupBy(row => table.Parameters[row].Group).Select(rows => rows.ToArray())];
}
