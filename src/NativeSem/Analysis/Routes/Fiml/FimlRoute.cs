using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>
/// Full-information ML: the model is fitted to the incomplete rows themselves, and EM serves its test.
/// </summary>
internal sealed record FimlRoute(Method Method) : Route(Method)
{
    /// <summary>Beyond this RMSEA, Zhang (2020) saw FIML-C fail under heavy MAR.</summary>
    private const double PoorFit = 0.15;

    private const string AuxiliaryNote =
        "The auxiliaries are saturated correlates. Their parameters are not shown, but count in the number of "
        + "parameters and in the log-likelihood.";

    public override string[] Estimators => ["ML", "MLR", "MLF"];

    public override string EstimatorAdvice =>
        IsMl ? $"; {Method.Estimator.Name} needs complete data, or missing = 'listwise'."
        : Discrepancy == Discrepancy.GLS || Discrepancy == Discrepancy.ULS ? ", or use missing = 'two.stage'."
        : base.EstimatorAdvice;

    public override (string[] Errors, string[] Tests) Offers =>
        (["standard", "robust.huber.white", "first.order"], ["standard", "yuan.bentler.mplus"]);

    public override string[] Informations => ["observed", "expected"];

    public override string[] H1Informations => ["structured"];

    public override bool TakesAuxiliaries => true;

    public override bool ModelsMeans => true;

    public override bool IsLikelihood => true;

    public override string Title => Method.Missing == "ml.x" ? "FIML, covariates fixed" : "FIML";

    public override string CorrectionName => "FIML-C V3";

    public override bool Flatters => true;

    public override ParameterTable WithHiddenRows(ParameterTable table, FitOptions options)
    {
        table = base.WithHiddenRows(table, options);
        return options.Aux.Count == 0
            ? table
            : table.With(SaturatedCorrelates(table.Observed, options.Aux, table.GroupCount));
    }

    public override FirstStage Stage(Plan plan, IReadOnlyList<Sample> samples, IReadOnlyList<string> places) =>
        SaturatedStage.Run(plan, samples, places, required: false, (em, _) =>
            MomentBlock.OfNormal(
                em.Data.Count,
                em.Data.Sample.Units,
                em.Converged ? em.Moments : Regularized(em, plan.Table.Covariates)
            ) with
            {
                Undetermined = em.Undetermined,
            }
        );

    public override Solver Redraw(Fit fit, Plan plan, Sample[] samples)
    {
        if (plan.FixedCovariates.Length > 0)
        {
            Solver solver = base.Redraw(fit, plan, samples);
            RequireAsMuch(solver.Blocks.Select(block => block.Undetermined), fit.Stage);
            return solver;
        }

        // With no covariates to fix, a draw needs no saturated moments.
        ExpectationStep[] steps =
        [
            .. samples.Select(sample => new ExpectationStep(new PatternRows(sample, plan.Work), plan.Work)),
        ];
        RequireAsMuch(steps.Select(step => UndeterminedMoments.Of(step.Data)), fit.Stage);
        foreach (PatternRows data in steps.Select(step => step.Data))
        {
            if (Array.FindIndex(data.Missingness.Together.Diagonal(), rows => rows is 1 or 2) is int scarce and >= 0)
            {
                throw new SemException($"Fewer than three rows observe '{data.Sample.Names[scarce]}'.");
            }
        }

        return new Solver(
            fit.Stage.Blocks,
            new LikelihoodObjective(steps, fit.Stage.Shares, plan.Work),
            null,
            plan.Options.MostIterations,
            plan.Work
        );
    }

    public override IEnumerable<Parameter> BaselineRows(Plan plan) =>
        base.BaselineRows(plan).Concat(SaturatedCorrelates(plan.Variables, plan.Options.Aux, plan.Table.GroupCount));

    /// <summary>
    /// Independent variables have the mean and variance of their observed values, unless auxiliaries or weights enter.
    /// </summary>
    public override double[]? BaselineStart(Plan plan, FirstStage stage, ModelStructure structure)
    {
        if (plan.Options.Aux.Count > 0 || plan.Options.Design.Weights is not null)
        {
            return null;
        }

        double[] theta = base.BaselineStart(plan, stage, structure)!;
        HashSet<int> covariates = [.. structure.Table.Covariates.Select(name => structure.Nodes[name])];
        foreach ((PathModel model, Sample sample) in structure.Groups.Zip(stage.Samples))
        {
            foreach (Slot slot in model.Covariances.Where(slot => !covariates.Contains(slot.I)))
            {
                theta[slot.Coordinate] = sample.Profiles[slot.I].Variance;
            }

            foreach (Slot slot in model.Intercepts.Where(slot => !covariates.Contains(slot.I)))
            {
                theta[slot.Coordinate] = sample.Profiles[slot.I].Mean - model.Centre(slot.I);
            }
        }

        return theta;
    }

