using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>A variable x:z that is no column stands for the product of two.</summary>
internal static class Products
{
    /// <summary>The columns that give the variables.</summary>
    public static IEnumerable<string> Sources(IEnumerable<string> variables, IReadOnlyCollection<string> available) =>
        variables
            .SelectMany(name => Parts(name) is string[] parts && !available.Contains(name) ? parts : [name])
            .Distinct();

    /// <summary>The table with the products among the variables. One is missing where a part is.</summary>
    public static Table Add(Table data, IEnumerable<string> variables, Codebook book)
    {
        Column Product(string name)
        {
            Column[] parts =
            [
                .. NumericColumns.Find(data, Parts(name)!).Select(part => NumericColumns.Clean(book.Apply(part))),
            ];
            double[] values = new double[data.Rows];
            Vectors.Multiply(values, parts[0].Values.Span, parts[1].Values.Span);
            return Column.OfNumbers(name, values);
        }

        Column[] added =
        [
            .. variables.Where(name => Parts(name) is not null && data.Find(name) is null).Select(Product),
        ];
        return added.Length == 0 ? data : data with { Columns = [.. data.Columns, .. added] };
    }

    /// <summary>What a fit assumes of incomplete products, or null if there are none.</summary>
    public static string? Note(IEnumerable<string> variables, IEnumerable<string> incomplete) =>
        variables.Intersect(incomplete).Where(name => Parts(name) is not null).ToArray() is { Length: > 0 } products
            ? $"The product {Wording.Names(products)} is missing where a part is, and is treated as just another "
                + "normal variable. That is unbiased if values are missing completely at random, and can be biased if "
                + "they are only missing at random."
            : null;

    private static string[]? Parts(string name) =>
        name.Contains(':') && name.Split(':') is [{ Length: > 0 }, { Length: > 0 }] parts ? parts : null;
}
