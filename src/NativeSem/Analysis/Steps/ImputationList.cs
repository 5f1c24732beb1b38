using NativeSem.Data;

namespace NativeSem.Analysis;

/// <summary>Reads a list of imputations, and refuses one that is incomplete or unlike the first.</summary>
internal static class ImputationList
{
    public static Dataset[] Read(AskedModel model, IReadOnlyList<Table> tables, Work work)
    {
        if (tables.Count < 2)
        {
            throw new SemException(
                "Pooling needs at least 2 imputations. To fit one data set, give it by itself, not in a list."
            );
        }

        var sets = new Dataset[tables.Count];
        foreach ((int i, Table table) in tables.Index())
        {
            work.Poll();
            try
            {
                if (table.Rows != tables[0].Rows)
                {
                    throw new SemException(
                        $"It has {table.Rows} rows, but imputation 1 has {tables[0].Rows}. All must have one shape."
                    );
                }

                string[] used = model.Columns([.. table.Columns.Select(c => c.Name).Union(model.Options.Ordered)]);
                foreach (Column column in NumericColumns.Find(table, used))
                {
                    Check(model.Options.Codebook.Apply(column), model.Options.Codebook.Apply(tables[0][column.Name]));
                }

                sets[i] = model.Select(table, work, screens: i == 0);
            }
            catch (SemException error)
            {
                throw new SemException($"Imputation {i + 1} cannot be used. {error.Message}");
            }

            if (model.Options.Group is not null)
            {
                model = model with { Options = model.Options with { GroupLabels = sets[0].Labels } };
            }

            if (sets[i].DroppedRows != sets[0].DroppedRows)
            {
                throw new SemException($"Imputation {i + 1} does not have the same groups as imputation 1.");
            }
        }

        return sets;
    }

    private static void Check(Column column, Column first)
    {
        if (column.Values.Span.IndexOf(double.NaN) is int row and >= 0)
        {
            throw new SemException(
                $"It still holds missing values: the column '{column.Name}' has one in row {row + 1}."
            );
        }

        if (
            column.IsCoded != first.IsCoded
            || (column.Kind == ColumnKind.Ordered) != (first.Kind == ColumnKind.Ordered)
        )
        {
            throw new SemException($"Its column '{column.Name}' is of another type than in imputation 1.");
        }

        // Ordinal items and groups are matched by label, but a factor that is taken as a number is taken by its codes.
        if (
            column.Kind == ColumnKind.Factor
            && column.Levels.Count <= 2
            && first.Levels.Count <= 2
            && !column.Levels.SequenceEqual(first.Levels)
        )
        {
            throw new SemException($"Its factor '{column.Name}' has other levels than in imputation 1.");
        }
    }

    /// <summary>Remarks on how the model takes the variables, beside how the imputation did.</summary>
    /// <param name="roles">The imputation's table "imputed.as", if it came along.</param>
    public static (string? Note, string? Warning) Mismatches(
        AskedModel model,
        Table? roles,
        IReadOnlyCollection<string> ordinal
    )
    {
        string[] items =

            [
                .. model
                    .Source.Observed.Except(model.Source.Covariates)
                    .Except(ordinal)
                    .Where(name => roles?.Text(name) == "ordinal" && model.Options.AllOrdered != false),
            ],
            unused =

            [
                .. model
                    .Composition.Columns.Append(model.Options.Group)
                    .OfType<string>()
                    .Where(name => roles?.Text(name) == "unused"),
            ];
        return (
            items.Length == 0
                ? null
                : $"{Wording.Names(items)} were imputed as ordinal items, but are taken as continuous here. To fit "
                    + "them as ordinal, name them in the option ordered.",
            unused.Length == 0
                ? null
                : $"The imputation left out {Wording.Names(unused)}, so relations with the imputed variables are "
                    + "biased towards zero. Impute again with all that the model uses."
        );
    }
}
