using System.Text;

namespace NativeSem.Native;

/// <summary>Lays a result out in one block of the front library's memory, which outlives the core.</summary>
internal unsafe ref struct ResultBlock
{
    private byte* next;

    /// <summary>Gives null if there is no memory for the block.</summary>
    public static RawResult* Write(
        Status status,
        string message,
        TableSet tables,
        delegate* unmanaged<nuint, void*> allocate
    )
    {
        long size = sizeof(RawResult) + SizeOf(message) + tables.Sum(SizeOf);
        var block = new ResultBlock { next = (byte*)allocate((nuint)size) };
        if (block.next is null)
        {
            return null;
        }

        RawResult* result = block.Take<RawResult>(1);
        result->Size = size;
        result->Status = status;
        result->Message = block.Put(message);
        result->TableCount = tables.Count;
        result->Tables = block.Take<RawTable>(tables.Count);
        for (int t = 0; t < tables.Count; t++)
        {
            result->Tables[t] = block.Put(tables[t]);
        }

        return result;
    }

    private static long SizeOf(Table table) =>
        table.Columns.Any(column => column.Length != table.Rows)
            ? throw new InvalidOperationException($"The columns of the result '{table.Name}' differ in length.")
            : sizeof(RawTable) + SizeOf(table.Name) + table.Columns.Sum(SizeOf);

    private static long SizeOf(Column column) =>
        sizeof(RawColumn)
        + SizeOf(column.Name)
        + ((long)sizeof(double) * column.Length)
        + column.Levels.Sum(level => sizeof(byte*) + SizeOf(level));

    /// <summary>With its zero byte, and padded so that what follows is aligned.</summary>
    private static long SizeOf(string text) => (Encoding.UTF8.GetByteCount(text) + 8L) & ~7L;

    private RawTable Put(Table table)
    {
        RawColumn* columns = Take<RawColumn>(table.Columns.Count);
        for (int j = 0; j < table.Columns.Count; j++)
        {
            columns[j] = Put(table.Columns[j]);
        }

        return new()
        {
            Name = Put(table.Name),
            Columns = columns,
            Rows = table.Rows,
            ColumnCount = table.Columns.Count,
            Shape = table.Shape,
        };
    }

    private RawColumn Put(Column column)
    {
        double* values = Take<double>(column.Length);
        column.Values.Span.CopyTo(new Span<double>(values, column.Length));
        byte** levels = (byte**)Take<nint>(column.Levels.Count);
        for (int k = 0; k < column.Levels.Count; k++)
        {
            levels[k] = Put(column.Levels[k]);
        }

        return new()
        {
            Name = Put(column.Name),
            Values = values,
            Levels = levels,
            LevelCount = column.Levels.Count,
            Kind = column.Kind,
        };
    }

    private byte* Put(string text)
    {
        int size = (int)SizeOf(text);
        byte* start = Take<byte>(size);
        var bytes = new Span<byte>(start, size);
        bytes[Encoding.UTF8.GetBytes(text, bytes)..].Clear();
        return start;
    }

    private T* Take<T>(long count)
        where T : unmanaged
    {
        var start = (T*)next;
        next += count * sizeof(T);
        return start;
    }
}
