using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// One way from data to results. The defaults are those of a fit to moments with their asymptotic covariance, and a
/// route overrides what it does otherwise. The members follow the order of a fit.
/// </summary>
internal abstract record Route(Method Method)
{
    public Discrepancy Discrepancy => Method.Estimator.Discrepancy;

    // The options that it takes. The first of each list is the default.

    /// <summary>What chose it, for messages.</summary>
    public virtual string Setting => $"missing = '{Method.Missing}' on continuous data";

    public abstract string[] Estimators { get; }

    /// <summary>How the message ends that refuses the method's estimator.</summary>
    public virtual string EstimatorAdvice =>
        Discrepancy == Discrepancy.DWLS ? ", or name the ordinal items in 'ordered'." : ".";

    public virtual string WeightAdvice => ", and no binary variable";

    public abstract (string[] Errors, string[] Tests) Offers { get; }

    public virtual string[] Informations => ["expected"];

    public virtual string[] H1Informations => IsMl ? ["unstructured", "structured"] : ["unstructured"];

    public virtual bool TakesAuxiliaries => false;

    public virtual bool TakesWishart => false;

    /// <summary>Whether it has a bootstrap.</summary>
    public virtual bool Resamples => true;

    /// <summary>Whether a model gets a mean structure unasked.</summary>
    public virtual bool ModelsMeans => false;

    /// <summary>Whether meanstructure = FALSE is refused.</summary>
    public virtual bool NeedsMeans => ModelsMeans;

    // Its theory.

    /// <summary>Whether the estimates maximise the likelihood of the data.</summary>
    public virtual bool IsLikelihood => false;

    /// <summary>Whether the estimator's own statistic is chi-square under its assumptions.</summary>
    public virtual bool IsEfficient => IsLikelihood || Discrepancy == Discrepancy.WLS;

    /// <summary>Whether the covariance of continuous moments is estimated without assuming normality.</summary>
    public virtual bool HasRobustMoments => Method.Se == "robust.sem" || Discrepancy == Discrepancy.WLS;

    public virtual bool HasAdjustedTest => false;

    /// <summary>Whether its moments can be those given the covariates, as with lavaan's conditional.x.</summary>
    public virtual bool ConditionsOnCovariates => false;

    // What reports and follow-ups ask.

    /// <summary>What a summary calls it, or null if it has no method for missing data.</summary>
    public virtual string? Title => null;

    public virtual string CorrectionName => "TS V2";

    /// <summary>Whether the usual indices shrink along with the information.</summary>
    public virtual bool Flatters => false;

    /// <summary>The suffixes of its tests, best first. Reports lead with the first that a fit has.</summary>
    public virtual string[] BestTests => [".scaled", ".residual.yb", ".residual", ""];

    /// <summary>Whether the difference of two unscaled statistics is a chi-square.</summary>
    public virtual bool HasPlainDifference => true;

    protected bool IsMl => Discrepancy == Discrepancy.ML;

    /// <summary>
    /// Sums the composites, and gives all imputations one set of units, so that they can be averaged.
    /// </summary>
    public virtual CheckedData Prepare(AskedModel model, CheckedData data, Work work)
    {
        data = model.HasComposites ? data.With((sample, _) => model.Composition.Apply(sample)) : data;
        Units[] units =
        [
            .. data.Samples[0]
                .Where(_ => data.IsImputed)
                .Select(sample => SaturatedMoments.Of(sample, work).Data.Sample.Units),
        ];
        return data.IsImputed ? data.With((sample, group) => sample.In(units[group])) : data;
    }

    public virtual ParameterTable WithHiddenRows(ParameterTable table, FitOptions options) =>
        table.HasMeans ? table : table.With(ModelCompletion.FreeMeans(table));

    public virtual FirstStage FirstStage(Plan plan) => plan.Stage();

    /// <summary>The first stage of a sample for each group: the data, an imputation or a bootstrap draw.</summary>
    public abstract FirstStage Stage(Plan plan, IReadOnlyList<Sample> samples, IReadOnlyList<string> places);

    public Solver Solver(Plan plan, FirstStage stage) =>
        new(stage.Blocks, Objective(plan, stage), Guide(plan, stage), plan.Options.MostIterations, plan.Work)
        {
            RandomStarts = plan.Options.RandomStarts,
            Reference = plan.Options.Reference,
            IsSuspect = solution => IsSuspect(solution, stage),
        };

    /// <summary>The solver for a bootstrap draw. A draw that cannot be used is refused.</summary>
    public virtual Solver Redraw(Fit fit, Plan plan, Sample[] samples)
    {
        FirstStage stage = Stage(plan, samples, fit.Stage.Places);
        return stage.Failure is not null && fit.Stage.Failure is null
            ? throw new SemException($"The saturated moments cannot be estimated: {stage.Failure}.")
            : Solver(plan, stage);
    }

    /// <summary>The independence model, in which covariates stay correlated.</summary>
    public virtual IEnumerable<Parameter> BaselineRows(Plan plan) => Independence.Rows(plan);

