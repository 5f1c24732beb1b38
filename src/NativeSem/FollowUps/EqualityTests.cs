using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>Score tests that release each equality while the others stay, as lavaan's lavTestScore does.</summary>
internal static class EqualityTests
{
    private const string What = "score tests";

    public static TableSet Run(StoredFit stored)
    {
        stored.RequireConvergence(What);
        List<Equality> equalities = Equality.All(stored.Plan.Table, stored.Labels);
        if (equalities.Count == 0)
        {
            throw new SemException(
                "The model has no equalities to release. For parameters that it fixes, use modindices()."
            );
        }

        using Work.Named step = stored.Work.Name("Score tests");
        DirectionScore?[][] each = stored.OfEachFit(What, fit => Scores(fit, equalities));
        Estimate[] steps = [.. equalities.Select((_, k) => Pooled([.. each.Select(scores => scores[k])]))];
        bool isScaled = EfficientScores.NeedScaling(stored.Plan.Route);
        Table table = new Frame<int>("score", Vectors.Places(equalities.Count))
            .Text("lhs", k => equalities[k].Left)
            .Text("op", _ => "==")
            .Text("rhs", k => equalities[k].Right)
            .Number("chisq", k => steps[k].Ratio * steps[k].Ratio)
            .Whole("df", _ => 1)
            .Number("pvalue", k => steps[k].PValue)
            .Number("difference", k => steps[k].Value)
            .Number("df2", k => steps[k].Df, each.Length > 1)
            .Number("chisq.unscaled", k => each[0][k]?.Statistic ?? double.NaN, isScaled && each.Length == 1);
        string[] untested =
        [
            .. equalities.Where((_, k) => double.IsNaN(steps[k].Value)).Select(one => $"{one.Left} == {one.Right}"),
        ];
        return
        [
            table,
            Table.OfTexts(
                "warnings",
                untested.Length == 0
                    ? []
                    :
                    [
                        $"There is no test of {Wording.Names(untested)}. Such an equality follows from the others, or "
                            + "the model would not be identified without it.",
                    ]
            ),
        ];
    }

    // Over imputations, Rubin's rules pool the difference that releasing the equality is expected to bring.
    private static Estimate Pooled(DirectionScore?[] scores)
    {
        Estimate[] steps = Array.ConvertAll(scores, one => new Estimate(
            one?.Change ?? double.NaN,
            Math.Sqrt(one?.Variance ?? double.NaN)
        ));
        return steps.Length == 1 ? steps[0] : Pooling.Rubin(steps);
    }

    private static DirectionScore?[] Scores(Fit fit, List<Equality> equalities)
    {
        (Plan plan, FirstStage stage, Solution solution) = (fit.Plan, fit.Stage, fit.Solution);
        ModelStructure tied = solution.Structure,
            apart = new(Equality.Without(plan.Table), [.. stage.Blocks.Select(block => block.Units)], like: tied);
        if ((plan.Shortfall(stage) ?? plan.Options.Budget.Shortfall(apart.FittedCount, 8)) is string shortfall)
        {
            throw new SemException($"There can be no {What}: {shortfall}.");
        }

        // Each coordinate without the equalities copies one with them.
        int[] source = new int[apart.Dimension];
        foreach ((int row, int coordinate) in apart.Coordinate.Index().Where(row => row.Item >= 0))
        {
            source[coordinate] = tied.Coordinate[row];
        }

        IEnumerable<Equality> binding = solution.Binding.Select(i => new Equality(
            "",
            "",
            default,
            plan.Table.Constraints[i].Function
        ));
        (Matrix steps, int[] loose) = Releases([.. equalities, .. binding], apart, fit.State.RowValues());
        int[] tested = Array.FindAll(loose, k => k < equalities.Count);
        (int kept, Matrix? own) = (solution.All.Count, solution.All.Basis);
        Matrix basis = Matrix.Of(kept + tested.Length, apart.FittedCount, (i, j) =>
            i >= kept ? steps[tested[i - kept], j] : own?[i, source[j]] ?? (source[j] == i ? 1 : 0)
        );
        Evaluation point = plan
            .Route.Solver(plan, stage)
            .Objective.Evaluate(apart.Evaluate(Vectors.Pick(fit.State.Theta, source))!)!;
        var scores = new EfficientScores(plan, stage, solution.Released(point, basis), tested.Length, What);
        return
        [
            .. equalities.Select((_, k) => Array.BinarySearch(tested, k) is int at and >= 0 ? scores.Of(at) : null),
        ];
    }

    // Row k of (RR′)⁻¹R opens the k-th constraint by one unit and keeps the others, unless it follows from them.
    private static (Matrix Steps, int[] Loose) Releases(Equality[] constraints, ModelStructure apart, double[] values)
    {
        Matrix slopes = new(constraints.Length, apart.FittedCount),
            steps = new(constraints.Length, apart.FittedCount);
        foreach ((int k, Equality constraint) in constraints.Index())
        {
            foreach (
                (int row, double slope) in constraint.Slopes(values).Where(one => apart.Table.Parameters[one.Row].Free)
            )
            {
                slopes[k, apart.Coordinate[row]] += slope;
            }
        }

        Matrix products = Product.Symmetric(slopes, slopes.T);
        List<int[]> dependent = Elimination.Dependencies(products, 1e-12);
        int[] all = Vectors.Places(constraints.Length),
            independent = [.. all.Except(dependent.Select(set => set.Max()))];
        Matrix inverse = Elimination.SymmetricInverse(products.Select(independent))
            ?? throw new SemException($"The constraints depend on each other, so there can be no {What}.");
        steps.AddAt(independent, Vectors.Places(apart.FittedCount), Product.Of(inverse, slopes.Pick(independent)));
        return (steps, [.. all.Except(dependent.SelectMany(set => set))]);
    }
}
