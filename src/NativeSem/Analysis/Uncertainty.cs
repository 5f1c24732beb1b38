using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>Standard errors and scaling traces for the fits of one problem, which share its large matrices.</summary>
internal sealed class Uncertainty
{
    private readonly Problem problem;
    private readonly Dictionary<(Fit, bool), SandwichResult> sandwiches = [];
    private readonly Dictionary<bool, (SaturatedInformation[]?, string)> informations = [];
    private double? saturatedTrace;

    public Uncertainty(Problem problem)
    {
        this.problem = problem;
        var covariances = new Matrix?[problem.Blocks.Count];
        Stage = StageWith(group =>
            covariances[group] ??= GivenCovariates(problem.Blocks[group], problem.Blocks[group].Covariance.Value)
        );
    }

    /// <summary>The estimator's weight with the Γ that its errors use.</summary>
    public SecondStage Stage { get; }

    public List<string> Warnings { get; } = [];

    private Method Method => problem.Method;

    public SecondStage StageWith(Func<int, Matrix> covariance) =>
        new(problem.Shares, covariance, problem.WeightAt, problem.Work);

    /// <summary>The covariance of the free directions, or null if it was not asked for or cannot be had.</summary>
    public Matrix? Covariance(Fit fit, string? se = null)
    {
        se ??= Method.Se;
        bool byHessian = Method.IsLikelihood && se is "standard" or "robust.huber.white";
        if (
            !fit.IsSound
            || se is "none" or "bootstrap"
            || ((!byHessian || (Method.Expected && Method.Source == Source.Fiml)) && !Affordable("Standard errors"))
        )
        {
            return null;
        }

        if (byHessian && Imprecision(fit) is string imprecision)
        {
            Warnings.Add($"There are no standard errors: {imprecision}.");
            return null;
        }

        int free = fit.Solution.FreeDirections;
        Matrix? covariance =
            !byHessian && se != "standard"
                ? Sandwich(fit).Covariance.Copy()
                : Inverse(fit, byHessian ? fit.Hessian : Stage.Information(fit.Solution));
        if (covariance is not null && se == "robust.huber.white")
        {
            covariance = Product.Sandwich(covariance, fit.FirstOrder.Corner(free));
        }

        if (covariance is not null && double.IsNaN(covariance.Trace()))
        {
            Warnings.Add(
                "There are no standard errors: the estimator's weights leave them too few digits. Give the variables like variances."
            );
            return null;
        }

        return covariance?.Scale(1 / problem.Count);
    }

    /// <summary>tr(UΓ) and tr((UΓ)²) of the scaled test; NaN where they cannot be had.</summary>
    public (double Trace, double SquareTrace) Traces(Fit fit, bool squared = false)
    {
        if (!fit.IsSound || problem.Stage.Failure is not null || !Affordable("The scaled test"))
        {
            return (double.NaN, double.NaN);
        }

        if (Method.Test == "yuan.bentler.mplus")
        {
            return (SaturatedTrace() - ModelTrace(fit), double.NaN);
        }

        SandwichResult result = Sandwich(fit, squared);
        return (result.Trace, result.SquareTrace);
    }

    /// <summary>tr(H⁻¹B) of the model's information and scores.</summary>
    public static double ModelTrace(Fit fit)
    {
        int free = fit.Solution.FreeDirections;
        return Elimination.SymmetricInverse(fit.Hessian.Corner(free))?.Inner(fit.FirstOrder.Corner(free)) ?? double.NaN;
    }

    /// <summary>The same for the saturated model, less the share of fixed covariates.</summary>
    public double SaturatedTrace() =>
        saturatedTrace ??= Informations(Method.Expected, out _)
            ?.Select(
                (saturated, group) =>
                {
                    double trace = saturated.Inverse.Inner(saturated.FirstOrder);
                    if (CovariateMap(problem.Blocks[group]) is not Matrix selection)
                    {
                        return trace;
                    }

                    (Matrix normal, Func<Matrix> robust) = saturated.Covariance(selection);
                    return trace - (Elimination.SymmetricInverse(normal)?.Inner(robust()) ?? double.NaN);
                }
            )
            .Sum()
            ?? double.NaN;

