using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Reports;
using NativeSem.Syntax;

namespace NativeSem.FollowUps;

/// <summary>
/// Score tests for the parameters that a model fixes or leaves out, with expected information as in lavaan.
/// </summary>
internal static class ModificationIndices
{
    public static TableSet Run(StoredFit stored, bool sort, double least, int? most)
    {
        Fit fit = stored.SoundFit("modification indices");
        using Work.Named step = stored.Work.Name("Modification indices");
        (Plan plan, FirstStage stage) = (fit.Plan, fit.Stage);
        ParameterTable table = plan.Table.With(Absent(plan));
        int[] probes =
        [
            .. Enumerable
                .Range(0, table.Parameters.Count)
                .Where(row =>
                    table.Parameters[row] is { Free: false, Exogenous: false } parameter
                    && !fit.Solution.Structure.IsDerived(parameter)
                    && !(parameter.Op == Operator.Loading && parameter.Lhs == parameter.Rhs)
                ),
        ];
        if (
            (plan.Shortfall(stage) ?? plan.Options.Budget.Shortfall(probes.Length + table.CoordinateCount, 6))
            is string shortfall
        )
        {
            throw new SemException($"There can be no modification indices: {shortfall}.");
        }

        var structure = new ModelStructure(table, [.. stage.Blocks.Select(block => block.Units)], probes);
        double[] rows = [.. fit.State.RowValues(), .. new double[table.Parameters.Count - plan.Table.Parameters.Count]];
        double[] theta = structure.Coordinates(rows);
        fit.State.Theta.AsSpan(0, structure.FreeCount).CopyTo(theta);
        Solution solution = fit.Solution.Probed(
            plan.Route.Solver(plan, stage).Objective.Evaluate(structure.Evaluate(theta)!)!
        );
        IEnumerable<ScoreTest> found = Indices(plan, stage, solution, probes).Where(index => index.Mi >= least);
        found = sort ? found.OrderByDescending(index => index.Mi) : found;
        return Tables(stored, [.. found.Take(most ?? int.MaxValue)], plan.Route);
    }

    // As lavaan's: cross-loadings, covariances, and regressions among the variables of the structural equations.
    private static List<Parameter> Absent(Plan plan)
    {
        ParameterTable table = plan.Table;
        Parameter[] regressions = [.. table.Parameters.Where(row => row.Op == Operator.Regression)];
        HashSet<string> loaded = [.. table.Parameters.Where(row => row.Op == Operator.Loading).Select(row => row.Rhs)];
        string[] structural = [.. regressions.Select(row => row.Lhs).Union(regressions.Select(row => row.Rhs))];
        string[] observed = [.. plan.Variables.Except(table.Covariates)];
        IEnumerable<Cell> Pairs(IReadOnlyList<string> names) =>
            names.SelectMany(
                (first, i) => names.Skip(i + 1).Select(second => new Cell(first, Operator.Covariance, second))
            );
        Cell[] cells =
        [
            .. table.Latent.SelectMany(factor =>
                plan.Variables.Where(loaded.Contains).Select(item => new Cell(factor, Operator.Loading, item))
            ),
            .. Pairs(observed),
            .. Pairs(table.Latent),
            .. structural
                .Except(plan.Route.ConditionsOnCovariates && plan.FixedX ? table.Covariates : [])
                .SelectMany(outcome =>
                    structural.Except([outcome]).Select(cause => new Cell(outcome, Operator.Regression, cause))
                ),
        ];
        HashSet<(Cell, int)> taken = [.. table.Parameters.Select(row => (row.Cell.Key, row.Group))];
        return Enumerable
            .Range(0, table.GroupCount)
            .SelectMany(group =>
                cells
                    .Where(cell => taken.Add((cell.Key, group)))
                    .Select(cell => new Parameter(cell.Lhs, cell.Op, cell.Rhs, group) { Value = 0 })
            )
            .ToList();
    }