    public override FimlErrors Errors(Plan plan, FirstStage stage) => new(plan, stage);

    public override int Parameters(Solution solution) => solution.Parameters;

    public override double Statistic(Fit fit) =>
        2
        * fit.Stage.Saturated.Zip(fit.Solution.Optimum.Point.GroupValues, (em, value) =>
                em.Data.Count * (value - em.Value)
            )
            .Sum();

    public override void AddTests(FitTests tests)
    {
        FitIndices usual = tests.AddPlain(isChiSquare: true);
        tests.Measures.AddUsual(usual);
        tests.AddScaled(usual, robust: false);
        CorrectedIndices corrected = Corrected(tests);
        tests.AddCorrected(
            corrected,
            Math.Max(corrected.Recommended.Rmsea, usual.Rmsea) > PoorFit && IsIncomplete(tests.Fit.Stage)
                ? "The fit is very poor (RMSEA above 0.15). There FIML-C can fail if much is missing at random, so "
                    + "check the corrected indices with two-stage estimation (missing = 'two.stage')."
                : null
        );
        tests.Measures.AddIndices(".robust", Method.Scaling is null ? corrected.NormalTheory : corrected.Recommended);
    }

    public override bool HasCorrections(Plan plan) => true;

    public override CorrectedIndices Corrected(FitTests tests) => FimlCorrections.Of(tests);

    public override IEnumerable<string> Notes(Plan plan) => plan.Options.Aux.Count == 0 ? [] : [AuxiliaryNote];

    public override (GroupedCovariance? Observed, GroupedCovariance? Complete) MissingInformation(
        Fit fit,
        MomentErrors errors
    )
    {
        FirstStage stage = fit.Stage;
        Bordered information = new LikelihoodInformation(stage.CompleteEvidence, stage.Shares, fit.Plan.Work).Hessian(
            fit.State,
            fit.Solution.Free,
            Method.Expected || (stage.Failure ?? stage.Undetermined()) is not null
        );
        return (
            errors.Covariance(fit, "standard"),
            BorderedFactor.Try(information)?.Unwhiten(null).Scale(1 / stage.Count)
        );
    }

    protected override IObjective Objective(Plan plan, FirstStage stage) =>
        new LikelihoodObjective([.. stage.Saturated.Select(em => em.Step)], stage.Shares, plan.Work);

    protected override IObjective? Guide(Plan plan, FirstStage stage) =>
        IsIncomplete(stage) ? stage.CompleteObjective(plan.Work) : null;

    private static bool IsIncomplete(FirstStage stage) => stage.Saturated.Any(em => !em.Data.Missingness.IsComplete);

    /// <summary>
    /// Graham's (2003) rows: each auxiliary is free, and correlates with every observed variable or its residual.
    /// </summary>
    public static IEnumerable<Parameter> SaturatedCorrelates(
        IReadOnlyList<string> observed,
        IReadOnlyList<string> aux,
        int groups
    ) =>
        from g in Enumerable.Range(0, groups)
        from i in Enumerable.Range(0, aux.Count)
        from other in observed.Concat(aux.Take(i + 1)).Prepend("")
        select new Parameter(aux[i], other.Length == 0 ? Operator.Intercept : Operator.Covariance, other, g)
        {
            Free = true,
            Hidden = true,
        };

    // Covariates keep their moments, which may be fixed in the model.
    private static NormalMoments Regularized(SaturatedMoments em, IReadOnlyList<string> covariates)
    {
        NormalMoments plain = em.Moments.Plain(em.Data.Sample.Units);
        Matrix covariance = plain.Covariance.Copy();
        foreach ((int j, string name) in em.Data.Sample.Names.Index())
        {
            covariance[j, j] += covariates.Contains(name) ? 0 : 0.2;
        }

        return new NormalMoments(plain.Mean, covariance).Sheared(em.Data.Sample.Units);
    }

    private static void RequireAsMuch(IEnumerable<UndeterminedMoments> drawn, FirstStage original)
    {
        if (drawn.Where((group, i) => group.Count > original.Blocks[i].Undetermined.Count).FirstOrDefault() is { } less)
        {
            throw new SemException($"In the draw {UndeterminedMoments.Describe([less], [""])}.");
        }
    }
}
