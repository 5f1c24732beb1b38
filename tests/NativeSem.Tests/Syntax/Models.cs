using System.Globalization;
using Microsoft.VisualBasic.FileIO;
using NativeSem.Model;

namespace NativeSem.Tests.Syntax;

/// <summary>Short ways to build, show and edit parameter tables.</summary>
internal static class Models
{
    public static ParameterTable Expand(string syntax, ModelDefaults? defaults = null) =>
        ModelSource.FromSyntax(syntax).Expand(defaults ?? new());

    public static string Refusal(string syntax, ModelDefaults? defaults = null) =>
        Assert.Throws<SemException>(() => Expand(syntax, defaults)).Message;

    public static Parameter Row(this ParameterTable table, string name) =>
        table.Parameters.Single(row => row.PlainName == name);

    public static int CoordinateOf(this ParameterTable table, string name) =>
        table.Coordinate[table.Parameters.ToList().IndexOf(table.Row(name))];

    /// <summary>All that a fit depends on, one line for each row, definition and constraint.</summary>
    public static string[] Describe(this ParameterTable table) =>
        [
            .. table.Parameters.Select(
                (row, i) =>
                    $"{row.PlainName} '{row.Label}' user={row.User} "
                    + (
                        row.Exogenous ? "exogenous"
                        : row.Free ? $"#{table.Coordinate[i]} in {row.Lower}..{row.Upper}"
                        : $"={row.Value}"
                    )
            ),
            .. table.Definitions.Select(definition => $"{definition.Name} := {definition.Text}"),
            .. table.Constraints.Select(constraint => constraint.Text),
            $"{string.Join(' ', table.Observed)}; {string.Join(' ', table.Latent)}; "
                + $"{string.Join(' ', table.Covariates)}",
        ];

    /// <summary>The table as it is handed out, with rough values in the place of estimates.</summary>
    public static Table Written(this ParameterTable table)
    {
        double[] values =
        [
            .. table.Parameters.Select(row =>
                row.Exogenous || !double.IsNaN(row.Value) ? row.Value
                : row.IsVariance || row.Op is NativeSem.Syntax.Operator.Loading ? 1
                : row.Cell.ThresholdNumber
            ),
        ];
        double[] defined = new double[table.Definitions.Count];
        return table.ToTable("partable", values, values, new double[values.Length], defined, defined);
    }

    public static string ToCsv(this Table table) =>
        string.Join(
            '\n',
            [
                string.Join(',', table.Columns.Select(column => column.Name)),
                .. Enumerable
                    .Range(0, table.Rows)
                    .Select(row =>
                        string.Join(
                            ',',
                            table.Columns.Select(column =>
                                column.IsCoded ? $"\"{column.Text(row)}\""
                                : double.IsNaN(column[row]) ? "NA"
                                : column[row].ToString("R", CultureInfo.InvariantCulture).Replace("Infinity", "Inf")
                            )
                        )
                    ),
            ]
        );

    /// <summary>Reads CSV as pandas does: empty cells are missing, and a column without text is numeric.</summary>
    public static Table FromCsv(string csv)
    {
        using var parser = new TextFieldParser(new StringReader(csv)) { Delimiters = [","] };
        var lines = new List<string[]>();
        while (parser.ReadFields() is string[] fields)
        {
            lines.Add(fields);
        }

        return new(
            "model",
            [.. lines[0].Select((name, j) => ReadColumn(name, [.. lines.Skip(1).Select(line => line[j])]))]
        );
    }

    private static Column ReadColumn(string name, string[] cells)
    {
        double?[] numbers = Array.ConvertAll(cells, cell => cell is "" or "NA" ? double.NaN
            : double.TryParse(cell.Replace("Inf", "Infinity"), CultureInfo.InvariantCulture, out double number) ? number
            : default(double?));
        return numbers.Contains(null)
            ? Column.OfTexts(name, cells.Select(cell => cell is "" or "NA" ? null : cell))
            : Column.OfNumbers(name, Array.ConvertAll(numbers, number => number!.Value));
    }
}
