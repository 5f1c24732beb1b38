using System.Globalization;
using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>Reads a lavaan parameter table, also one whose column types a trip through CSV has changed.</summary>
internal sealed class ParameterTableReader
{
    private readonly Dictionary<string, Column> columns = [];
    private readonly List<Parameter> rows = [];
    private readonly List<string> plabels = [];
    private readonly List<double> freeNumbers = [];
    private readonly List<Relation> relations = [];
    private readonly Dictionary<(Cell, int Group), int> lineOfCell = [];
    private readonly Dictionary<string, int> groupOfName = [];
    private readonly List<string> levels = [];
    private long relationLength;
    private int line;

    private ParameterTableReader(Table table)
    {
        foreach (Column column in table.Columns)
        {
            if (column.Length != table.Rows || (!columns.TryAdd(column.Name, column) && column.Name.Length > 0))
            {
                throw new SemException(
                    $"The column '{column.Name}' of the parameter table is a duplicate, "
                        + "or is not as long as the others. Correct the table."
                );
            }
        }

        if (Array.Find(["lhs", "op", "rhs", "free"], name => !columns.ContainsKey(name)) is string absent)
        {
            throw new SemException(
                $"The parameter table has no column '{absent}'. It needs at least lhs, op, rhs "
                    + "and free, as lavaan's parTable() gives them."
            );
        }
    }

    public static TabledModel Read(Table table)
    {
        var reader = new ParameterTableReader(table);
        if (table.Rows > ModelLimits.Rows)
        {
            throw new SemException($"In the parameter table, {ModelLimits.TooManyRows}");
        }

        reader.FindLevels(table.Rows);
        for (reader.line = 0; reader.line < table.Rows; reader.line++)
        {
            reader.ReadLine();
        }

        return reader.Model();
    }

    private void FindLevels(int lines)
    {
        for (; line < lines && columns.ContainsKey("level"); line++)
        {
            if (OperatorSymbols.Find(Name("op").Trim())?.IsRelation() == false && !levels.Contains(Optional("level")))
            {
                levels.Add(
                    levels.Count < 2
                        ? Optional("level")
                        : throw Error("models with more than two levels are not supported.")
                );
            }
        }

        if (levels is ["2" or "between", _])
        {
            levels.Reverse();
        }
    }

    private SemException Error(string problem) => new($"Row {line + 1} of the parameter table: {problem}");

    private string Text(string name)
    {
        if (!columns.TryGetValue(name, out Column? column) || double.IsNaN(column[line]))
        {
            return "";
        }

        if (column.IsCoded && !(column[line] >= 1 && column[line] <= column.Levels.Count))
        {
            throw Error($"the column '{name}' holds a code that is not among its levels. Correct the table.");
        }

        return column.Text(line) ?? "";
    }

    private string Name(string column) =>
        Text(column) is { Length: <= ModelLimits.NameLength } name
            ? name
            : throw Error($"the text in '{column}' is longer than the limit of 1,000 characters. Shorten it.");

    /// <summary>Text of a column in which R's NA may have been written out.</summary>
    private string Optional(string column) => Name(column) is string text and not "NA" ? text : "";

