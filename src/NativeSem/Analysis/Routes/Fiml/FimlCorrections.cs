using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// FIML-C: V3 and V6 from the saturated information, and on request the versions with weights at the model.
/// </summary>
internal static class FimlCorrections
{
    public static CorrectedIndices Of(Fit model, Fit baseline, FimlErrors errors)
    {
        string? absence = CorrectedIndices.Obstacle(model, baseline);
        if (
            absence is not null
            || errors.Informations(expected: false, out absence) is not SaturatedInformation[] groups
        )
        {
            return new() { Absence = absence };
        }

        (FirstStage stage, int variables, Work work) = (model.Stage, model.Plan.Variables.Count, model.Plan.Work);
        Func<double, double, FitIndices> indices = CorrectedIndices.Formula(model, baseline);
        Solution[] both = [model.Solution, baseline.Solution];
        (double Robust, double Normal)[] k = Corrections.Saturated(both, groups, stage.Blocks, variables, work);
        (FitIndices v3, FitIndices v6) = (indices(k[0].Robust, k[1].Robust), indices(k[0].Normal, k[1].Normal));
        FitIndices[] Versions()
        {
            MomentBlock[] blocks =
            [
                .. groups.Zip(stage.Blocks, (information, block) =>
                    block with
                    {
                        RobustCovariance = new(information.Covariance(Matrix.Identity(block.Normal.Variables)).Robust),
                    }
                ),
            ];
            (double V1, double V2, double V4, double V5) At(Fit fit) =>
                Corrections.Structured(fit.Solution, stage.Saturated, blocks, variables, work);
            var (own, other) = (At(model), At(baseline));
            return
            [
                indices(model.Df, baseline.Df),
                indices(own.V1, other.V1),
                indices(own.V2, other.V2),
                v3,
                indices(own.V4, other.V4),
                indices(own.V5, other.V5),
                v6,
            ];
        }

        IEnumerable<string?> doubts = groups.Select(
            (information, group) =>
                information.Weakest(stage.Blocks[group].First(variables)).Warning(stage.Places[group])
        );
        return new CorrectedIndices
        {
            Recommended = v3,
            NormalTheory = v6,
            Versions = Versions,
            Warnings = [.. doubts.OfType<string>()],
        }.Checked();
    }
}