    /// <summary>Its estimates, if they have a closed form.</summary>
    public virtual double[]? BaselineStart(Plan plan, FirstStage stage, ModelStructure structure) =>
        StartValues.Of(structure, stage.Blocks, StartStyle.Estimated);

    public virtual MomentErrors Errors(Plan plan, FirstStage stage) => new(plan, stage);

    /// <summary>The number of saturated moments that the data determine.</summary>
    public virtual int Moments(FirstStage stage) =>
        stage.Blocks.Sum(block => block.Vector.Length - block.Undetermined.Count);

    /// <summary>The number of free parameters, as lavaan counts them.</summary>
    public virtual int Parameters(Solution solution) =>
        solution.Parameters - solution.Structure.Table.Parameters.Count(row => row.Hidden && row.Free);

    public virtual double Statistic(Fit fit) =>
        IsMl
            ? Corrections.Statistic(fit.Solution, fit.Stage.Blocks, fit.Plan.Variables.Count)
            : 2
                * fit.Stage.Blocks.Zip(fit.Solution.Optimum.Point.GroupValues, (block, value) =>
                        block.TestCount * value
                    )
                    .Sum();

    public abstract void AddTests(FitTests tests);

    /// <summary>Adds SRMR, and the older indices that also measure the residuals.</summary>
    public virtual void AddResidualSizes(FitTests tests) => ResidualIndices.Add(tests);

    public virtual bool HasCorrections(Plan plan) => false;

    public virtual CorrectedIndices Corrected(FitTests tests) => TwoStageCorrections.Of(tests);

    /// <summary>Adds to the measures of pooled estimates those that only pooled moments can give.</summary>
    public virtual void AddFromPooledMoments(Plan plan, Measures measures, List<string> notes) { }

    public virtual IEnumerable<string> Notes(Plan plan) => [];

    public virtual Findings Conclude(Findings findings, MomentErrors errors) => findings;

    public virtual int Patterns(Plan plan, FirstStage stage) =>
        stage.Saturated.Count > 0 ? stage.Saturated.Sum(em => em.Data.Patterns.Length) : stage.Blocks.Count;

    /// <summary>The moments of the items of composites, if the first stage has estimated them.</summary>
    public virtual SaturatedMoments? ItemMoments(FirstStage stage, int group) => null;

    /// <summary>
    /// The covariance of the free directions under normality, with the data as they are and if complete.
    /// </summary>
    public virtual (GroupedCovariance? Observed, GroupedCovariance? Complete) MissingInformation(
        Fit fit,
        MomentErrors errors
    ) =>
        throw new SemException(
            "The fraction of missing information needs FIML, two-stage estimation, FIGLS or imputations."
        );

    /// <summary>
    /// A fit's Jacobian along the directions that move a group, in the moments of another fit to the same data, in a
    /// metric for comparing the two.
    /// </summary>
    public virtual Matrix Aligned(Fit fit, Fit order, int group)
    {
        (MomentBlock from, MomentBlock to, IReadOnlyList<string> names) = (
            fit.Stage.Blocks[group],
            order.Stage.Blocks[group],
            order.Plan.Table.Observed
        );
        Matrix map = Matrix.Of(names.Count, names.Count, (i, j) => fit.Plan.Table.Observed[j] == names[i] ? 1 : 0);
        map = from.Units.Unshear is null ? map : Product.Of(map, from.Units.Unshear);
        map = to.Units.Shear is null ? map : Product.Of(to.Units.Shear, map);
        return to.Undetermined.RemoveWhitened(
            fit.Solution.All.Along(group, fit.State.Groups[group].MappedJacobian(map)),
            to.Undetermined.Count > 0 ? order.State.Groups[group].Normal() : to.Normal,
            order.Plan.Work
        );
    }

    /// <summary>
    /// Errors of a block's moments, as raw ones of the means and covariances of the model's own variables.
    /// </summary>
    public virtual double[] RawErrors(double[] errors, MomentBlock block, int variables)
    {
        double[] scales = MomentLayout.Scales(block.Units.Scale);
        return
        [
            .. MomentLayout
                .Among(block.Normal.Variables, [.. Enumerable.Range(0, variables)])
                .Select(i => errors[i] * scales[i]),
        ];
    }

    protected virtual bool IsSuspect(Solution solution, FirstStage stage) => Suspicion.Attends(solution, stage.Blocks);

    protected virtual IObjective Objective(Plan plan, FirstStage stage) =>
        IsMl
            ? stage.CompleteObjective(plan.Work)
            : new LeastSquaresObjective(stage.Blocks, stage.Weights(plan), Discrepancy.Scale(stage), plan.Work);

    /// <summary>A cheaper or better behaved objective whose minimum is a good start, or null.</summary>
    protected virtual IObjective? Guide(Plan plan, FirstStage stage) =>
        IsMl || Discrepancy == Discrepancy.GLS ? null : stage.CompleteObjective(plan.Work);
}