    // The moments of fixed covariates adjust along with the free parameters.
    private static IEnumerable<ScoreTest> Indices(Plan plan, FirstStage stage, Solution solution, int[] probes)
    {
        bool scaled = NeedsScaling(plan.Route);
        (Matrix information, Matrix? meat) = plan.Route.Errors(plan, stage).ScoreMatrices(solution, scaled);
        int others = solution.All.Count - probes.Length;
        Cholesky factor = Cholesky.Try(information.Corner(others))
            ?? throw new SemException("The information matrix is singular, so there can be no modification indices.");
        Func<int, bool> isDetermined = Determined(plan, stage, solution, others);
        for (int at = others; at < solution.All.Count; at++)
        {
            plan.Work.Poll();
            int row = probes[at - others];
            double[] slopes = factor.Solve(information.Row(at)[..others]);
            double left = information[at, at] - Vectors.Dot(slopes, information.Row(at));
            double spread = meat is null
                ? left
                : meat[at, at]
                    - (2 * Vectors.Dot(slopes, meat.Row(at)))
                    + Vectors.Dot(slopes, meat.Corner(others).Times(slopes));

            // lavaan's least squares weigh by N − 1 in the score and by N in the information.
            double score =
                solution.Optimum.Point.Gradient[solution.Structure.Coordinate[row]]
                * plan.Route.Discrepancy.Scale(stage)
                * stage.Count
                / stage.Rows;

            // Nothing is left of the information of a parameter that would not be identified.
            if (left > 1e-8 * information[at, at] && isDetermined(at))
            {
                yield return new ScoreTest(
                    solution.Structure.Table.Parameters[row],
                    stage.Rows * score * score / left,
                    stage.Rows * score * score / spread,
                    -score / left
                );
            }
        }
    }

    // Expected information takes no notice of a covariate that is constant wherever a variable is observed.
    private static Func<int, bool> Determined(Plan plan, FirstStage stage, Solution solution, int others)
    {
        if (stage.Undetermined() is null)
        {
            return _ => true;
        }

        Matrix seen = Metric
            .Plain(solution.State, [.. stage.Blocks.Select(block => block.Undetermined)], plan.Work)
            .Products(solution.All)
            .Dense();
        Cholesky? factor = Cholesky.Try(seen.Corner(others));
        return at =>
            factor is not null
            && Vectors.Dot(factor.Solve(seen.Row(at)[..others]), seen.Row(at)) < (1 - 1e-8) * seen[at, at];
    }

    private static bool NeedsScaling(Route route) =>
        !route.IsEfficient
        || route.Method.Scaling is not null
        || route.Method is { HasDesign: true, Estimator.Name: not "WLS" };

    private static TableSet Tables(StoredFit stored, ScoreTest[] indices, Route route)
    {
        var standardization = new Standardization(stored.Table);
        ModelState state = standardization.State(stored.Parameters.Values) ?? throw StoredFit.Damaged("partable");
        double Standardized(ScoreTest index, Standard type) =>
            index.Change * standardization.Factor(state, index.Row, type);
        Table table = new Frame<ScoreTest>("modindices", indices)
            .Text("lhs", index => index.Row.Lhs)
            .Text("op", index => index.Row.Op.Symbol())
            .Text("rhs", index => index.Row.Rhs)
            .Whole("group", index => index.Row.Group + 1)
            .Number("mi", index => index.Mi)
            .Number("mi.scaled", index => index.Scaled, NeedsScaling(route))
            .Number("epc", index => index.Change)
            .Number("sepc.lv", index => Standardized(index, Standard.Latent))
            .Number("sepc.all", index => Standardized(index, Standard.All));
        const string Unscaled =
            "With this method 'mi' is the drop in the unscaled statistic, which is not a chi-square. "
            + "Test with 'mi.scaled'.";
        return
        [
            table,
            Table.OfTexts(
                "warnings",
                NeedsScaling(route) && (!route.IsEfficient || route.Method.HasDesign) ? [Unscaled] : []
            ),
        ];
    }

    private sealed record ScoreTest(Parameter Row, double Mi, double Scaled, double Change);
}
