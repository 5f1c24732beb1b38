using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// What the data come to before a model is fitted: a block of moments for each group, and how they were found.
/// </summary>
internal sealed record FirstStage(IReadOnlyList<MomentBlock> Blocks)
{
    /// <summary>The rows behind the blocks; none for given or pooled moments.</summary>
    public IReadOnlyList<Sample> Samples { get; init; } = [];

    /// <summary>The EM results for continuous samples.</summary>
    public IReadOnlyList<SaturatedMoments> Saturated { get; init; } = [];

    /// <summary>Why the saturated model has no estimates. The blocks then serve for start values only.</summary>
    public string? Failure { get; init; }

    /// <summary>For pooled moments, each group's mean Γ within the imputations.</summary>
    public IReadOnlyList<Matrix> Within { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
