using System.Collections.ObjectModel;

namespace NativeSem.Model;

internal enum ModelType
{
    Cfa,
    Sem,
    Growth,

    /// <summary>No automatic parameters.</summary>
    Lavaan,
}

/// <summary>What completes a model: lavaan's options of the same names. A null switch follows the type.</summary>
internal sealed record ModelDefaults
{
    public ModelType Type { get; init; }

    public bool StdLv { get; init; }

    public bool Orthogonal { get; init; }

    public bool FixedX { get; init; } = true;

    /// <summary>Asks for a mean structure. Growth models, ordinal variables and any ~1 bring one anyway.</summary>
    public bool Means { get; init; }

    public int GroupCount { get; init; } = 1;

    public IReadOnlyList<string> GroupEqual { get; init; } = [];

    public IReadOnlyList<string> GroupPartial { get; init; } = [];

    /// <summary>The count of thresholds of each ordinal variable.</summary>
    public IReadOnlyDictionary<string, int> Thresholds { get; init; } = ReadOnlyDictionary<string, int>.Empty;

    /// <summary>Whether ordinal variables have residual variances rather than scales as their parameters.</summary>
    public bool Theta { get; init; }

    /// <summary>Whether each factor's loadings average 1.</summary>
    public bool CodedLoadings { get; init; }

    /// <summary>Whether its indicators' intercepts sum to 0, which frees its mean.</summary>
    public bool CodedIntercepts { get; init; }

    public bool MarkerIntZero { get; init; }

    /// <summary>Whether the variances of observed and of latent variables are bounded by 0.</summary>
    public (bool Observed, bool Latent) PositiveVariances { get; init; }

    /// <summary>What a null switch stands for.</summary>
    public bool Automatic => Type != ModelType.Lavaan;

    public bool? AutoThresholds { get; init; }

    public bool? AutoFixFirst { get; init; }

    public bool? AutoFixSingle { get; init; }

    public bool? AutoVar { get; init; }

    public bool? AutoCovLvX { get; init; }

    public bool? AutoCovY { get; init; }

    public bool? IntOvFree { get; init; }

    public bool? IntLvFree { get; init; }
}
