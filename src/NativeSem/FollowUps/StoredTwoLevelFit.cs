using NativeSem.Analysis;
using NativeSem.Inference;

namespace NativeSem.FollowUps;

/// <summary>
/// A stored two-level fit. It answers what its tables hold, and refuses what would need the fit again.
/// </summary>
internal sealed class StoredTwoLevelFit(TableSet tables, Work work) : StoredFit(tables, work)
{
    public override string[] Labels => ["within", Setting("cluster")];

    public override ParameterEstimates PreciseParameters => Parameters;

    public override Fit SoundFit(string what) =>
        throw new SemException($"This is a two-level model, so there can be no {what}.");
}
