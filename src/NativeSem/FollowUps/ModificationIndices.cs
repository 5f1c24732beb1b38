using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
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

    private static IEnumerable<ScoreTest> Indices(Plan plan, FirstStage stage, Solution solution, int[] probes)
    {
        var scores = new EfficientScores(plan, stage, solution, probes.Length, "modification indices");
        foreach ((int at, int row) in probes.Index())
        {
            if (scores.Of(at) is DirectionScore found)
            {
                yield return new ScoreTest(
                    solution.Structure.Table.Parameters[row],
                    found.Statistic,
                    found.Scaled,
                    found.Change
                );
            }
        }
    }

    private static TableSet Tables(StoredFit stored, ScoreTest[] indices, Route route)
    {
        var standardization = new Standardization(stored.Table);
        ModelState state = stored.State();
        double Standardized(ScoreTest index, Standard type) =>
            index.Change * standardization.Factor(state, index.Row, type);
        Table table = new Frame<ScoreTest>("modindices", indices)
            .Text("lhs", index => index.Row.Lhs)
            .Text("op", index => index.Row.Op.Symbol())
            .Text("rhs", index => index.Row.Rhs)
            .Whole("group", index => index.Row.Group + 1)
            .Number("mi", index => index.Mi)
            .Number("mi.scaled", index => index.Scaled, EfficientScores.NeedScaling(route))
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
                EfficientScores.NeedScaling(route) && (!route.IsEfficient || route.Method.HasDesign) ? [Unscaled] : []
            ),
        ];
    }

    private sealed record ScoreTest(Parameter Row, double Mi, double Scaled, double Change);
}
