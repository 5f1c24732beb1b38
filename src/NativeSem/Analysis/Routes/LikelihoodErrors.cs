using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>Errors from the normal likelihood's own information and scores, and the log-likelihood itself.</summary>
internal class LikelihoodErrors(Plan plan, FirstStage stage) : MomentErrors(plan, stage)
{
    private readonly Dictionary<bool, (SaturatedInformation[]?, string)> informations = [];
    private readonly Dictionary<Fit, Matrix> hessians = [];
    private readonly Dictionary<Solution, Matrix> scores = new(ReferenceEqualityComparer.Instance);
    private double? saturatedTrace;

    protected virtual LikelihoodInformation Information => new(Stage.CompleteEvidence, Stage.Shares, Plan.Work);

    private bool TestsByScores => Method.Test == "yuan.bentler.mplus";

    /// <summary>The information within a fit's directions.</summary>
    public Matrix Hessian(Fit fit) =>
        hessians.TryGetValue(fit, out Matrix? known) ? known : hessians[fit] = NewHessian(fit.Solution);

    /// <summary>Each group's saturated information, or null with the reason.</summary>
    public SaturatedInformation[]? Informations(bool expected, out string reason)
    {
        if (!informations.TryGetValue(expected, out (SaturatedInformation[]? Groups, string Reason) found))
        {
            found.Reason = Stage.Failure ?? Plan.Shortfall(Stage) ?? "";
            var groups = new SaturatedInformation[Stage.Blocks.Count];
            for (int group = 0; group < groups.Length && found.Reason.Length == 0; group++)
            {
                groups[group] = SaturatedInformation.Try(
                    Stage.Saturated[group],
                    expected,
                    Plan.Work,
                    out found.Reason
                )!;
            }

            informations[expected] = found = (found.Reason.Length == 0 ? groups : null, found.Reason);
        }

        reason = found.Reason;
        return found.Groups;
    }

    /// <summary>At each group's value of the objective. As in lavaan, it is conditional on fixed covariates.</summary>
    public double LogLikelihood(IEnumerable<double> values) =>
        values
            .Select(
                (value, group) =>
                {
                    (double constant, double given) = Plan.FixedCovariates.Length == 0 ? (0, 0) : OfCovariates(group);
                    int rows = Stage.Blocks[group].Rows;
                    return Constant(group) - (rows * value) - constant + (rows * given);
                }
            )
            .Sum();

    public override (Matrix Bread, Matrix Meat) DifferenceMatrices(Fit fit) =>
        TestsByScores ? (Hessian(fit), FirstOrder(fit.Solution)) : base.DifferenceMatrices(fit);

    public override (Matrix Bread, Matrix? Meat) ScoreMatrices(Solution probed, bool scaled) =>
        scaled && !TestsByScores
            ? base.ScoreMatrices(probed, scaled)
            : (Information.Hessian(probed, expected: true), scaled ? FirstOrder(probed) : null);

    /// <summary>A likelihood's weight is its information at the model.</summary>
    public override (Matrix Gamma, IWeight Weight) ResidualMatrices(Fit fit, int group)
    {
        (MomentBlock block, NormalMoments implied) = (Stage.Blocks[group], fit.State.Groups[group].Normal());
        return (
            GivenCovariates(
                block,
                (Method.Se == "robust.huber.white" ? block.RobustCovariance : block.Covariance).Value
            ),
            Method.Expected
                ? Weight(fit.State, group)
                : MomentInformation.AsWeight(
                    MomentInformation.Complete(implied, block.Normal.Expect(implied), Plan.Work),
                    implied,
                    Plan.Work
                )
        );
    }

    public override void AddLikelihood(Measures measures, Fit fit)
    {
        double parameters = measures["npar"];
        measures.AddLikelihood(
            fit.Converged ? LogLikelihood(fit.Solution.Optimum.Point.GroupValues) : double.NaN,
            Stage.Failure is null
                ? LogLikelihood(Stage.Blocks.Select((_, group) => SaturatedValue(group)))
                : double.NaN,
            parameters,
            Stage.Rows
        );
        if (TestsByScores && fit.IsSound && Plan.HasMeans && Plan.Shortfall(Stage) is null)
        {
            measures["scaling.factor.h1"] = SaturatedTrace() / (parameters + fit.Df);
            measures["scaling.factor.h0"] = ModelTrace(fit) / parameters;
        }
    }

    protected virtual Matrix NewHessian(Solution solution) => Information.Hessian(solution, Method.Expected);

    protected virtual double SaturatedValue(int group) =>
        Stage.Blocks[group].Normal.Expect(Stage.Blocks[group].Normal).Value;

    protected virtual double Constant(int group) => Constant(Stage.Blocks[group].Rows, Stage.Blocks[group].Units);

    /// <summary>The constant and the objective of the fixed covariates alone.</summary>
    protected virtual (double Constant, double Value) OfCovariates(int group)
    {
        MomentBlock block = Stage.Blocks[group];
        (Units units, Matrix map) = block.Units.OfSome(Plan.FixedCovariates);
        NormalMoments own = block.Normal.Map(map);
        return (Constant(block.Rows, units), own.Factor is null ? double.NaN : own.Expect(own).Value);
    }

    protected override Matrix? PerRow(Fit fit, string se)
    {
        if (se is not ("standard" or "robust.huber.white"))
        {
            return base.PerRow(fit, se);
        }

        Matrix? inverse = Inverse(fit, Hessian(fit));
        return inverse is null || se == "standard"
            ? inverse
            : Product.Sandwich(inverse, FirstOrder(fit.Solution).Corner(inverse.Rows));
    }

    protected override (double Trace, double Square) SoundTraces(Fit fit) =>
        TestsByScores ? (SaturatedTrace() - ModelTrace(fit), double.NaN) : base.SoundTraces(fit);

    private static double Constant(int rows, Units units) =>
        -rows * Enumerable.Range(0, units.Scale.Length).Sum(j => units.LogScale(j) + (Math.Log(2 * Math.PI) / 2));

    private Matrix FirstOrder(Solution solution) =>
        scores.TryGetValue(solution, out Matrix? known)
            ? known
            : scores[solution] = Information.FirstOrder(solution, [.. Stage.Saturated.Select(em => em.Step)]);

    // tr(H⁻¹B) of the model's information and scores.
    private double ModelTrace(Fit fit)
    {
        int free = fit.Solution.FreeDirections;
        return Elimination.SymmetricInverse(Hessian(fit).Corner(free))?.Inner(FirstOrder(fit.Solution).Corner(free))
            ?? double.NaN;
    }

    // The same for the saturated model, less the share of fixed covariates.
    private double SaturatedTrace() =>
        saturatedTrace ??= Informations(Method.Expected, out _)
            ?.Zip(Stage.Blocks, (saturated, block) =>
            {
                double trace = saturated.Inverse.Inner(saturated.FirstOrder);
                if (CovariateMap(block) is not Matrix selection)
                {
                    return trace;
                }

                (Matrix normal, Func<Matrix> robust) = saturated.Covariance(selection);
                return trace - (Elimination.SymmetricInverse(normal)?.Inner(robust()) ?? double.NaN);
            })
            .Sum()
            ?? double.NaN;
}
