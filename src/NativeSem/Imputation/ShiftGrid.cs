namespace NativeSem.Imputation;

/// <summary>
/// Departures from missing at random: each step adds so many standard deviations to the imputed values of some columns.
/// All steps move the same draws, so they differ by no Monte Carlo error of their own.
/// </summary>
internal sealed class ShiftGrid
{
    private readonly Dictionary<string, double[]> shifts;
    private readonly bool[] chosen;

    /// <param name="plan">The imputation.</param>
    /// <param name="asked">
    /// Each column's shifts. The first column's name the steps, and a step without shifts is added.
    /// </param>
    /// <param name="chosen">The rows that move.</param>
    public ShiftGrid(ImputationPlan plan, (string Name, double[] Shifts)[] asked, bool[] chosen)
    {
        foreach ((string name, double[] own) in asked)
        {
            ImputationVariable? variable = Array.Find(plan.Imputed, one => one.Name == name);
            string? fault =
                variable is null || !chosen.Where((moves, row) => moves && double.IsNaN(variable.Column[row])).Any()
                    ? "it has no imputed values in the chosen rows"
                : variable.Type == VariableType.Nominal ? "its categories have no order"
                : variable.Method != ImputationMethod.Probit
                && (variable.Column.IsCoded || variable.Type == VariableType.Ordinal)
                    ? "an item needs the method 'probit' for that"
                : own.Length == 0 || own.Length != asked[0].Shifts.Length
                    ? "every column needs as many shifts as the first"
                : own.Where((shift, step) => asked[0].Shifts[step] == 0 && shift != 0).Any()
                    ? "where the first column's shift is 0, the others' must be too"
                : null;
            if (fault is not null)
            {
                throw new SemException($"'{name}' cannot be shifted: {fault}.");
            }
        }

        int[] order =
        [
            .. Enumerable
                .Range(0, asked[0].Shifts.Length + 1)
                .DistinctBy(step => asked[0].Shifts.ElementAtOrDefault(step))
                .OrderBy(step => asked[0].Shifts.ElementAtOrDefault(step)),
        ];
        shifts = asked.ToDictionary(
            column => column.Name,
            column => Array.ConvertAll(order, step => column.Shifts.ElementAtOrDefault(step))
        );
        (Steps, this.chosen) = (shifts[asked[0].Name], chosen);
    }

    /// <summary>The first column's shifts, rising.</summary>
    public double[] Steps { get; }

    /// <summary>The shifted columns of one imputation at one step.</summary>
    public Dictionary<string, Column> Columns(Chain[] chains, int step)
    {
        Dictionary<string, Column> columns = [];
        foreach (
            IGrouping<ImputationVariable, (Chain Chain, int Index)> parts in chains
                .SelectMany(chain => chain.Model.Targets.Select((_, index) => (Chain: chain, Index: index)))
                .GroupBy(part => part.Chain.Model.Targets[part.Index].Variable)
                .Where(parts => shifts.ContainsKey(parts.Key.Name))
        )
        {
            double[] values = parts.Key.Column.Values.ToArray();
            foreach ((Chain chain, int target) in parts)
            {
                foreach (
                    (int i, int row) in chain.Model.Targets[target].Missing.Select(own => chain.Model.Rows[own]).Index()
                )
                {
                    values[row] = chain.Shifted(target, i, chosen[row] ? shifts[parts.Key.Name][step] : 0);
                }
            }

            columns[parts.Key.Name] = parts.Key.Column with
            {
                Values = values,
                Kind = parts.Key.Method == ImputationMethod.Probit ? parts.Key.Column.Kind : ColumnKind.Number,
            };
        }

        return columns;
    }
}
