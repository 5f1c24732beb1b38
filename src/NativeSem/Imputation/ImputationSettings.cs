using NativeSem.Data;

namespace NativeSem.Imputation;

internal enum ImputationMethod
{
    /// <summary>By the column's type.</summary>
    Auto,

    /// <summary>Data augmentation under one multivariate normal.</summary>
    Joint,

    /// <summary>Bayesian linear regression.</summary>
    Norm,

    /// <summary>Predictive mean matching.</summary>
    Pmm,

    /// <summary>A latent normal response, cut at thresholds.</summary>
    Probit,

    /// <summary>Multinomial logistic regression, for unordered categories.</summary>
    Polyreg,

    /// <summary>Not imputed.</summary>
    None,
}

/// <summary>What to impute, and how.</summary>
internal sealed record ImputationSettings(long Seed)
{
    private static readonly (ImputationMethod Method, string[] Names)[] MethodNames =
    [
        (ImputationMethod.Auto, ["auto", "default", "chained", "fcs", "mice"]),
        (ImputationMethod.Joint, ["joint", "joint.normal", "mvn", "da", "jm"]),
        (ImputationMethod.Norm, ["norm", "normal", "regression", "bayes", "bayesian"]),
        (ImputationMethod.Pmm, ["pmm", "matching"]),
        (ImputationMethod.Probit, ["probit", "ordinal", "binary", "latent", "logreg", "polr"]),
        (ImputationMethod.Polyreg, ["polyreg", "multinomial", "nominal"]),
        (ImputationMethod.None, ["none", ""]),
    ];

    /// <summary>The number of imputations, each the end of its own chain.</summary>
    public int Count { get; init; } = 20;

    /// <summary>The length of a chain; by default it follows the methods.</summary>
    public int? Iterations { get; init; }

    public ImputationMethod Method { get; init; }

    /// <summary>Methods for single columns, which go before <see cref="Method"/>.</summary>
    public IReadOnlyDictionary<string, ImputationMethod> Methods { get; init; } =
        new Dictionary<string, ImputationMethod>();

    /// <summary>The columns to use; by default all that can be used.</summary>
    public IReadOnlyList<string>? Variables { get; init; }

    public IReadOnlyList<string> Auxiliaries { get; init; } = [];

    /// <summary>The ordinal items, besides the ordered columns.</summary>
    public IReadOnlyList<string> Ordered { get; init; } = [];

    /// <summary>Whether every numeric column but the auxiliaries is an ordinal item.</summary>
    public bool AllOrdered { get; init; }

    public string? Group { get; init; }

    public int Donors { get; init; } = 5;

    public Codebook Codebook { get; init; } = Codebook.None;

    public static string NameOf(ImputationMethod method) => MethodNames.First(entry => entry.Method == method).Names[0];

    public static ImputationMethod MethodOf(string name)
    {
        string plain = name.Replace('_', '.').Replace('-', '.');
        foreach ((ImputationMethod method, string[] names) in MethodNames)
        {
            if (names.Contains(plain, StringComparer.OrdinalIgnoreCase))
            {
                return method;
            }
        }

        throw new SemException(
            $"The imputation method '{name}' is not supported: choose 'joint', 'norm', 'pmm', 'probit', 'polyreg' or "
                + "'auto'."
        );
    }
}
