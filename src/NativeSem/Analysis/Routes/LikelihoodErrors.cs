using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>Errors from the normal likelihood's own information and scores, and the log-likelihood itself.</summary>
internal class LikelihoodErrors(Plan plan, FirstStage stage) : MomentErrors(plan, stage)
{
    private readonly Dictionary<Fit, Bordered> hessians = [];
    private readonly Dictionary<Fit, Bordered> scores = [];
    private readonly Dictionary<Fit, double> modelTraces = [];
    private LikelihoodTraces? traces;

    public bool TestsByScores => Method.Test == "yuan.bentler.mplus";

    public override string? Shortfall =>
        TestsByScores && Method.Se is not ("robust.sem" or "robust.sem.nt")
            ? Plan.InformationShortfall(Stage)
            : base.Shortfall;

    protected virtual LikelihoodInformation Information => new(Stage.CompleteEvidence, Stage.Shares, Plan.Work);

    /// <summary>The information within a fit's free directions.</summary>
    public Bordered Hessian(Fit fit) =>
        hessians.TryGetValue(fit, out Bordered? known)
            ? known
            : hessians[fit] = Information
                .Hessian(fit.State, fit.Solution.Free, Method.Expected)
                .Whole(Plan.Data.IsCrossed);

    /// <summary>The traces with the saturated information that these tests need.</summary>
    public LikelihoodTraces Saturated(FitTests tests) => traces ??= new LikelihoodTraces(tests, this);

    /// <summary>tr(H⁻¹B) of the model's information and scores.</summary>
    public double ModelTrace(Fit fit) =>
        modelTraces.TryGetValue(fit, out double known)
            ? known
            : modelTraces[fit] = new BorderedInverse(Hessian(fit), Plan.Work).Trace(FirstOrder(fit));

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
        TestsByScores
            ? (
                Information.Hessian(fit.State, fit.Solution.All, Method.Expected).Dense(),
                FirstOrder(fit.State, fit.Solution.All).Dense()
            )
            : base.DifferenceMatrices(fit);

    public override (Matrix Bread, Matrix? Meat) ScoreMatrices(Solution probed, bool scaled) =>
        scaled && !TestsByScores && (!Method.HasDesign || Plan.Route.HasRobustMoments)
            ? base.ScoreMatrices(probed, scaled)
            : (
                Information.Hessian(probed.State, probed.All, expected: true).Dense(),
                scaled ? FirstOrder(probed.State, probed.All).Dense() : null
            );

    /// <summary>A likelihood's weight is its information at the model.</summary>
    public override (Matrix Gamma, IWeight Weight) ResidualMatrices(Fit fit, int group)
    {
        (MomentBlock block, NormalMoments implied) = (Stage.Blocks[group], fit.State.Groups[group].Normal());
        return (
            GivenCovariates(
                block,
                (
                    Method.Se == "robust.huber.white" || Method.HasDesign ? block.RobustCovariance : block.Covariance
                ).Value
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

    public override void AddLikelihood(FitTests tests)
    {
        (Measures measures, Fit fit) = (tests.Measures, tests.Fit);
        double parameters = measures["npar"];
        measures.AddLikelihood(
            fit.Converged ? LogLikelihood(fit.Solution.Optimum.Point.GroupValues) : double.NaN,
            Stage.Failure is null
                ? LogLikelihood(Stage.Blocks.Select((_, group) => SaturatedValue(group)))
                : double.NaN,
            parameters,
            Stage.Rows
        );
        if (TestsByScores && fit.IsSound && Plan.HasMeans && Shortfall is null)
        {
            measures["scaling.factor.h1"] = Saturated(tests).Scores / (parameters + fit.Df);
            measures["scaling.factor.h0"] = ModelTrace(fit) / parameters;
        }

        traces?.Report();
    }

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

    protected override GroupedCovariance? PerRow(Fit fit, string se)
    {
        if (se == "first.order")
        {
            return Factor(
                fit,
                Information.FirstOrder(
                    fit.State,
                    fit.Solution.Free,
                    [.. Stage.Saturated.Select(em => em.Step)],
                    apart: !Plan.HasMeans
                )
            )
                ?.Unwhiten(null, Plan.Work);
        }

        if (se is not ("standard" or "robust.huber.white"))
        {
            return base.PerRow(fit, se);
        }

        BorderedFactor? factor = Factor(fit, Hessian(fit));
        return factor?.Unwhiten(se == "standard" ? null : factor.Whiten(FirstOrder(fit), Plan.Work), Plan.Work);
    }

    protected override (double Trace, double Square) SoundTraces(Fit fit, FitTests tests) =>
        TestsByScores ? (Saturated(tests).Scores - ModelTrace(fit), double.NaN) : base.SoundTraces(fit, tests);

    private static double Constant(int rows, Units units) =>
        -rows * Enumerable.Range(0, units.Scale.Length).Sum(j => units.LogScale(j) + (Math.Log(2 * Math.PI) / 2));

    private Bordered FirstOrder(Fit fit) =>
        scores.TryGetValue(fit, out Bordered? known) ? known : scores[fit] = FirstOrder(fit.State, fit.Solution.Free);

    private Bordered FirstOrder(ModelState state, Directions directions) =>
        Information.FirstOrder(state, directions, [.. Stage.Saturated.Select(em => em.Step)]);
}
