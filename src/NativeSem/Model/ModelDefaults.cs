using System.Collections.ObjectModel;

namespace NativeSem.Model;

internal enum ModelType
{
    Cfa,
    Sem,
    Growth,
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

    /// <summary>The count of thresholds of each ordinal variable, in the delta parameterisation.</summary>
    public IReadOnlyDictionary<string, int> Thresholds { get; init; } = ReadOnlyDictionary<string, int>.Empty;

    public bool? AutoFixFirst { get; init; }

    public bool? AutoFixSingle { get; init; }

    public bool? AutoVar { get; init; }

    public bool? AutoCovLvX { get; init; }

    public bool? AutoCovY { get; init; }

    public bool? IntOvFree { get; init; }

    public bool? IntLvFree { get; init; }
}
