using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>Step 5: what the data come to before a model is fitted, a block of moments for each group.</summary>
internal sealed class FirstStage(IReadOnlyList<MomentBlock> blocks, IReadOnlyList<string> places)
{
    private IWeight[]? weights;

    public IReadOnlyList<MomentBlock> Blocks => blocks;

    /// <summary>For each group, where it is, for messages.</summary>
    public IReadOnlyList<string> Places => places;

    /// <summary>The rows behind the blocks; none for given or pooled moments.</summary>
    public IReadOnlyList<Sample> Samples { get; init; } = [];

    /// <summary>The EM results for continuous samples.</summary>
    public IReadOnlyList<SaturatedMoments> Saturated { get; init; } = [];

    /// <summary>For a two-level model, whose blocks are the levels: the clusters and their saturated model.</summary>
    public (ClusteredRows Rows, SaturatedLevels Saturated)? Levels { get; init; }

    /// <summary>Why the saturated model has no estimates. The blocks then serve for start values only.</summary>
    public string? Failure { get; init; }

    /// <summary>For pooled moments, each group's mean Γ within the imputations.</summary>
    public IReadOnlyList<Matrix> Within { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public double[] Shares { get; } = MomentBlock.Shares(blocks);

    public int Rows => blocks.Sum(block => block.Rows);

    public double Count => blocks.Sum(block => block.Count);

    /// <summary>The saturated moments, as if they came from complete data.</summary>
    public IReadOnlyList<ISampleEvidence> CompleteEvidence => [.. blocks.Select(block => block.Normal)];

    public LikelihoodObjective CompleteObjective(Work work) => new(CompleteEvidence, Shares, work);

    /// <summary>The estimator's weight on each block, made once.</summary>
    public IWeight[] Weights(Plan plan) =>
        weights ??= [.. blocks.Select(block => plan.Route.Discrepancy.Weight(plan, this, block))];

    public ModelStructure Structure(ParameterTable table) => new(table, [.. blocks.Select(block => block.Units)]);

    /// <summary>Why the data do not determine some saturated moments of the first variables, or null.</summary>
    public string? Undetermined(int variables = int.MaxValue) =>
        UndeterminedMoments.Describe(blocks.Select(block => block.Undetermined.Among(variables)), places);
}
