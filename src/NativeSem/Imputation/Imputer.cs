using System.Runtime.InteropServices;
using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>Makes imputations: one chain for each, on a random stream of its own.</summary>
internal static class Imputer
{
    public static ImputedData Run(Table data, ImputationSettings settings, Work work) =>
        Run(new ImputationPlan(data, settings), work);

    /// <summary>The last argument is shown each imputation's chains as they end, on any thread.</summary>
    public static ImputedData Run(ImputationPlan plan, Work work, Action<int, Chain[]>? ended = null)
    {
        ImputationSettings settings = plan.Settings;
        RequireMemory(plan, work);
        (int Index, GroupModel Model)[] groups =
        [
            .. plan
                .Groups.Index()
                .Where(group =>
                    plan.Imputed.Any(variable => group.Item.Rows.Any(row => double.IsNaN(variable.Column[row])))
                )
                .Select(group => (group.Index, new GroupModel(plan, group.Item, work))),
        ];
        ChainTrace[] traces =
        [
            .. plan.Imputed.Select(variable => new ChainTrace(
                variable.Name,
                new(settings.Count, plan.Iterations),
                new(settings.Count, plan.Iterations)
            )),
        ];
        var tables = new Table[settings.Count];
        string[][] confounded = new string[settings.Count][];
        work.Step("Imputing", settings.Count, imputation =>
        {
            Chain[] chains =
            [
                .. groups.Select(group =>
                    Start(plan, group.Model, new RandomStream(settings.Seed, imputation, group.Index), work.Serial)
                ),
            ];
            tables[imputation] = Impute(plan, chains, traces, imputation, work.Serial);
            ended?.Invoke(imputation, chains);
            confounded[imputation] = [.. chains.OfType<ChainedEquations>().SelectMany(chain => chain.Confounded)];
        });

        List<string> warnings = [.. plan.Warnings, .. groups.SelectMany(group => group.Model.Warnings)];
        if (confounded.SelectMany(names => names).Distinct().ToArray() is { Length: > 0 } skipped)
        {
            warnings.Add(
                $"{Wording.Names(skipped)} could not predict every column: in the rows that observe one, it is "
                    + "constant or collinear with other predictors. The imputations give it no effect of its own there."
            );
        }

        if (
            plan
                .Imputed.Where((variable, v) => tables.Any(table => Strays(table.Columns[v], variable.Profile)))
                .Select(variable => variable.Name)
                .ToArray() is
            { Length: > 0 } wild
        )
        {
            warnings.Add(
                $"Some imputations of {Wording.Names(wild)} lie far outside the observed values. Look for outliers or "
                    + "heavy skew, also in the predictors, or use 'pmm'."
            );
        }

        return new ImputedData(
            plan,
            tables,
            traces,
            [.. plan.Unused, .. groups.SelectMany(group => group.Model.Unused)],
            warnings
        );
    }

    private static Chain Start(ImputationPlan plan, GroupModel model, RandomStream random, Work work) =>
        plan.IsJoint
            ? new DataAugmentation(model, random)
            : new ChainedEquations(model, plan.Settings.Donors, random, work);

    private static Table Impute(ImputationPlan plan, Chain[] chains, ChainTrace[] traces, int imputation, Work work)
    {
        ILookup<ImputationVariable, (Chain Chain, int Target)> parts = chains
            .SelectMany(chain => chain.Model.Targets.Select((_, index) => (Chain: chain, Target: index)))
            .ToLookup(part => part.Chain.Model.Targets[part.Target].Variable);
        List<double> drawn = [];
        for (int iteration = 0; iteration < plan.Iterations; iteration++)
        {
            work.Poll();
            Array.ForEach(chains, chain => chain.Advance(work));
            for (int v = 0; v < traces.Length; v++)
            {
                drawn.Clear();
                foreach ((Chain chain, int target) in parts[plan.Imputed[v]])
                {
                    drawn.AddRange(chain.Drawn[target]);
                }

                traces[v].Record(imputation, iteration, CollectionsMarshal.AsSpan(drawn));
            }
        }

        return new Table("imputed", [.. plan.Imputed.Select(variable => Filled(variable, parts[variable]))]);
    }

    private static Column Filled(ImputationVariable variable, IEnumerable<(Chain, int)> parts)
    {
        double[] values = variable.Column.Values.ToArray();
        foreach ((Chain chain, int target) in parts)
        {
            int[] missing = chain.Model.Targets[target].Missing;
            for (int i = 0; i < missing.Length; i++)
            {
                values[chain.Model.Rows[missing[i]]] = double.IsFinite(chain.Drawn[target][i])
                    ? chain.Drawn[target][i]
                    : throw new SemException(
                        $"The imputations of '{variable.Name}' diverged{chain.Model.Where}. Use "
                            + "'pmm', or fewer columns."
                    );
            }
        }

        bool fractional = variable.Method is ImputationMethod.Norm or ImputationMethod.Joint;
        return variable.Column with { Values = values, Kind = fractional ? ColumnKind.Number : variable.Column.Kind };
    }

    private static bool Strays(Column imputed, ColumnProfile observed)
    {
        const int Ranges = 3;
        double margin = Ranges * (observed.Most - observed.Least);
        ColumnProfile profile = ColumnProfile.Of(imputed.Values.Span);
        return profile.Least < observed.Least - margin || profile.Most > observed.Most + margin;
    }

    private static void RequireMemory(ImputationPlan plan, Work work)
    {
        const int TraceCopies = 12;
        double m = plan.Settings.Count,
            iterations = plan.Iterations;
        double results = m * plan.Imputed.Length * ((2.0 * plan.Rows) + (TraceCopies * iterations));
        double bytes = 8 * (results + (2 * Math.Min(work.Threads, m) * plan.Rows * plan.Variables.Count));
        if (bytes > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
        {
            throw new SemException(
                $"The imputations and their trace would need about {Wording.Number(bytes / 1e9, "F0")} GB of memory, "
                    + "more than there is. Lower m or iterations."
            );
        }
    }
}
