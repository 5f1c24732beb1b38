using System.Runtime.InteropServices;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using NativeSem.Syntax;

namespace NativeSem.Native;

/// <summary>Checks the arguments of a C call and reads them into the core's types.</summary>
internal static unsafe class Input
{
    /// <summary>Room for the longest model, even if JSON spells each of its bytes with six.</summary>
    private const int MostTextBytes = 64 << 20;

    public static string Text(byte* text, string what) =>
        Decode(text, out string fault) ?? throw new SemException($"{what} {fault}.");

    /// <summary>The JSON options, with the model among them if it came as plain text.</summary>
    public static string? Options(byte* options, byte* model)
    {
        string json = options is null ? "" : Text(options, "The text of the options");
        if (model is null)
        {
            return json;
        }

        // Before it is copied: under a cap on memory, the copies of a long text would fail first.
        ModelLimits.CheckLength(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(model).Length, "the model");
        var escaped = JsonEncodedText.Encode(Text(model, "The model"), JavaScriptEncoder.UnsafeRelaxedJsonEscaping);
        return CountOptions(json) switch
        {
            null => json,
            0 => $$"""{"model":"{{escaped}}"}""",
            _ => $$"""{"model":"{{escaped}}",{{json.TrimStart()[1..]}}""",
        };
    }

    public static TableSet Tables(RawTable* tables, int count)
    {
        if (ArrayFault(tables, count, "tables") is string fault)
        {
            throw new SemException($"The call {fault}.");
        }

        TableSet set = [];
        for (int t = 0; t < count; t++)
        {
            set.Add(ReadTable(tables[t], t));
        }

        return set;
    }

    /// <summary>Null if the text is no JSON object: the core then refuses it in its own words.</summary>
    private static int? CountOptions(string json)
    {
        try
        {
            return string.IsNullOrWhiteSpace(json) ? 0 : JsonElement.Parse(json).GetPropertyCount();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private static Table ReadTable(in RawTable table, int index)
    {
        string name = Decode(table.Name, out string textFault)
            ?? throw new SemException($"The name of table {index + 1} {textFault}.");
        string? fault =
            table.Rows < 0 || table.Rows > Array.MaxLength ? $"has {table.Rows} rows, not 0 to {Array.MaxLength}"
            : table.Shape is < TableShape.Frame or > TableShape.Texts ? $"has the unknown shape {(int)table.Shape}"
            : ArrayFault(table.Columns, table.ColumnCount, "columns");
        if (fault is not null)
        {
            throw new SemException($"The table '{name}' {fault}.");
        }

        var columns = new List<Column>();
        for (int j = 0; j < table.ColumnCount; j++)
        {
            columns.Add(ReadColumn(table.Columns[j], (int)table.Rows, j, name));
        }

        return new(name, columns, table.Shape);
    }

    private static Column ReadColumn(in RawColumn column, int rows, int index, string table)
    {
        string name = Decode(column.Name, out string textFault)
            ?? throw new SemException($"The name of column {index + 1} of the table '{table}' {textFault}.");
        string? fault =
            column.Kind is < ColumnKind.Number or > ColumnKind.Ordered ? $"has the unknown kind {(int)column.Kind}"
            : column.Kind < ColumnKind.Text && column.LevelCount != 0 ? "has levels, but its kind is a number"
            : ArrayFault(column.Values, rows, "values") ?? ArrayFault(column.Levels, column.LevelCount, "levels");
        if (fault is not null)
        {
            throw new SemException($"The column '{name}' of the table '{table}' {fault}.");
        }

        var levels = new List<string>();
        for (int k = 0; k < column.LevelCount; k++)
        {
            levels.Add(
                Decode(column.Levels[k], out textFault)
                    ?? throw new SemException($"Level {k + 1} of the column '{name}' {textFault}.")
            );
        }

        return new(name, new BorrowedValues(column.Values, rows).Memory, column.Kind, levels);
    }

    private static string? ArrayFault(void* items, int count, string what) =>
        count < 0 ? $"has a negative number of {what}, {count}"
        : count > 0 && items is null ? $"has a null pointer for its {count} {what}"
        : null;

    private static string? Decode(byte* text, out string fault)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.CreateReadOnlySpanFromNullTerminated(text);
        fault =
            text is null ? "is a null pointer"
            : bytes.Length > MostTextBytes ? "is too long: the limit is 10 MB for a model and 64 MB for any text"
            : !Utf8.IsValid(bytes) ? "is not valid UTF-8"
            : "";
        return fault.Length == 0 ? Encoding.UTF8.GetString(bytes) : null;
    }
}
