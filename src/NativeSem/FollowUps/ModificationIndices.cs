using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;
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
        Problem problem = fit.Problem;
        ParameterTable table = problem.Table.With(Absent(problem));
        int[] probes =
        [
            .. Enumerable
                .Range(0, table.Parameters.Count)
                .Where(row =>
                    table.Parameters[row] is { Free: false, Exogenous: false } parameter
                    && !problem.Structure.IsDerived(parameter)
                    && !(parameter.Op == Operator.Loading && parameter.Lhs == parameter.Rhs)
                ),
        ];
        if (
            (problem.Shortfall ?? problem.Options.Budget.Shortfall(probes.Length + table.CoordinateCount, 6))
            is string shortfall
        )
        {
            throw new SemException($"There can be no modification indices: {shortfall}.");
        }

        var structure = new ModelStructure(table, [.. problem.Blocks.Select(block => block.Units)], probes);
        double[] rows =
        [
            .. fit.State.RowValues(),
            .. new double[table.Parameters.Count - problem.Table.Parameters.Count],
        ];
        double[] theta = structure.Coordinates(rows);
        fit.State.Theta.AsSpan(0, structure.FreeCount).CopyTo(theta);
        Solution solution = fit.Solution.Probed(problem.Solver.Objective.Evaluate(structure.Evaluate(theta)!)!);
        IEnumerable<ScoreTest> found = Indices(problem, solution, probes).Where(index => index.Mi >= least);
        ScoreTest[] indices =
        [
            .. (sort ? found.OrderByDescending(index => index.Mi) : found).Take(most ?? int.MaxValue),
        ];
        return Frame(stored, indices, problem.Method);
    }

    // As lavaan's: cross-loadings, covariances, and regressions among the variables of the structural equations.
    private static List<Parameter> Absent(Problem problem)
    {
        ParameterTable table = problem.Table;
        Parameter[] regressions = [.. table.Parameters.Where(row => row.Op == Operator.Regression)];
        HashSet<string> loaded = [.. table.Parameters.Where(row => row.Op == Operator.Loading).Select(row => row.Rhs)];
        string[] structural = [.. regressions.Select(row => row.Lhs).Union(regressions.Select(row => row.Rhs))];
        string[] observed = [.. problem.Variables.Except(table.Covariates)];
        IEnumerable<Cell> Pairs(IReadOnlyList<string> names) =>
            names.SelectMany(
                (first, i) => names.Skip(i + 1).Select(second => new Cell(first, Operator.Covariance, second))
            );
        Cell[] cells =
        [
            .. table.Latent.SelectMany(factor =>
                problem.Variables.Where(loaded.Contains).Select(item => new Cell(factor, Operator.Loading, item))
            ),
            .. Pairs(observed),
            .. Pairs(table.Latent),
            .. structural.SelectMany(outcome =>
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
    private static IEnumerable<ScoreTest> Indices(Problem problem, Solution solution, int[] probes)
    {
        Method method = problem.Method;
        var likelihood = new LikelihoodInformation(problem.Evidence, problem.Shares, problem.Work);
        Projection? projection =
            (NeedsScaling(method) && method.Test != "yuan.bentler.mplus") || !method.IsLikelihood
                ? new Uncertainty(problem).Stage.Project(solution)
                : null;
        Matrix information = projection?.Bread ?? likelihood.Hessian(solution, expected: true);
        Matrix? meat = !NeedsScaling(method)
            ? null
            : projection?.Meat ?? likelihood.FirstOrder(solution, [.. problem.Stage.Saturated.Select(em => em.Step)]);
        int others = solution.Directions - probes.Length;
        Cholesky factor = Cholesky.Try(information.Corner(others))
            ?? throw new SemException("The information matrix is singular, so there can be no modification indices.");
        Func<int, bool> isDetermined = Determined(problem, solution, others);
        for (int at = others; at < solution.Directions; at++)
        {
            problem.Work.Poll();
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
                * problem.ObjectiveScale
                * problem.Count
                / problem.Rows;

            // Nothing is left of the information of a parameter that would not be identified.
            if (left > 1e-8 * information[at, at] && isDetermined(at))
            {
                yield return new ScoreTest(
                    solution.Structure.Table.Parameters[row],
                    problem.Rows * score * score / left,
                    problem.Rows * score * score / spread,
                    -score / left
                );
            }
        }
    }

    // Expected information takes no notice of a covariate that is constant wherever a variable is observed.
    private static Func<int, bool> Determined(Problem problem, Solution solution, int others)
    {
        if (problem.Undetermined() is null)
        {
            return _ => true;
        }

        Matrix seen = Metric
            .Plain(solution.State, [.. problem.Blocks.Select(block => block.Undetermined)], problem.Work)
            .Products(solution.Basis);
        Cholesky? factor = Cholesky.Try(seen.Corner(others));
        return at =>
            factor is not null
            && Vectors.Dot(factor.Solve(seen.Row(at)[..others]), seen.Row(at)) < (1 - 1e-8) * seen[at, at];
    }

    private static bool NeedsScaling(Method method) => !method.IsEfficient || method.Scaling is not null;

    private static TableSet Frame(StoredFit stored, ScoreTest[] indices, Method method)
    {
        var standardization = new Standardization(stored.Table);
        ModelState state = standardization.State(stored.Parameters.Values) ?? throw StoredFit.Damaged("partable");
        Column Numbers(string name, Func<ScoreTest, double> cell) =>
            Column.OfNumbers(name, indices.Select(cell).ToArray());
        return
        [
            new Table(
                "modindices",
                [
                    Column.OfTexts("lhs", indices.Select(index => index.Row.Lhs)),
                    Column.OfTexts("op", indices.Select(index => index.Row.Op.Symbol())),
                    Column.OfTexts("rhs", indices.Select(index => index.Row.Rhs)),
                    Column.OfWholes("group", indices.Select(index => index.Row.Group + 1)),
                    Numbers("mi", index => index.Mi),
                    .. NeedsScaling(method) ? [Numbers("mi.scaled", index => index.Scaled)] : Array.Empty<Column>(),
                    Numbers("epc", index => index.Change),
                    Numbers("sepc.lv", index =>
                        index.Change * standardization.Factor(state, index.Row, Standard.Latent)
                    ),
                    Numbers("sepc.all", index => index.Change * standardization.Factor(state, index.Row, Standard.All)),
                ]
            ),
            Table.OfTexts(
                "warnings",
                method.IsEfficient
                    ? []
                    :
                    [
                        "With this method 'mi' is the drop in the unscaled statistic, which is "
                            + "not a chi-square. Test with 'mi.scaled'.",
                    ]
            ),
        ];
    }

    private sealed record ScoreTest(Parameter Row, double Mi, double Scaled, double Change);
}
