using NativeSem.Inference;

namespace NativeSem.Analysis;

/// <summary>The choices of a fit with every default settled, as its table "settings" stores them.</summary>
internal sealed record Method(Estimator Estimator, string Missing)
{
    public static readonly string[] MomentTests = ["satorra.bentler", "scaled.shifted", "mean.var.adjusted"];

    public string Se { get; init; } = "";

    public string Test { get; init; } = "";

    /// <summary>Whether information is expected rather than observed.</summary>
    public bool Expected { get; init; }

    /// <summary>Whether ML's weight in sandwiches is at the model rather than at the saturated moments.</summary>
    public bool Structured { get; init; }

    /// <summary>Whether ML divides by N − 1.</summary>
    public bool Wishart { get; init; }

    /// <summary>Whether the rows have clusters, strata or weights.</summary>
    public bool HasDesign { get; init; }

    public Scaling? Scaling =>
        Test switch
        {
            "satorra.bentler" or "yuan.bentler.mplus" => Inference.Scaling.Mean,
            "mean.var.adjusted" => Inference.Scaling.MeanAndVariance,
            "scaled.shifted" => Inference.Scaling.Shifted,
            _ => null,
        };
}
