using NativeSem.Inference;
using NativeSem.Model;

namespace NativeSem.Analysis;

/// <summary>A fit from top to bottom. Whatever differs between methods is asked of the route.</summary>
internal static class Pipeline
{
    /// <summary>The steps before any estimate. A stored fit gives its table, in case a default has changed.</summary>
    public static Plan Prepare(AskedModel model, TableSet tables, Work work, ParameterTable? stored = null)
    {
        model = model with
        {
            Options = model.Options with { Imputed = model.Options.Imputed || tables.All("data").Count > 1 },
        };
        CheckedData data = CheckedData.Read(model, tables, work);
        Route route = RouteChoice.Choose(model, data);
        string[] raw = model.Options.FixedX == false ? [] : [.. model.Source.Covariates];
        data = route.Prepare(model, model.Options.StdOv ? data.AsZScores(raw) : data, work);
        return ModelCompletion.Complete(model, data, route, stored, work);
    }

    /// <summary>Analyses the data, or else each imputation in turn.</summary>
    public static Findings Run(Plan plan) =>
        plan.PoolsEstimates ? PooledEstimates.Of(plan).Findings() : Analyze(plan, plan.Route.FirstStage(plan));

    /// <summary>The steps from the saturated moments to the results.</summary>
    public static Findings Analyze(Plan plan, FirstStage stage)
    {
        Fit fit = Fit.Estimate(plan, stage);
        MomentErrors errors = plan.Route.Errors(plan, stage);
        Draws? draws = Bootstrap.IfAsked(fit, errors);
        ParameterEstimates parameters = errors.Parameters(fit, draws);
        FitTests tests = FitTests.Run(fit, errors);
        return plan.Route.Conclude(Findings.Of(fit, parameters, draws, errors, tests), errors);
    }
}
