using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>The likelihood's errors where it is that of incomplete rows.</summary>
internal sealed class FimlErrors(Plan plan, FirstStage stage) : LikelihoodErrors(plan, stage)
{
    protected override LikelihoodInformation Information =>
        new([.. Stage.Saturated.Select(em => em.Step)], Stage.Shares, Plan.Work);

    public override string? Shortfall => Plan.InformationShortfall(Stage);

    public override Bordered? StartingHessian(Fit fit) => Hessian(fit);

    public override (Matrix Gamma, IWeight Weight) ResidualMatrices(Fit fit, int group)
    {
        NormalMoments implied = fit.State.Groups[group].Normal();
        (Matrix normal, Func<Matrix> robust) = Saturated(group).Covariance(Matrix.Identity(implied.Variables));
        Matrix natural = MomentInformation.Of(
            Stage.Saturated[group].Step.Information(implied, Method.Expected),
            Plan.Work
        );
        return (
            GivenCovariates(
                Stage.Blocks[group],
                Method.Se == "robust.huber.white" || Method.HasDesign ? robust() : normal
            ),
            MomentInformation.AsWeight(natural, implied, Plan.Work)
        );
    }

    protected override double SaturatedValue(int group) => Stage.Saturated[group].Value;

    protected override double Constant(int group) => Stage.Saturated[group].LogConstant;

    protected override (double Constant, double Value) OfCovariates(int group)
    {
        if (Method.Missing != "ml.x")
        {
            return base.OfCovariates(group);
        }

        NormalMoments moments = Stage.Blocks[group].Plain.Select(Plan.FixedCovariates);
        var alone = SaturatedMoments.Of(
            Stage.Samples[group].Variables(Plan.FixedCovariates),
            Plan.Work,
            mostIterations: 0
        );
        return (alone.LogConstant, moments.Factor is null ? double.NaN : alone.Step.Expect(moments).Value);
    }

    protected override GroupedCovariance? PerRow(Fit fit, string se)
    {
        // Only the information that is missing loses digits to the condition of Σ.
        foreach ((SaturatedMoments em, PathState path) in Stage.Saturated.Zip(fit.State.Groups))
        {
            if (
                !em.Data.Missingness.IsComplete
                && SaturatedInformation.Imprecision(path.Normal(), em.Data.Sample.Names) is string imprecision
            )
            {
                Warnings.Add($"There are no standard errors: {imprecision}.");
                return null;
            }
        }

        return base.PerRow(fit, se);
    }

    private DenseInformation Saturated(int group)
    {
        try
        {
            return new DenseInformation(Stage.Saturated[group], Method.Expected, Plan.Work);
        }
        catch (SingularInformationException failure)
        {
            throw new SemException($"The residuals have no standard errors: {failure.Message}.");
        }
    }
}
