using System.Globalization;
using NativeSem.Model;

namespace NativeSem.Tests.Syntax;

/// <summary>
/// Damaged input is either refused with a <see cref="SemException"/>, or gives a model that survives a round trip.
/// The environment variable NATIVESEM_FUZZ sets the count of inputs in each test.
/// </summary>
public sealed class ModelFuzzTests
{
    private static readonly int Count = int.Parse(
        Environment.GetEnvironmentVariable("NATIVESEM_FUZZ") ?? "5000",
        CultureInfo.InvariantCulture
    );

    private static readonly string[] Pieces =
    [
        .. "=~ ~ ~~ ~1 | ~*~ := == < > <~ + - * / ^ ** ( ) , ? ; : # ! ` ' \" = . 0 1 2 .5 1e999 1e-".Split(' '),
        .. "c( start( label( equal( lower( upper( exp( log( mean( a b d f x1 x2 u1 t1 t2".Split(' '),
        .. "NA Inf pi .p2. .p0. NA* a* 0*".Split(' '),
        "\n",
        "\r",
        " ",
        "",
        "\0",
        "\uD800",
        "\u00A0",
        "\u2212",
        "語",
        "'f=~x2'",
        "c(a, b)*",
        "\nd := a\n",
        "\na == b\n",
    ];

    private static readonly double[] Numbers =
    [
        0,
        1,
        2,
        3,
        -1,
        0.5,
        1e9,
        1e300,
        double.NaN,
        double.PositiveInfinity,
        double.NegativeInfinity,
    ];

    [Fact]
    public void Damaged_syntax_is_refused_or_expanded() => Fuzz(1, random =>
        {
            ModelCase model = Pick(random, ModelCases.All);
            string text = Damage(random, model.Syntax);
            return (text, model.Defaults, () => Models.Expand(text, model.Defaults));
        });

    [Fact]
    public void Damaged_expressions_are_refused_or_compiled() => Fuzz(2, random =>
        {
            string text = $"y ~ a*x1 + b*x2\n{Pick(random, ["d :=", "a ==", "b >"])} {Expression(random, 4)}";
            text = random.Next(2) == 0 ? text : Damage(random, text);
            return (text, new(), () => Models.Expand(text));
        });

    [Fact]
    public void Damaged_tables_are_refused_or_read()
    {
        Table[] tables = [.. ModelCases.All.Select(model => Models.Expand(model.Syntax, model.Defaults).Written())];
        Fuzz(3, random =>
        {
            int id = random.Next(tables.Length);
            List<Column> columns = [.. tables[id].Columns];
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                int j = random.Next(columns.Count);
                columns[j] = Damage(random, columns[j]);
            }

            ModelDefaults defaults = ModelCases.All[id].Defaults with { Means = random.Next(2) == 0 };
            return ($"a table of case {id}", defaults, () =>
                ModelSource.FromTable(new("model", columns)).Expand(defaults)
            );
        });
    }

    private static void Fuzz(
        int seed,
        Func<Random, (string Input, ModelDefaults Defaults, Func<ParameterTable> Read)> draw
    )
    {
        var random = new Random(seed);
        int accepted = 0;
        for (int i = 0; i < Count; i++)
        {
            (string input, ModelDefaults defaults, Func<ParameterTable> read) = draw(random);
            ParameterTable? table = null;
            Exception? error = Record.Exception(() => table = read());
            if (table is not null)
            {
                accepted++;
                error = Record.Exception(() => Use(table, defaults));
            }

            Assert.True(error is null || (table is null && error is SemException), $"Input {i}: {input}\n{error}");
        }

        Assert.InRange(accepted, Count / 50, Count - Count / 50);
    }

    private static void Use(ParameterTable table, ModelDefaults defaults)
    {
        Assert.All(table.Parameters, row => Assert.True(row.Free || row.Exogenous || double.IsFinite(row.Value)));
        double[] values = [.. table.Parameters.Select(_ => 0.5)];
        foreach (
            ParameterFunction function in table
                .Definitions.Select(definition => definition.Function)
                .Concat(table.Constraints.Select(constraint => constraint.Function))
        )
        {
            Assert.Equal(function.Evaluate(values), function.Evaluate(values, new double[function.Rows.Count]));
        }

        Assert.Equal(table.Coordinate, ModelSource.FromTable(table.Written()).Expand(defaults).Coordinate);
    }

    private static T Pick<T>(Random random, IReadOnlyList<T> items) => items[random.Next(items.Count)];

    private static string Expression(Random random, int depth) =>
        random.Next(depth == 0 ? 1 : 4) switch
        {
            0 => Pick(random, ["a", "b", "0", "2", "pi", "1e308", ".p3."]),
            1 => $"{Pick(random, ["-", "", "log", "qnorm", "pnorm", "atanh", "max"])}({Expression(random, depth - 1)})",
            _ => Expression(random, depth - 1)
                + Pick(random, ["+", "-", "*", "/", "^"])
                + Expression(random, depth - 1),
        };

    private static string Damage(Random random, string text)
    {
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int at = random.Next(text.Length + 1);
            text = text[..at] + Pick(random, Pieces) + text[Math.Min(text.Length, at + random.Next(3))..];
        }

        return text;
    }

    private static Column Damage(Random random, Column column)
    {
        double[] values = column.Values.ToArray();
        int row = random.Next(values.Length);
        switch (random.Next(8))
        {
            case 0:
                return column with { Name = Pick(random, ["other", "level", "group", "efa", "lower", "upper"]) };
            case 1:
                return column with { Kind = column.IsCoded ? ColumnKind.Number : ColumnKind.Factor };
            case < 5 when column.IsCoded:
                values[row] = column.Levels.Count + 1;
                return column with { Values = values, Levels = [.. column.Levels, Pick(random, Pieces)] };
            default:
                values[row] = Pick(random, random.Next(2) == 0 ? Numbers : values);
                return column with { Values = values };
        }
    }
}
