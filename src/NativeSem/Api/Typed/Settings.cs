using System.Text.Json.Nodes;

namespace NativeSem;

/// <summary>Which of lavaan's sets of defaults completes a model.</summary>
public enum ModelKind
{
    /// <summary>Those of sem().</summary>
    Sem,

    /// <summary>Those of cfa().</summary>
    Cfa,

    /// <summary>Those of growth(): the factors have means, and the items no intercepts.</summary>
    Growth,
}

/// <summary>How a fit treats missing values.</summary>
public enum MissingMethod
{
    /// <summary>Full-information maximum likelihood.</summary>
    Fiml,

    /// <summary>EM for the moments, and then a fit to them.</summary>
    TwoStage,

    /// <summary>The same without assuming normality.</summary>
    RobustTwoStage,

    /// <summary>Only the complete rows.</summary>
    Listwise,

    /// <summary>For ordinal items, the rows that observe each pair.</summary>
    Pairwise,
}

/// <summary>The settings that all calls share. Null leaves a setting at the default that the manual gives.</summary>
public abstract record Settings
{
    /// <summary>The column that holds the groups.</summary>
    public string? Group { get; init; }

    /// <summary>Auxiliary variables, which help with the missing values.</summary>
    public IReadOnlyList<string>? Auxiliaries { get; init; }

    /// <summary>Codes, such as -99, that mean missing.</summary>
    public IReadOnlyList<double>? MissingCodes { get; init; }

    /// <summary>The most threads to use. The results do not depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Any other options, by their names in the manual.</summary>
    public JsonObject? Other { get; init; }

    internal JsonObject ToJson()
    {
        var json = (JsonObject?)Other?.DeepClone() ?? [];
        (string Name, JsonNode? Value)[] shared =
        [
            ("group", Group),
            ("aux", List(Auxiliaries)),
            (
                "na.values",
                MissingCodes is null ? null : new JsonArray([.. MissingCodes.Select(code => (JsonNode)code)])
            ),
            ("threads", Threads),
        ];
        foreach ((string name, JsonNode? value) in shared.Concat(Own()).Where(option => option.Value is not null))
        {
            json[name] = json.ContainsKey(name)
                ? throw new SemException($"The option '{name}' is given twice.")
                : value;
        }

        return json;
    }

    private protected static JsonArray? List(IReadOnlyList<string>? names) =>
        names is null ? null : new([.. names.Select(name => (JsonNode)name)]);

    private protected abstract (string Name, JsonNode? Value)[] Own();
}

/// <summary>The settings of a fit.</summary>
public sealed record FitSettings : Settings
{
    /// <summary>The defaults that complete the model.</summary>
    public ModelKind? Kind { get; init; }

    /// <summary>The treatment of missing values.</summary>
    public MissingMethod? Missing { get; init; }

    /// <summary>lavaan's name of the estimator, such as "MLR".</summary>
    public string? Estimator { get; init; }

    /// <summary>Whether factors have variance 1, in place of a first loading of 1.</summary>
    public bool? StandardizedFactors { get; init; }

    /// <summary>The kinds of parameter that groups share, such as "loadings".</summary>
    public IReadOnlyList<string>? GroupEqual { get; init; }

    /// <summary>The ordinal items.</summary>
    public IReadOnlyList<string>? Ordered { get; init; }

    /// <summary>The column of clusters, for errors and tests or for a two-level model.</summary>
    public string? Cluster { get; init; }

    /// <summary>The column of strata.</summary>
    public string? Strata { get; init; }

    /// <summary>The column of sampling weights.</summary>
    public string? SamplingWeights { get; init; }

    /// <summary>The number of draws for bootstrap errors.</summary>
    public int? BootstrapDraws { get; init; }

    /// <summary>The seed of those draws.</summary>
    public long? Seed { get; init; }

    private protected override (string, JsonNode?)[] Own() =>
        [
            ("type", Kind?.ToString()),
            (
                "missing",
                Missing switch
                {
                    MissingMethod.TwoStage => "two.stage",
                    MissingMethod.RobustTwoStage => "robust.two.stage",
                    _ => Missing?.ToString(),
                }
            ),
            ("estimator", Estimator),
            ("std.lv", StandardizedFactors),
            ("group.equal", List(GroupEqual)),
            ("ordered", List(Ordered)),
            ("cluster", Cluster),
            ("strata", Strata),
            ("sampling.weights", SamplingWeights),
            ("bootstrap", BootstrapDraws),
            ("seed", Seed),
        ];
}

/// <summary>The settings of saturated moments.</summary>
public sealed record SaturatedSettings : Settings
{
    /// <summary>The columns to use; by default all.</summary>
    public IReadOnlyList<string>? Variables { get; init; }

    private protected override (string, JsonNode?)[] Own() => [("variables", List(Variables))];
}

/// <summary>The settings of an imputation.</summary>
public sealed record ImputeSettings : Settings
{
    /// <summary>The number of imputations.</summary>
    public int? Count { get; init; }

    /// <summary>The method for every column, such as "norm" or "pmm".</summary>
    public string? Method { get; init; }

    /// <summary>The columns to use; by default all.</summary>
    public IReadOnlyList<string>? Variables { get; init; }

    /// <summary>The ordinal items.</summary>
    public IReadOnlyList<string>? Ordered { get; init; }

    /// <summary>One seed gives the same imputations for any number of threads.</summary>
    public long? Seed { get; init; }

    private protected override (string, JsonNode?)[] Own() =>
        [("m", Count), ("method", Method), ("variables", List(Variables)), ("ordered", List(Ordered)), ("seed", Seed)];
}
