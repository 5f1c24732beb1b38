using System.Text.Json;
using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;

namespace NativeSem.Analysis;

/// <summary>
/// The options of a fit as they were given. <see cref="Method"/> settles those that depend on the data.
/// </summary>
internal sealed record FitOptions
{
    public FitOptions(Options options)
    {
        Json = options.Root.GetRawText();
        Model = options.Texts("model") is string[] lines ? string.Join('\n', lines) : null;
        Type = options.Choice("type", "sem", "cfa", "growth") ?? "sem";
        Defaults = new ModelDefaults
        {
            Type = Enum.Parse<ModelType>(Type, ignoreCase: true),
            StdLv = options.Flag("std.lv") ?? false,
            Orthogonal = options.Flag("orthogonal") ?? false,
            GroupEqual = NonEmpty(options.Texts("group.equal")),
            GroupPartial = NonEmpty(options.Texts("group.partial")),
            AutoFixFirst = options.Flag("auto.fix.first"),
            AutoFixSingle = options.Flag("auto.fix.single"),
            AutoVar = options.Flag("auto.var"),
            AutoCovLvX = options.Flag("auto.cov.lv.x"),
            AutoCovY = options.Flag("auto.cov.y"),
            IntOvFree = options.Flag("int.ov.free"),
            IntLvFree = options.Flag("int.lv.free"),
        };
        (FixedX, Means) = (options.Flag("fixed.x"), options.Flag("meanstructure"));
        Missing = options.Choice(
            "missing",
            "fiml",
            "ml",
            "direct",
            "ml.x",
            "fiml.x",
            "two.stage",
            "robust.two.stage",
            "listwise",
            "pairwise"
        ) switch
        {
            "ml" or "direct" => "fiml",
            "fiml.x" => "ml.x",
            var other => other,
        };
        Estimator = options.Choice("estimator", [.. EstimatorChoice.All.Keys]);
        Se = options.Choice(
            "se",
            "standard",
            "robust",
            "robust.sem",
            "robust.sem.nt",
            "robust.huber.white",
            "two.stage",
            "robust.two.stage",
            "bootstrap",
            "boot",
            "none"
        );
        Test = options.Choice(
            "test",
            "standard",
            "satorra.bentler",
            "yuan.bentler.mplus",
            "scaled.shifted",
            "mean.var.adjusted",
            "none"
        );
        Information = options.Choice("information", "observed", "expected");
        H1Information = options.Choice("h1.information", "structured", "unstructured");
        (Aux, Composites) = (Distinct(options, "aux"), ReadComposites(options));
        Group = options.Text("group");
        GroupLabels = options.Raw("group.label") is JsonElement labels
            ?
            [
                .. Options
                    .Items(labels)
                    .Select(label =>
                        label.ValueKind == JsonValueKind.Number
                            ? Wording.Number(Options.AsNumber("group.label", label))
                            : Options.AsTexts("group.label", label).FirstOrDefault("")
                    ),
            ]
            : null;
        AllOrdered = options.Raw("ordered")?.ValueKind is JsonValueKind.True or JsonValueKind.False
            ? options.Flag("ordered")
            : null;
        Ordered = AllOrdered is null ? Distinct(options, "ordered") : [];
        MissingCodes = options.Numbers("na.values") ?? [];
        (SampleRows, RescaleCovariance) = (options.Numbers("sample.nobs"), options.Flag("sample.cov.rescale"));
        Imputed = options.Flag("imputed") ?? false;
        (Pool, PoolTest) = (
            options.Choice("pool", "estimates", "moments"),
            options.Choice("pool.test", "D4", "D3", "D2")
        );
        (Draws, Seed) = (options.Whole("bootstrap", 2, 10_000_000), options.Seed());
        MostIterations = options.Whole("iter.max", 0) ?? Optimizer.DefaultIterations;
        MostEmIterations = options.Whole("em.iter.max", 1) ?? SaturatedMoments.DefaultIterations;
        RandomStarts = options.Whole("rstarts", 0, 100_000) ?? 0;
        Budget = MemoryBudget.Read(options);

        // lavaan's switches of which we have one setting.
        _ = (
            options.Choice("parameterization", "delta"),
            options.Choice("likelihood", "normal"),
            options.Choice("mimic", "lavaan")
        );
        if (options.Flag("conditional.x") == true)
        {
            throw new SemException("conditional.x = TRUE is not supported: covariates are analysed jointly.");
        }
    }

