using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// SRMR and RMR; and GFI, AGFI, McDonald's index and the expected cross-validation index as lavaan 0.6 has them.
/// </summary>
internal static class ResidualIndices
{
    public static void Add(FitTests tests)
    {
        (Fit fit, FirstStage stage, Plan plan) = (tests.Fit, tests.Fit.Stage, tests.Fit.Plan);
        void AddResiduals(Measures measures, bool asMplus) =>
            ResidualSize.Add(
                measures,
                fit.Converged && stage.Failure is null ? fit.State : null,
                stage.Blocks,
                plan.Variables.Count,
                plan.HasMeans,
                asMplus
            );
        AddResiduals(tests.Measures, asMplus: false);
        if (plan.Options.MimicsMplus)
        {
            Measures mplus = [];
            AddResiduals(mplus, asMplus: true);
            tests.Measures["srmr"] = mplus["srmr"];
        }

        if (plan.Route.Method.Test != "none")
        {
            AddOlder(tests);
        }
    }

    private static void AddOlder(FitTests tests)
    {
        (Fit fit, FirstStage stage, Plan plan, Measures measures) = (
            tests.Fit,
            tests.Fit.Stage,
            tests.Fit.Plan,
            tests.Measures
        );
        double rows = stage.Blocks.Sum(block => block.TestCount),
            statistic = fit.IsSound ? measures["chisq"] : double.NaN;

        // With auxiliaries among the moments, their saturated part would count as fit.
        if (stage.Blocks[0].Normal.Variables == plan.Variables.Count)
        {
            double[] each =
                fit.IsSound && (stage.Failure ?? stage.Undetermined()) is null
                    ? fit.State.Structure.EachGroup(group => Explained(tests, group), plan.Work)
                    : [.. stage.Shares.Select(_ => double.NaN)];
            double moments = stage.Blocks.Sum(block =>
                block.Vector.Length - (plan.HasMeans || block.Layout is not null ? 0 : block.Normal.Variables)
            );
            measures["gfi"] = Vectors.Dot(stage.Shares, each);
            measures["agfi"] = fit.Df > 0 ? 1 - (moments / fit.Df * (1 - measures["gfi"])) : 1 + (0 * measures["gfi"]);
        }

        measures["mfi"] = Math.Exp(-0.5 * (statistic - fit.Df) / rows);
        measures["ecvi"] = (statistic + (2 * measures["npar"])) / rows;
    }

    // 1 − e′We/s′Ws.
    private static double Explained(FitTests tests, int group)
    {
        MomentBlock block = tests.Fit.Stage.Blocks[group];
        var changes = new Matrix(2, block.Vector.Length);
        Vectors.Difference(block.Vector, tests.Fit.State.Vector(group)).CopyTo(changes.Row(0));
        Raw(block, tests.Fit.Plan).CopyTo(changes.Row(1));
        Matrix weighted = tests.Errors.Weight(tests.Fit.State, group).Apply(changes, tests.Fit.Plan.Work);
        return 1 - (Vectors.Dot(weighted.Row(0), changes.Row(0)) / Vectors.Dot(weighted.Row(1), changes.Row(1)));
    }

    // The moments with the means at their raw origin, and without those of fixed covariates.
    private static double[] Raw(MomentBlock block, Plan plan)
    {
        double[] origin = [.. block.Units.Centre.Zip(block.Units.Scale, (centre, scale) => centre / scale)];
        if (block.Layout is not null)
        {
            return Vectors.Sum(
                block.Vector,
                1,
                [.. block.Layout.Keys.Select(key => key.Kind == MomentKind.Mean ? origin[key.I] : 0)]
            );
        }

        (int[] given, NormalMoments plain) = (plan.FixedCovariates, block.Plain);
        Matrix covariance = plain.Covariance.Copy();
        covariance.AddAt(given, given, covariance.Select(given).Scale(-1));
        return new NormalMoments(
            [.. plain.Mean.Select((mean, j) => plan.HasMeans && !given.Contains(j) ? mean + origin[j] : 0)],
            covariance
        )
            .Sheared(block.Units)
            .ToVector();
    }
}