    private double Number(string name)
    {
        if (columns.TryGetValue(name, out Column? column) && !column.IsCoded)
        {
            return column[line];
        }

        return Name(name).Trim().ToUpperInvariant() switch
        {
            "" or "NA" => double.NaN,
            "TRUE" => 1,
            "FALSE" => 0,
            "INF" => double.PositiveInfinity,
            "-INF" => double.NegativeInfinity,
            string text
                when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) =>
                number,
            _ => throw Error($"the column '{name}' holds '{Text(name)}'. It must hold numbers."),
        };
    }

    private void ReadLine()
    {
        string symbol = Name("op").Trim();
        Operator op = OperatorSymbols.Find(symbol)
            ?? throw Error(
                $"the operator '{symbol}' is not supported. The operators are =~, ~, ~~, ~1, |, ~*~, :=, ==, < and >."
            );
        if (op.IsRelation())
        {
            ReadRelation(op);
            return;
        }

        RefuseUnsupported();
        Parameter row = ReadCell(op == Operator.Regression && Name("rhs") == "1" ? Operator.Intercept : op);
        if (row.Cell.Fault(row is { Free: false, Value: 0 }) is string fault)
        {
            throw Error(fault);
        }

        if (!lineOfCell.TryAdd((row.Cell.Key, row.Group), line))
        {
            throw Error(
                $"'{row.PlainName}' is a duplicate of row {lineOfCell[(row.Cell.Key, row.Group)] + 1}. " + "Remove one."
            );
        }

        rows.Add(row);
        plabels.Add(ReadPlabel());
        freeNumbers.Add(Number("free"));
    }

    private string ReadPlabel() =>
        Optional("plabel") is string plabel
        && (plabel.Length == 0 || (plabel.All(Characters.IsInName) && !plabel.TrimStart('.').Take(1).Any(char.IsDigit)))
            ? plabel
            : throw Error($"'{Name("plabel")}' is not a plabel. Write one such as .p1., or leave it empty.");

    private void ReadRelation(Operator op)
    {
        string left = op == Operator.Definition ? $"`{Name("lhs").Trim('`')}`" : Text("lhs");
        string right = Text("rhs");
        if ((relationLength += left.Length + right.Length) > ModelLimits.TextBytes)
        {
            throw Error("the definitions and constraints are longer than the limit of 10 MB. Shorten them.");
        }

        relations.Add(
            new(
                ExpressionParser.Parse(left, $"lhs in row {line + 1} of the parameter table"),
                op,
                ExpressionParser.Parse(right, $"rhs in row {line + 1} of the parameter table")
            )
        );
    }

    private void RefuseUnsupported()
    {
        foreach (string column in (ReadOnlySpan<string>)["efa", "rv", "prior"])
        {
            if (Optional(column).Length > 0)
            {
                throw Error($"{column}() is not supported. Use a model without it.");
            }
        }
    }

    private Parameter ReadCell(Operator op)
    {
        (string lhs, string rhs) = (Name("lhs"), op == Operator.Intercept ? "" : Name("rhs"));
        if (lhs.Length == 0 || (rhs.Length == 0 && op != Operator.Intercept))
        {
            throw Error($"'{(lhs.Length == 0 ? "lhs" : "rhs")}' is empty. Name a variable there.");
        }

        double free = Number("free");
        if (!double.IsInteger(free) || free < 0)
        {
            throw Error("'free' must be 0 for a fixed parameter, or a positive whole number for a free one.");
        }

        var row = new Parameter(lhs, op, rhs, ReadGroup())
        {
            Free = free > 0,
            Value = free > 0 ? FirstNumber("est", "start", "ustart") : FirstNumber("ustart", "est", "start"),
            Label = Optional("label"),
            User = Number("user") != 0,
            Exogenous = free == 0 && Number("exo") > 0 && op is Operator.Covariance or Operator.Intercept,
        };
        if (row is { Free: false, Exogenous: false, Value: double.NaN })
        {
            // Without that column lavaan takes 0, which nobody means for a marker or a factor's variance.
            return !columns.ContainsKey("ustart") && op is not (Operator.Loading or Operator.Scale) && !row.IsVariance
                ? row with
                {
                    Value = 0,
                }
                : throw Error($"'{row.PlainName}' is fixed, but has no value. Give one in the column 'ustart'.");
        }

        return row.Free ? WithBounds(row) : row;
    }

    private Parameter WithBounds(Parameter row)
    {
        double lower = double.MaxNumber(Number("lower"), double.NegativeInfinity);
        double upper = double.MinNumber(Number("upper"), double.PositiveInfinity);
        if (lower > upper || double.IsPositiveInfinity(lower) || double.IsNegativeInfinity(upper))
        {
            throw Error("no value lies between the lower and the upper bound. Correct them.");
        }

        return lower == upper ? row with { Free = false, Value = lower } : row with { Lower = lower, Upper = upper };
    }

    private double FirstNumber(params ReadOnlySpan<string> names)
    {
        foreach (string name in names)
        {
            if (Number(name) is double number and not double.NaN)
            {
                return double.IsFinite(number) ? number : throw Error($"'{name}' is infinite. Give a finite number.");
            }
        }

        return double.NaN;
    }

    /// <summary>Groups are numbered from 1, or named; names count in their order of appearance.</summary>
    private int ReadGroup()
    {
        if (levels.Count == 2)
        {
            return Optional("group") is "" or "1"
                ? levels.IndexOf(Optional("level"))
                : throw Error("two-level models with groups are not supported.");
        }

        string column = columns.ContainsKey("group") ? "group" : "block";
        string name = columns.ContainsKey(column) ? Optional(column) : "1";
        if (
            !double.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && name.Length > 0
        )
        {
            groupOfName.TryAdd(name, groupOfName.Count);
            return groupOfName[name];
        }

        return double.IsInteger(number) && number is >= 1 and <= ModelLimits.Rows
            ? (int)number - 1
            : throw Error($"'{column}' must be a whole number from 1.");
    }

    private TabledModel Model()
    {
        var labels = new RowLabels(plabels);
        List<(int, int)> ties = SharedFreeNumbers();
        var written = new List<Relation>();
        foreach (Relation relation in relations)
        {
            RequirePlabels(relation.Left, labels);
            RequirePlabels(relation.Right, labels);
            (int a, int b) = (FreeRow(relation.Left, labels), FreeRow(relation.Right, labels));
            if (relation.Op == Operator.Equal && a >= 0 && b >= 0)
            {
                ties.Add((a, b));
            }
            else
            {
                written.Add(relation);
            }
        }

        return written.Count <= ModelLimits.Relations
            ? new([.. rows], new(ties, written, labels) { HasLevels = levels.Count == 2 })
            : throw new SemException($"In the parameter table, {ModelLimits.TooManyRelations}");
    }

    /// <summary>A position must not stand in for a lost plabel: rows may have been sorted or removed.</summary>
    private void RequirePlabels(Expression side, RowLabels labels)
    {
        foreach (Step step in side.Steps)
        {
            if (labels.Find(step.Name ?? "", rows.Count) is int row and >= 0 && plabels[row].Length == 0)
            {
                throw side.PlaceOf(step)
                    .Error(
                        $"no row has the plabel '{step.Name}'. Keep the column 'plabel' "
                            + "of the table, or remove this row."
                    );
            }
        }
    }

    private int FreeRow(Expression side, RowLabels labels) =>
        labels.Find(side.Name ?? "", rows.Count) is int row and >= 0 && rows[row].Free ? row : -1;

    /// <summary>Rows with one number in "free" are one parameter, unless that column only says yes or no.</summary>
    private List<(int, int)> SharedFreeNumbers()
    {
        var ties = new List<(int, int)>();
        var firstOfNumber = new Dictionary<double, int>();
        bool isNumbered = freeNumbers.Exists(number => number > 1);
        for (int i = 0; isNumbered && i < rows.Count; i++)
        {
            if (freeNumbers[i] == 0 || firstOfNumber.TryAdd(freeNumbers[i], i))
            {
                continue;
            }

            // Users often free a row of a lavaan table by writing 1, and mean no equality by it.
            int first = firstOfNumber[freeNumbers[i]];
            if (
                freeNumbers[i] == 1
                && plabels[i].Length + plabels[first].Length > 0
                && (rows[i].Label.Length == 0 || rows[first].Label.Length == 0)
            )
            {
                throw new SemException(
                    $"In the parameter table, '{rows[first].PlainName}' and '{rows[i].PlainName}' "
                        + "both have free = 1. Give them one label if they are equal, or else different numbers."
                );
            }

            ties.Add((first, i));
        }

        return ties;
    }
}
