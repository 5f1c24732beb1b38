using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// FIML-C: V3 and V6 from the saturated information, and on request the versions with weights at the model.
/// </summary>
internal static class FimlCorrections
{
    public static CorrectedIndices Of(FitTests tests)
    {
        (Fit model, Fit baseline, LikelihoodTraces source) = (
            tests.Fit,
            tests.Baseline,
            ((FimlErrors)tests.Errors).Saturated(tests)
        );
        (SaturatedTraces? k, string absence) = CorrectedIndices.Obstacle(model, baseline) is string obstacle
            ? (null, obstacle)
            : source.Find(expected: false);
        if (k is null)
        {
            return new() { Absence = absence };
        }

        (FirstStage stage, Work work, Func<double, double, FitIndices> indices) = (
            model.Stage,
            model.Plan.Work,
            source.Formula
        );
        FitIndices v3 = indices(k.Robust[0], k.Robust[1]);
        string? shortfall = model.Plan.Data.IsCrossed
            ? "the groups share clusters or strata"
            : model.Plan.Shortfall(stage);
        bool designed = model.Plan.Route.Method.HasDesign;
        FitIndices IfIndependent(double own, double other) =>
            designed ? indices(double.NaN, double.NaN) : indices(own, other);
        FitIndices v6 = IfIndependent(k.Normal[0], k.Normal[1]);
        FitIndices[] Versions()
        {
            using Work.Named step = work.Name("Corrected indices");
            Matrix[] gammas =
            [
                .. stage
                    .Saturated.Where(_ => shortfall is null)
                    .Select(em =>
                        new DenseInformation(em, expected: false, work)
                            .Covariance(Matrix.Identity(em.Data.Variables))
                            .Robust()
                    ),
            ];
            (double V1, double V2, double V4, double V5) At(Fit fit) =>
                shortfall is null
                    ? Corrections.Structured(
                        fit.Solution,
                        stage.Saturated,
                        group => gammas[group],
                        stage.Blocks,
                        model.Plan.Variables.Count,
                        work
                    )
                    : (double.NaN, double.NaN, double.NaN, double.NaN);
            var (own, other) = (At(model), At(baseline));
            return
            [
                indices(model.Df, baseline.Df),
                indices(own.V1, other.V1),
                indices(own.V2, other.V2),
                v3,
                IfIndependent(own.V4, other.V4),
                IfIndependent(own.V5, other.V5),
                v6,
            ];
        }

        return new CorrectedIndices
        {
            Recommended = v3,
            NormalTheory = v6,
            Versions = Versions,
            Omission =
                designed
                    ? "V4, V5 and V6 assume independent rows that count alike, so they are left out."
                        + (shortfall is null ? "" : $" So are V1 and V2: {shortfall}.")
                : shortfall is null ? null
                : $"V1, V2, V4 and V5 had to be left out: {shortfall}.",
            Warnings = [.. k.Weakest.Zip(stage.Places, (weakest, place) => weakest.Warning(place)).OfType<string>()],
        }.Checked();
    }
}
