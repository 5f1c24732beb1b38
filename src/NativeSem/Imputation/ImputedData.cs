namespace NativeSem.Imputation;

/// <summary>Imputations, with what is known of how well their chains mixed.</summary>
internal sealed class ImputedData
{
    public ImputedData(
        ImputationPlan plan,
        Table[] tables,
        ChainTrace[] traces,
        string[] unused,
        IEnumerable<string> warnings
    )
    {
        (Plan, Tables, Traces, Unused) = (plan, tables, traces, unused);
        Rhats = [.. traces.Select(trace => (Rhat.Of(trace.Means), Rhat.Of(trace.Spreads)))];
        string[] unmixed =
        [
            .. traces.Select(t => t.Variable).Where((_, v) => Unmixed(Rhats[v].Mean) || Unmixed(Rhats[v].Spread)),
        ];
        Warnings =
            unmixed.Length == 0
                ? [.. warnings]
                :
                [
                    .. warnings,
                    $"The chains have not mixed for {Wording.Names(unmixed)}: R-hat is above "
                        + $"{Wording.Number(Rhat.Limit)} after {Wording.Count(plan.Iterations, "iteration")}. Raise "
                        + "iterations, and look at the trace.",
                ];

        bool Unmixed(Rhat rhat) => rhat.Value > Rhat.Limit && rhat.Chance < 0.01 / traces.Length;
    }

    public ImputationPlan Plan { get; }

    /// <summary>For each imputation, the columns that were incomplete.</summary>
    public IReadOnlyList<Table> Tables { get; }

    public IReadOnlyList<ChainTrace> Traces { get; }

    public IReadOnlyList<(Rhat Mean, Rhat Spread)> Rhats { get; }

    /// <summary>The columns that took no part, each with the reason.</summary>
    public IReadOnlyList<string> Unused { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>
    /// The data that were imputed, once with each imputation's columns in place. Other columns are shared.
    /// </summary>
    public Table[] Completed(Table data) =>
        [
            .. Tables.Select(table =>
                data with
                {
                    Columns = [.. data.Columns.Select(column => table.Find(column.Name) ?? column)],
                }
            ),
        ];

    public IEnumerable<string> Summary()
    {
        ImputationSettings settings = Plan.Settings;
        yield return $"{Wording.Count(settings.Count, "imputation")} of {Wording.Count(Plan.Rows, "row")} by "
            + $"{(Plan.IsJoint ? "data augmentation" : "chained equations")}, "
            + $"{Wording.Count(Plan.Iterations, "iteration")} each, seed {Wording.Number(settings.Seed, "F0")}";
        if (settings.Group is not null)
        {
            yield return $"Imputed within {Wording.Count(Plan.Groups.Length, "group")} of '{settings.Group}'";
        }

        yield return "";
        int width = Plan.Imputed.Select(variable => variable.Name.Length).Append(8).Max();
        yield return $"  {"Variable".PadRight(width)}  Method   Missing  Percent  R-hat mean  R-hat SD";
        foreach ((ImputationVariable variable, (Rhat mean, Rhat spread)) in Plan.Imputed.Zip(Rhats))
        {
            yield return $"  {variable.Name.PadRight(width)}  "
                + ImputationSettings.NameOf(variable.Method).PadRight(7)
                + Wording.Number(variable.MissingCount).PadLeft(9)
                + Wording.Number(100.0 * variable.MissingCount / Plan.Rows, "F1").PadLeft(9)
                + Shown(mean).PadLeft(12)
                + Shown(spread).PadLeft(10);
        }

        string[] predictors = [.. Plan.Variables.Except(Plan.Imputed).Select(variable => variable.Name)];
        List<string> notes = [];
        notes.AddRange(predictors.Length == 0 ? [] : [$"Complete predictors: {Wording.Names(predictors)}."]);
        notes.AddRange(Unused.Count == 0 ? [] : [$"Not used: {Wording.List(Unused, most: 30)}."]);
        notes.AddRange(Warnings.Select(warning => $"Warning: {warning}"));
        foreach (string line in notes.Count == 0 ? [] : notes.Prepend(""))
        {
            yield return line;
        }

        static string Shown(Rhat rhat) => double.IsNaN(rhat.Value) ? "NA" : Wording.Number(rhat.Value, "F3");
    }
}
