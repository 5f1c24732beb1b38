namespace NativeSem;

/// <summary>The entry point of the core, for .NET and for the C ABI. Stateless, and safe on any thread.</summary>
public static class Engine
{
    /// <summary>Runs an operation of docs/operations.md.</summary>
    /// <exception cref="SemException">The input is refused.</exception>
    /// <exception cref="OperationCanceledException">The progress callback cancelled the call.</exception>
    public static TableSet Run(string operation, string? options, TableSet tables, ProgressCallback? progress = null)
    {
        string? host = null;
        try
        {
            Func<Request, TableSet> run = Operations.Find(operation);
            Options parsed = Options.Parse(options);
            host = Spelling.Read(parsed);
            int threads = parsed.Whole("threads", 1, 4096) ?? Environment.ProcessorCount;
            foreach (Table table in tables)
            {
                Check(table);
            }

            return Spelling.Apply(run(new Request(parsed, tables, new Work(threads, progress))), host);
        }
        catch (SemException refusal) when (Spelling.OfRefusal(refusal.Message, host) != refusal.Message)
        {
            throw new SemException(Spelling.OfRefusal(refusal.Message, host));
        }
    }

    private static void Check(Table table)
    {
        foreach (Column column in table.Columns)
        {
            if (column.Length != table.Rows)
            {
                throw new SemException(
                    $"The column '{column.Name}' has {column.Length} rows, but its table has {table.Rows}."
                );
            }

            foreach (double code in column.IsCoded ? column.Values.Span : [])
            {
                if (!double.IsNaN(code) && !(double.IsInteger(code) && code >= 1 && code <= column.Levels.Count))
                {
                    throw new SemException(
                        $"The column '{column.Name}' holds the code {Wording.Number(code)}, but codes run from 1 to "
                            + $"its number of levels, {column.Levels.Count}."
                    );
                }
            }
        }
    }
}
