using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// Step 7: errors and scaling traces for the fits to one first stage, which share its large matrices. This class has
/// them from the covariance Γ of the moments; a likelihood has its own.
/// </summary>
internal class MomentErrors(Plan plan, FirstStage stage)
{
    private readonly Dictionary<Fit, SandwichResult> results = [];
    private readonly Matrix?[] covariances = new Matrix?[stage.Blocks.Count];
    private Sandwich? sandwich;

    public List<string> Warnings { get; } = [];

    /// <summary>Why the matrices of its tests cannot be held, or null.</summary>
    public virtual string? Shortfall => plan.Shortfall(stage);

    protected Plan Plan => plan;

    protected FirstStage Stage => stage;

    protected Method Method => plan.Route.Method;

    /// <summary>The estimator's weight with the Γ that its errors use.</summary>
    protected Sandwich Sandwich =>
        sandwich ??= SandwichWith(group =>
            covariances[group] ??= GivenCovariates(stage.Blocks[group], stage.Blocks[group].Covariance.Value)
        );

    public Sandwich SandwichWith(Func<int, Matrix> covariance) =>
        new(stage.Shares, covariance, Weight, plan.Work)
        {
            Root = group =>
                stage.Blocks[group].Root?.Value is not Matrix root ? null
                : WithoutCovariates(stage.Blocks[group]) is Matrix map ? Product.Of(root, map.T, plan.Work)
                : root,
        };

    /// <summary>The estimator's weight H.</summary>
    public IWeight Weight(ModelState state, int group) =>
        Method.Structured ? NormalWeight.Information(state.Groups[group].Normal()) : stage.Weights(plan)[group];

    public ParameterEstimates Parameters(Fit fit, Draws? draws) =>
        draws is null
            ? ParameterEstimates.Of(fit.Solution, Covariance(fit))
            : ParameterEstimates.Of(fit.Solution.Structure.Table, fit.State.RowValues(), draws.Covariance) with
            {
                Undetermined = fit.Solution.UndeterminedRows,
            };

    /// <summary>The covariance of the free directions, or null if it was not asked for or cannot be had.</summary>
    public GroupedCovariance? Covariance(Fit fit, string? se = null)
    {
        se ??= Method.Se;
        using Work.Named step = plan.Work.Name("Standard errors");
        GroupedCovariance? covariance = fit.IsSound && se is not ("none" or "bootstrap") ? PerRow(fit, se) : null;
        if (covariance?.IsFinite == false)
        {
            Warnings.Add(
                "There are no standard errors: the estimator's weights leave them too few digits. Give the variables "
                    + "like variances."
            );
            return null;
        }

        return covariance?.Scale(1 / stage.Count);
    }

    /// <summary>
    /// tr(UΓ) and tr((UΓ)²) of the scaled tests of a model and its baseline; NaN where they cannot be had.
    /// </summary>
    public (double Trace, double Square)[] Traces(FitTests tests)
    {
        Fit[] fits = [tests.Fit, tests.Baseline];
        using Work.Named step = plan.Work.Name("Scaled test");
        return
        [
            .. fits.Select(fit =>
                fit.IsSound && stage.Failure is null && Affordable("The scaled test")
                    ? SoundTraces(fit, tests)
                    : (double.NaN, double.NaN)
            ),
        ];
    }

    /// <summary>Δ′HΔ and Δ′HΓHΔ, for a difference test.</summary>
    public virtual (Matrix Bread, Matrix Meat) DifferenceMatrices(Fit fit) =>
        Sandwich.Project(fit.State, fit.Solution.All).Both;

    /// <summary>The same for score tests, which need no second matrix unless they are scaled.</summary>
    public virtual (Matrix Bread, Matrix? Meat) ScoreMatrices(Solution probed, bool scaled) =>
        scaled
            ? Sandwich.Project(probed.State, probed.All).Both
            : (Sandwich.Information(probed.State, probed.All).Dense(), null);

    /// <summary>As in lavaan, residuals have their errors from Γ at the saturated moments.</summary>
    public virtual (Matrix Gamma, IWeight Weight) ResidualMatrices(Fit fit, int group) =>
        (GivenCovariates(stage.Blocks[group], stage.Blocks[group].Covariance.Value), Weight(fit.State, group));

    /// <summary>The Hessian that bootstrap draws may start from, if it is worth having.</summary>
    public virtual Bordered? StartingHessian(Fit fit) => null;

    /// <summary>Adds the log-likelihood and what follows from it, if there is one.</summary>
    public virtual void AddLikelihood(FitTests tests) { }

    /// <summary>Whether p* × p* matrices fit the memory budget. If not, warns that the step is left out.</summary>
    public bool Affordable(string step)
    {
        if (Shortfall is not string shortfall)
        {
            return true;
        }

        Warnings.Add($"{step} had to be left out: {shortfall}.");
        return false;
    }

    /// <summary>The covariance of √N times the free directions.</summary>
    protected virtual GroupedCovariance? PerRow(Fit fit, string se) =>
        !Affordable("Standard errors") ? null
        : se == "standard" ? Factor(fit, Sandwich.Information(fit.State, fit.Solution.Free))?.Unwhiten(null, plan.Work)
        : Result(fit).Projection.Sandwich();

    protected virtual (double Trace, double Square) SoundTraces(Fit fit, FitTests tests) =>
        (Result(fit).Trace, Result(fit).SquareTrace);

    /// <summary>Γ given the fixed covariates: the moments of the predictions from them do not vary.</summary>
    protected Matrix GivenCovariates(MomentBlock block, Matrix gamma) =>
        WithoutCovariates(block) is Matrix map ? Product.Sandwich(map, gamma, plan.Work) : gamma;

    /// <summary>The map that takes that part from a change in the moments, or null.</summary>
    protected virtual Matrix? WithoutCovariates(MomentBlock block)
    {
        int p = block.Normal.Variables;
        if (CovariateMap(block) is not Matrix selection)
        {
            return null;
        }

        Matrix map = NormalWeight.CrossCovariance(
            new NormalMoments(new double[p], Matrix.Identity(p)),
            block.Normal.Prediction(selection)
        );
        for (int a = 0; a < p; a++)
        {
            map.Block(0, MomentLayout.Index(p, a, a), map.Rows, 1).Scale(0.5);
        }

        return Matrix.Identity(map.Rows).Add(map, -1);
    }

    protected BorderedFactor? Factor(Fit fit, Bordered information)
    {
        if (BorderedFactor.Try(information, 1e-11, plan.Work) is BorderedFactor factor)
        {
            return factor;
        }

        Warnings.Add(
            "There are no standard errors: the information matrix is not positive definite in "
                + $"{Wording.List(fit.Solution.Singular(information.Dense(), 1e-11))}. The model may "
                + "not be identified by these data."
        );
        return null;
    }

    /// <summary>The matrix that leads to the fixed covariates, or null if there are none.</summary>
    protected Matrix? CovariateMap(MomentBlock block) =>
        plan.FixedCovariates is { Length: > 0 } covariates ? block.Units.OfSome(covariates).Map : null;

    private SandwichResult Result(Fit fit)
    {
        bool squared =
            Method.Scaling > Scaling.Mean || (plan.Route.HasAdjustedTest && fit.Solution.Structure.Table == plan.Table);
        return results.TryGetValue(fit, out SandwichResult? result)
            ? result
            : results[fit] = Sandwich.Analyze(fit.State, fit.Solution.Free, squared);
    }
}
