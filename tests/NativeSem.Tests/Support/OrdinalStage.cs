using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Syntax;

namespace NativeSem.Tests;

internal static class OrdinalStage
{
    /// <summary>The first stage of a sample whose columns are all ordinal.</summary>
    public static OrdinalMoments Estimate(Sample sample, IReadOnlyList<OrdinalScale> scales, string where, Work work)
    {
        IEnumerable<Parameter> thresholds = scales.SelectMany(
            (scale, j) =>
                Enumerable
                    .Range(1, Math.Max(1, scale.Count - 1))
                    .Select(k => new Parameter($"v{j}", Operator.Threshold, $"t{k}", 0))
        );
        var layout = new OrdinalLayout(ParameterTable.Of(thresholds, [.. scales.Select((_, j) => $"v{j}")], [], 1));
        return Polychorics.Estimate(sample, layout, scales, where, work);
    }
}
