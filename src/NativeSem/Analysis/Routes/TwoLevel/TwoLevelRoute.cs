using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>
/// Random intercepts by ML. The levels are the table's two groups, so the solver, constraints and standardisation serve
/// as they are. A variable that a level lacks gets a hidden constant variance there, which the likelihood never reads.
/// </summary>
internal sealed record TwoLevelRoute(Method Method) : Route(Method)
{
    public override string Setting => "a two-level model";

    public override string[] Estimators => ["ML", "MLR"];

    public override string EstimatorAdvice => ".";

    public override (string[] Errors, string[] Tests) Offers =>
        (["standard", "robust.huber.white"], ["standard", "yuan.bentler.mplus"]);

    public override string[] Informations => ["observed"];

    public override string[] H1Informations => ["structured"];

    public override bool ModelsMeans => true;

    public override bool IsLikelihood => true;

    public override bool Resamples => false;

    public override string? Title => Method.Missing == "listwise" ? null : "FIML";

    public override ParameterTable WithHiddenRows(ParameterTable table, FitOptions options) =>
        table.With(
            from level in Enumerable.Range(0, 2)
            from name in table.Observed.Except(table.ObservedIn(level).Select(j => table.Observed[j]))
            select new Parameter(name, Operator.Covariance, name, level) { Value = 1, Hidden = true }
        );

    public override FirstStage Stage(Plan plan, IReadOnlyList<Sample> samples, IReadOnlyList<string> places)
    {
        using Work.Named step = plan.Work.Name("EM for the saturated model");
        var rows = ClusteredRows.Of(samples[0], plan.Table.ObservedIn(0), plan.Table.ObservedIn(1));
        (int n, int clusters, int p, Units units) = (
            samples[0].Count,
            rows.Clusters.Length,
            rows.Variables,
            samples[0].Units
        );
        if (clusters == n || clusters <= rows.Between.Length)
        {
            throw new SemException(
                clusters == n
                    ? "Every cluster has one row, so the levels cannot be told apart."
                    : $"There are only {clusters} clusters for {rows.Between.Length} variables at level 2. It needs "
                        + "more clusters than variables."
            );
        }

        var saturated = new SaturatedLevels(rows, plan.Options.MostEmIterations, plan.Work);
        if (saturated.IsSingular)
        {
            throw new SemException(
                "The saturated two-level model has no maximum: some variables are exactly collinear at their level, "
                    + "or too seldom observed. Leave one out."
            );
        }

        // The blocks count the contrasts within clusters and the clusters, which together are the rows.
        MomentBlock Block(int level, int[] own, Matrix covariance)
        {
            bool HasMean(int j) => own.Contains(j) && (level == 1 || !rows.Between.Contains(j));
            return MomentBlock.OfNormal(
                level == 0 ? n - clusters : clusters,
                new Units(
                    [.. units.Centre.Select((centre, j) => HasMean(j) ? centre : 0)],
                    [.. units.Scale.Select((scale, j) => own.Contains(j) ? scale : 1)]
                ),
                new NormalMoments(
                    [.. saturated.Moments.Mean.Select((mean, j) => HasMean(j) ? mean : 0)],
                    Matrix.Of(p, p, (i, j) => i == j && !own.Contains(i) ? 1 : covariance[i, j])
                )
            ) with
            {
                TestCount = n,
            };
        }

        return new FirstStage(
            [Block(0, rows.Within, saturated.Moments.Within), Block(1, rows.Between, saturated.Moments.Between)],
            [" at level 1", " at level 2"]
        )
        {
            Samples = samples,
            Levels = (rows, saturated),
            Failure = saturated.Converged
                ? null
                : "EM for the saturated two-level model did not converge; raise em.iter.max",
            Warnings = saturated.IsOnBoundary
                ?
                [
                    "The saturated covariance between clusters is singular: some variable, or combination of them, "
                        + "does not vary between clusters. The test of fit is only approximate there.",
                ]
                : [],
        };
    }

