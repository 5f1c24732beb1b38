using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>The root mean square of the moment residuals, averaged over groups by their size.</summary>
internal static class ResidualSize
{
    /// <param name="measures">Where to add SRMR and RMR.</param>
    /// <param name="state">The model, or null if the measures are not to be had.</param>
    /// <param name="blocks">The saturated moments.</param>
    /// <param name="variables">How many variables count: auxiliaries come after them.</param>
    /// <param name="withMeans">Whether the means count.</param>
    /// <param name="asMplus">Whether each matrix is scaled by its own variances.</param>
    public static void Add(
        Measures measures,
        ModelState? state,
        IReadOnlyList<MomentBlock> blocks,
        int variables,
        bool withMeans,
        bool asMplus = false
    )
    {
        double total = blocks.Sum(block => block.Rows),
            srmr = 0,
            srmrCovariances = 0,
            rmr = 0;
        for (int group = 0; state is not null && group < blocks.Count; group++)
        {
            (NormalMoments sample, NormalMoments implied) = (blocks[group].Plain, state.Plain(group));
            if (blocks[group].Layout is OrdinalLayout layout)
            {
                // As in lavaan, correlations given the covariates, of which each adds one to the count.
                NormalMoments Given(NormalMoments joint) =>
                    layout.Residuals(joint.Covariance) is Matrix map ? joint.Map(map).Select(layout.Responses) : joint;
                (sample, implied, variables, withMeans) = (
                    Given(sample),
                    Given(implied),
                    layout.Responses.Length,
                    false
                );
            }

            double[] scale = blocks[group].Units.Scale,
                variance = sample.Covariance.Diagonal();
            double[] other = asMplus || blocks[group].Layout is not null ? implied.Covariance.Diagonal() : variance;
            double Standard(int i, int j) =>
                (sample.Covariance[i, j] / Math.Sqrt(variance[i] * variance[j]))
                - (implied.Covariance[i, j] / (i == j && asMplus ? variance[i] : Math.Sqrt(other[i] * other[j])));
            UndeterminedMoments skipped = blocks[group].Undetermined;
            double standard = 0,
                raw = 0,
                count = blocks[group].Layout?.Covariates.Length ?? 0,
                share = blocks[group].Rows / total;
            for (int i = 0; i < variables; i++)
            {
                for (int j = i; j < variables; j++)
                {
                    if (!skipped.Contains(i, j))
                    {
                        double gap = sample.Covariance[i, j] - implied.Covariance[i, j],
                            inUnits = gap * scale[i] * scale[j];
                        (standard, raw, count) = (
                            standard + Math.Pow(Standard(i, j), 2),
                            raw + (inUnits * inUnits),
                            count + 1
                        );
                    }
                }
            }

            srmrCovariances += share * Math.Sqrt(standard / count);
            foreach (int i in Enumerable.Range(0, withMeans ? variables : 0).Where(i => !skipped.Contains(i, -1)))
            {
                double gap = sample.Mean[i] - implied.Mean[i],
                    origin = asMplus ? blocks[group].Units.Centre[i] / scale[i] : 0;
                (standard, raw, count) = (
                    standard
                        + Math.Pow(
                            (sample.Mean[i] + origin) / Math.Sqrt(variance[i])
                                - ((implied.Mean[i] + origin) / Math.Sqrt(other[i])),
                            2
                        ),
                    raw + (gap * gap * scale[i] * scale[i]),
                    count + 1
                );
            }

            (srmr, rmr) = (srmr + (share * Math.Sqrt(standard / count)), rmr + (share * Math.Sqrt(raw / count)));
        }

        measures["srmr"] = state is null ? double.NaN : srmr;
        measures["srmr_bentler_nomean"] = state is null ? double.NaN : srmrCovariances;
        if (state?.Structure.IsOrdinal != true)
        {
            measures["rmr"] = state is null ? double.NaN : rmr;
        }
    }
}
