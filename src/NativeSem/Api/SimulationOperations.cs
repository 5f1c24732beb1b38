using System.Text.Json;
using NativeSem.Analysis;
using NativeSem.Inference;
using NativeSem.Numerics;
using NativeSem.Reports;
using NativeSem.Simulation;

namespace NativeSem;

/// <summary>The operations of docs/simulation.md.</summary>
internal static class SimulationOperations
{
    public static TableSet Simulate(Request request)
    {
        (int[] sizes, long seed) = (Population.ReadSizes(request.Options), request.Options.Seed());
        var population = new Population(request.Options, sizes.Length, request.Tables.Find("population"));
        request.Options.RejectUnknown();
        return [population.Draw(sizes, new RandomStream(seed), request.Work), Seed(seed)];
    }

    public static TableSet Ampute(Request request)
    {
        (Table data, long seed) = (request.Tables["data"], request.Options.Seed());
        Deletion[] design = Deletion.Read(request.Options, "rules", [.. data.Columns.Select(column => column.Name)]);
        request.Options.RejectUnknown();

        // Another stream than simulate's, so that one seed can serve both.
        Table amputed =
            design.Length > 0
                ? Amputation.Apply(data, design, new RandomStream(seed, 1), request.Work)
                : throw new SemException("Give at least one missing-data rule.");
        return
        [
            amputed with
            {
                Columns = [.. amputed.Columns.Where((column, j) => !ReferenceEquals(column, data.Columns[j]))],
            },
            Seed(seed),
        ];
    }

    public static TableSet Limits(Request request)
    {
        var population = new Population(request.Options, 1);
        Deletion[] design = Deletion.Read(request.Options, "ampute", population.Names);
        var options = FitOptions.Read(request.Options);
        request.Options.RejectUnknown();
        var fit = PopulationFit.Of(population, design, options, options.Seed, request.Work);
        Table limits = new Frame<(string Method, FitIndices Indices)>("population", fit.Limits())
            .Text("method", limit => limit.Method)
            .Number("F", limit => limit.Indices.Model.Statistic)
            .Number("df", limit => limit.Indices.Model.Df)
            .Number("baseline.F", limit => limit.Indices.Baseline.Statistic)
            .Number("rmsea", limit => limit.Indices.Rmsea)
            .Number("cfi", limit => limit.Indices.Cfi);
        return [limits, fit.Estimates(), Table.OfTexts("warnings", fit.Warnings.Distinct())];
    }

    public static TableSet Study(Request request)
    {
        using var study = new Study(request.Options, request.Work);
        return [study.Run(), Seed(study.Seed)];
    }

    public static TableSet Pending(Request request)
    {
        using var study = new Study(request.Options, request.Work);
        var pending = new Frame<(int Condition, int Replication)>("pending", study.Pending);
        return
        [
            pending.Whole("condition", task => task.Condition).Whole("replication", task => task.Replication),
            Seed(study.Seed),
        ];
    }

    /// <summary>Some replications of one condition, as the lines that "study.save" takes.</summary>
    public static TableSet RunTask(Request request)
    {
        Options options = request.Options;
        (JsonElement? own, JsonElement? shared) = (options.Raw("condition"), options.Raw("shared"));
        int? number = options.Whole("number", 1);
        (double[] replications, long seed) = (options.Numbers("replications") ?? [], options.Seed());
        options.RejectUnknown();
        Condition condition =
            own is not null
            && number is not null
            && options.Has("seed")
            && replications.All(replication => double.IsInteger(replication) && replication is >= 1 and <= int.MaxValue)
                ? Simulation.Study.ConditionOf(number.Value, own.Value, shared)
                : throw new SemException(
                    "A task needs a condition, its number, the study's seed, and replications counted from 1."
                );
        string[] lines = new string[replications.Length];
        request.Work.Step("Study", lines.Length, i =>
            lines[i] = condition.Run(seed, (int)replications[i], request.Work.Serial).ToLine()
        );
        return [Table.OfTexts("lines", lines)];
    }

    public static TableSet Save(Request request)
    {
        (string? path, string[] lines) = (request.Options.Text("checkpoint"), request.Options.Texts("lines") ?? []);
        request.Options.RejectUnknown();
        using Checkpoint? checkpoint = File.Exists(path) ? new Checkpoint(path) : null;
        (
            checkpoint?.Design is null
                ? throw new SemException("Lines go to a checkpoint that 'study.pending' has started.")
                : checkpoint
        ).Append(lines.Select(line => Replication.Parse(line).ToLine()));
        return [];
    }

    public static TableSet Summarize(Request request)
    {
        (double? alpha, bool? admissible) = (request.Options.Probability("alpha"), request.Options.Flag("admissible"));
        request.Options.RejectUnknown();
        return [StudySummary.Of(request.Tables["study"], alpha ?? 0.05, admissible ?? false)];
    }

    private static Table Seed(long seed) => FitTables.Values("seed", ("seed", seed));
}
