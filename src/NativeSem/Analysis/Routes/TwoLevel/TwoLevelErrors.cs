using NativeSem.Estimation;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// Errors from the two-level likelihood's observed information and the clusters' scores, and that likelihood.
/// </summary>
internal sealed class TwoLevelErrors(Plan plan, FirstStage stage) : MomentErrors(plan, stage)
{
    private readonly Dictionary<Fit, (Matrix Hessian, Lazy<Matrix> Scores)> known = [];
    private double? saturatedTrace;

    public override string? Shortfall => null;

    private ClusteredRows Rows => Stage.Levels!.Value.Rows;

    private SaturatedLevels Saturated => Stage.Levels!.Value.Saturated;

    /// <summary>As in lavaan, it is conditional on fixed covariates.</summary>
    public override void AddLikelihood(FitTests tests)
    {
        int[] given = Plan.FixedCovariates;
        double constant =
            (given.Length == 0 ? 0 : TwoLevelLikelihood.Of(Rows.Only(given), Saturated.Moments)!.Value)
            - Enumerable
                .Range(0, Rows.Variables)
                .Except(given)
                .Sum(j => Rows.Observations(j) * ((Math.Log(2 * Math.PI) / 2) + Stage.Samples[0].Units.LogScale(j)));
        tests.Measures.AddLikelihood(
            tests.Fit.Converged ? constant - (Stage.Rows * tests.Fit.Solution.Optimum.Point.Value) : double.NaN,
            Stage.Failure is null ? constant - Saturated.Value : double.NaN,
            tests.Measures["npar"],
            Stage.Rows
        );
    }

    protected override GroupedCovariance? PerRow(Fit fit, string se)
    {
        BorderedFactor? factor = Factor(fit, Bordered.Of(Of(fit).Hessian.Copy()));
        return factor?.Unwhiten(se == "standard" ? null : factor.Whiten(Bordered.Of(Of(fit).Scores.Value.Copy())));
    }

    protected override (double Trace, double Square) SoundTraces(Fit fit, FitTests tests)
    {
        saturatedTrace ??=
            Saturated.Trace(Plan.Work)
            - (
                Plan.FixedCovariates.Length == 0
                    ? 0
                    : new SaturatedLevels(
                        Rows.Only(Plan.FixedCovariates),
                        Plan.Options.MostEmIterations,
                        Plan.Work
                    ).Trace(Plan.Work)
            );
        return (
            saturatedTrace.Value - (Cholesky.Try(Of(fit).Hessian)?.Inverse().Inner(Of(fit).Scores.Value) ?? double.NaN),
            double.NaN
        );
    }

    private (Matrix Hessian, Lazy<Matrix> Scores) Of(Fit fit)
    {
        var objective = new TwoLevelObjective(Rows, Plan.Work);
        return known.TryGetValue(fit, out (Matrix, Lazy<Matrix>) found)
            ? found
            : known[fit] = (
                objective.Hessian(fit.State, fit.Solution.Free),
                new(() => objective.FirstOrder(fit.State, fit.Solution.Free))
            );
    }
}
