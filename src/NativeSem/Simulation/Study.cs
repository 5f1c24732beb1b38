using System.Text.Json;
using NativeSem.Numerics;

namespace NativeSem.Simulation;

/// <summary>Conditions by replications. Everything is checked before any replication runs.</summary>
internal sealed class Study : IDisposable
{
    private readonly Checkpoint? checkpoint;
    private readonly Work work;
    private readonly int replications;
    private readonly Condition[] conditions;
    private readonly Dictionary<string, Dictionary<string, double>>[] truths;

    /// <summary>By condition, then by replication; null where it has not run.</summary>
    private readonly Replication?[] results;

    public Study(Options options, Work work)
    {
        this.work = work;
        JsonElement[] given = options.Raw("conditions") is JsonElement list ? [.. Options.Items(list)] : [];
        (JsonElement? shared, string? path, long seed) = (
            options.Raw("shared"),
            options.Text("checkpoint"),
            options.Seed()
        );
        replications = options.Whole("replications", 1) ?? 0;
        options.RejectUnknown();
        if (given.Length == 0 || replications == 0 || (long)given.Length * replications > Array.MaxLength)
        {
            throw new SemException(
                $"A study needs conditions and replications, and can have at most {Array.MaxLength} in all."
            );
        }

        conditions = new Condition[given.Length];
        truths = new Dictionary<string, Dictionary<string, double>>[given.Length];
        work.Step("Checking conditions", given.Length, i =>
        {
            conditions[i] = ConditionOf(i + 1, given[i], shared);
            truths[i] = Condition.Within($"condition {i + 1}", () => conditions[i].Check(work.Serial));
        });
        results = new Replication?[given.Length * replications];
        checkpoint = path is null ? null : new Checkpoint(path);
        try
        {
            Seed = options.Has("seed") ? seed : checkpoint?.Seed ?? seed;
            checkpoint?.Claim($"{Fingerprint(given.Prepend(shared ?? JsonElement.Parse("{}"))):x16}", Seed);
            foreach (Replication done in checkpoint?.Read() ?? [])
            {
                // A checkpoint may hold more replications than are asked for now.
                if (
                    done.Condition >= 1
                    && done.Condition <= given.Length
                    && done.Number >= 1
                    && done.Number <= replications
                )
                {
                    results[((done.Condition - 1) * replications) + done.Number - 1] = done;
                }
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public long Seed { get; }

    /// <summary>The conditions and replications, from 1, that have not run.</summary>
    public (int Condition, int Replication)[] Pending =>
        [
            .. Enumerable
                .Range(0, results.Length)
                .Where(i => results[i] is null)
                .Select(i => ((i / replications) + 1, (i % replications) + 1)),
        ];

    public static Condition ConditionOf(int number, JsonElement own, JsonElement? shared) =>
        Condition.Within($"condition {number}", () =>
            new Condition(
                number,
                Options
                    .Nested("conditions", own)
                    .Over(shared is JsonElement all ? Options.Nested("shared", all) : Options.Parse(null))
            )
        );

    /// <summary>Runs what is pending, and gives the tidy frame of all results.</summary>
    public Table Run()
    {
        (int Condition, int Replication)[] pending = Pending;
        work.Step("Study", pending.Length, i =>
        {
            Replication done = conditions[pending[i].Condition - 1].Run(Seed, pending[i].Replication, work.Serial);
            results[((done.Condition - 1) * replications) + done.Number - 1] = done;
            checkpoint?.Append([done.ToLine()]);
        });
        return StudyFrame.Of(conditions, truths, results!);
    }

    public void Dispose() => checkpoint?.Dispose();

    private static ulong Fingerprint(IEnumerable<JsonElement> items) =>
        items.Aggregate(0UL, (hash, item) => RandomStream.Mix(hash + 1) ^ Fingerprint(item));

    // Blind to what differs between front ends: the order of names, a list of one, 1.0 for 1, and absent or empty.
    private static ulong Fingerprint(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Object => value
                .EnumerateObject()
                .Where(entry => entry.Value.ValueKind != JsonValueKind.Null)
                .Aggregate(0UL, (hash, entry) =>
                    hash + RandomStream.Mix(Fingerprint(entry.Name.Replace('_', '.')) + Fingerprint(entry.Value))
                ),
            JsonValueKind.Array => value.GetArrayLength() == 1
                ? Fingerprint(value[0])
                : Fingerprint(value.EnumerateArray()),
            JsonValueKind.Number => RandomStream.Mix(BitConverter.DoubleToUInt64Bits(value.GetDouble()) + 1),
            JsonValueKind.String => Fingerprint(value.GetString()!),
            var kind => (ulong)kind,
        };

    private static ulong Fingerprint(string text) =>
        text.Aggregate(1UL, (hash, letter) => RandomStream.Mix(hash + letter));
}