    /// <summary>The options as they came.</summary>
    public string Json { get; }

    public string? Model { get; init; }

    public string Type { get; }

    public ModelDefaults Defaults { get; }

    public bool? FixedX { get; init; }

    public bool? Means { get; init; }

    public string? Missing { get; init; }

    public string? Estimator { get; init; }

    public string? Se { get; init; }

    public string? Test { get; init; }

    public string? Information { get; init; }

    public string? H1Information { get; init; }

    public IReadOnlyList<string> Aux { get; init; }

    public IReadOnlyDictionary<string, (string Item, double Weight)[]> Composites { get; }

    public string? Group { get; }

    public IReadOnlyList<string>? GroupLabels { get; init; }

    /// <summary>ordered = TRUE or FALSE, if it was given so.</summary>
    public bool? AllOrdered { get; init; }

    public IReadOnlyList<string> Ordered { get; init; }

    public IReadOnlyList<double> MissingCodes { get; }

    public double[]? SampleRows { get; init; }

    public bool? RescaleCovariance { get; init; }

    public bool Imputed { get; init; }

    public string? Pool { get; init; }

    public string? PoolTest { get; init; }

    public int? Draws { get; init; }

    public long Seed { get; init; }

    public int MostIterations { get; }

    public int MostEmIterations { get; }

    public int RandomStarts { get; }

    /// <summary>The way that a study wants the factors of all its replications to point.</summary>
    public Orientation? Reference { get; init; }

    public MemoryBudget Budget { get; }

    public static string[] Distinct(Options options, string name)
    {
        string[] names = options.Texts(name) ?? [];
        return names.CountBy(item => item).FirstOrDefault(pair => pair.Value > 1).Key is string twice
            ? throw new SemException($"The option '{name}' names '{twice}' twice.")
            : names;
    }

    public static Dictionary<string, (string Item, double Weight)[]> ReadComposites(Options options)
    {
        Dictionary<string, (string Item, double Weight)[]> composites = [];
        if (
            options.Raw("composites") is not JsonElement given
            || (given.ValueKind == JsonValueKind.Array && given.GetArrayLength() == 0)
        )
        {
            return composites;
        }

        if (given.ValueKind != JsonValueKind.Object)
        {
            throw Options.Invalid(
                "composites",
                "a map from each composite's name to its items, or to their weights",
                given
            );
        }

        foreach (JsonProperty composite in given.EnumerateObject())
        {
            string option = $"composites: {composite.Name}";
            (string Item, double Weight)[] parts =
                composite.Value.ValueKind == JsonValueKind.Object
                    ?
                    [
                        .. composite
                            .Value.EnumerateObject()
                            .Select(item => (item.Name, Options.AsNumber(option, item.Value))),
                    ]
                    : [.. Options.AsTexts(option, composite.Value).Select(item => (item, 1.0))];
            string? fault =
                parts.All(part => part.Weight == 0) ? "has no items with a weight other than 0"
                : parts.Any(part => Math.Abs(part.Weight) is > 1e30 or (> 0 and < 1e-30))
                    ? "has a weight too extreme to compute with"
                : parts.DistinctBy(part => part.Item).Count() < parts.Length ? "names an item twice"
                : !composites.TryAdd(composite.Name, parts) ? "is defined twice"
                : null;
            if (fault is not null)
            {
                throw new SemException($"The composite '{composite.Name}' {fault}.");
            }
        }

        foreach ((string name, (string Item, double Weight)[] parts) in composites)
        {
            if (
                parts.Select(part => part.Item).FirstOrDefault(item => item != name && composites.ContainsKey(item))
                is string inner
            )
            {
                throw new SemException(
                    $"The composite '{name}' has the composite '{inner}' as an item. List its items instead."
                );
            }
        }

        return composites;
    }

    // lavaan writes "" for none.
    private static string[] NonEmpty(string[]? texts) => [.. (texts ?? []).Where(text => text.Length > 0)];
}