    public override int Moments(FirstStage stage) => stage.Levels!.Value.Saturated.Parameters;

    public override IEnumerable<Parameter> BaselineRows(Plan plan)
    {
        (int[] within, int[] between) = (plan.Table.ObservedIn(0), plan.Table.ObservedIn(1));
        bool Has(int level, string name) => (level == 0 ? within : between).Any(j => plan.Variables[j] == name);
        return base.BaselineRows(plan)
            .Where(row =>
                Has(row.Group, row.Lhs)
                && (row.Op == Operator.Intercept ? row.Group == 1 || !Has(1, row.Lhs) : Has(row.Group, row.Rhs))
            )
            .Concat(plan.Table.Parameters.Where(row => row.Hidden));
    }

    public override MomentErrors Errors(Plan plan, FirstStage stage) => new TwoLevelErrors(plan, stage);

    public override double Statistic(Fit fit) =>
        2 * ((fit.Stage.Rows * fit.Solution.Optimum.Point.Value) - fit.Stage.Levels!.Value.Saturated.Value)
            is double statistic
                and > -1e-3
            ? statistic
            : double.NaN;

    public override void AddTests(FitTests tests)
    {
        FitIndices usual = tests.AddPlain(isChiSquare: true);
        tests.Measures.AddUsual(usual);
        tests.AddScaled(usual, robust: true);
        if (tests.Fit.IsSound && tests.Fit.Stage.Failure is null && double.IsNaN(usual.Model.Statistic))
        {
            tests.Warnings.Add(
                "There is no test of fit: with a covariance between clusters that no population could have, the model "
                    + "fits better than the saturated one. Fix the variances at fault to 0."
            );
        }
    }

    /// <summary>As in lavaan, each level's SRMR is of correlations, and the whole one is their sum.</summary>
    public override void AddResidualSizes(FitTests tests)
    {
        double Of(int level)
        {
            int[] own = tests.Fit.Plan.Table.ObservedIn(level);
            Matrix Correlations(Matrix covariance) =>
                Elimination.Rescaled(covariance.Select(own), [.. own.Select(j => 1 / Math.Sqrt(covariance[j, j]))]);
            Matrix gaps = Correlations(tests.Fit.Stage.Blocks[level].Normal.Covariance)
                .Add(Correlations(tests.Fit.State.Groups[level].Covariance), -1);
            return tests.Fit.Converged && tests.Fit.Stage.Failure is null
                ? Math.Sqrt(gaps.Inner(gaps) / (own.Length * (own.Length + 1)))
                : double.NaN;
        }

        (tests.Measures["srmr"], tests.Measures["srmr_within"], tests.Measures["srmr_between"]) = (
            Of(0) + Of(1),
            Of(0),
            Of(1)
        );
    }

    public override IEnumerable<string> Notes(Plan plan) =>
        plan.Data.Incomplete.Count == 0
            ? []
            :
            [
                "Two-level models have no corrected indices. With missing data the usual ones can make a poor model "
                    + "look better.",
            ];

    public override int Patterns(Plan plan, FirstStage stage) => stage.Levels!.Value.Rows.Patterns.Count;

    /// <summary>The usual signs compare each group's moments with its own, which a level's means are not.</summary>
    protected override bool IsSuspect(Solution solution, FirstStage stage) =>
        !solution.IsSound
        || solution.Structure.Table.Constraints.Any(constraint => constraint.IsEquality)
        || Admissibility.Faults(solution.State).Count > 0
        || 2 * ((stage.Rows * solution.Optimum.Point.Value) - stage.Levels!.Value.Saturated.Value)
            > 10 + (3 * solution.DegreesOfFreedom(Moments(stage)));

    protected override IObjective Objective(Plan plan, FirstStage stage) =>
        new TwoLevelObjective(stage.Levels!.Value.Rows, plan.Work);
}