    /// <summary>Each group's saturated information, or null with the reason.</summary>
    public SaturatedInformation[]? Informations(bool expected, out string reason)
    {
        if (!informations.TryGetValue(expected, out (SaturatedInformation[]? Groups, string Reason) found))
        {
            found.Reason = problem.Stage.Failure ?? problem.Shortfall ?? "";
            List<SaturatedInformation> groups = [];
            for (int group = 0; group < problem.Blocks.Count && found.Reason.Length == 0; group++)
            {
                if (
                    SaturatedInformation.Try(
                        problem.Stage.Saturated[group],
                        expected,
                        problem.Work,
                        out found.Reason
                    ) is
                    { } one
                )
                {
                    groups.Add(one);
                }
            }

            informations[expected] = found = (found.Reason.Length == 0 ? [.. groups] : null, found.Reason);
        }

        reason = found.Reason;
        return found.Groups;
    }

    /// <summary>Whether p* × p* matrices fit the memory budget. If not, warns that the step is left out.</summary>
    public bool Affordable(string step)
    {
        if (problem.Shortfall is not string shortfall)
        {
            return true;
        }

        Warnings.Add($"{step} had to be left out: {shortfall}.");
        return false;
    }

    /// <summary>Γ given the fixed covariates: the moments of the predictions from them do not vary.</summary>
    public Matrix GivenCovariates(MomentBlock block, Matrix gamma)
    {
        int p = block.Normal.Variables;
        if (CovariateMap(block) is not Matrix selection)
        {
            return gamma;
        }

        Matrix map = NormalWeight.CrossCovariance(
            new NormalMoments(new double[p], Matrix.Identity(p)),
            block.Normal.Prediction(selection)
        );
        for (int a = 0; a < p; a++)
        {
            map.Block(0, MomentLayout.Index(p, a, a), map.Rows, 1).Scale(0.5);
        }

        return Product.Sandwich(Matrix.Identity(map.Rows).Add(map, -1), gamma, problem.Work);
    }

    private SandwichResult Sandwich(Fit fit, bool squared = false)
    {
        squared |=
            Method.Scaling > Scaling.Mean
            || (Method.Source == Source.TwoStage && fit.Solution.Structure == problem.Structure);
        return sandwiches.TryGetValue((fit, squared), out SandwichResult? result)
            ? result
            : sandwiches[(fit, squared)] = Stage.Analyze(fit.Solution, withCovariates: false, squared);
    }

    private Matrix? Inverse(Fit fit, Matrix information)
    {
        if (Cholesky.Try(information.Corner(fit.Solution.FreeDirections), 1e-11) is Cholesky factor)
        {
            return factor.InverseInPlace();
        }

        Warnings.Add(
            "There are no standard errors: the information matrix is not positive definite in "
                + $"{Wording.List(fit.Solution.Singular(information, 1e-11))}. The model may "
                + "not be identified by these data."
        );
        return null;
    }

    // Only the information that is missing passes through a matrix of moments.
    private string? Imprecision(Fit fit) =>
        problem
            .Stage.Saturated.Select(
                (em, group) =>
                    em.Data.Missingness.IsComplete
                        ? null
                        : SaturatedInformation.Imprecision(fit.State.Groups[group].Normal(), em.Data.Sample.Names)
            )
            .FirstOrDefault(reason => reason is not null);

    // The matrix that leads to the fixed covariates, or null if there are none.
    private Matrix? CovariateMap(MomentBlock block) =>
        problem.FixedCovariates is { Length: > 0 } covariates ? block.Units.OfSome(covariates).Map : null;
}
