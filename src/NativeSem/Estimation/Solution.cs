using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>Another start's end: how much higher its objective is, and whether it is a proper, worse optimum.</summary>
internal readonly record struct Rival(double Excess, bool IsSound);

/// <summary>
/// Estimates with the directions in which errors and tests treat them as free: those that the constraints leave, less
/// those that the data do not determine. As in lavaan, an inequality that binds takes a direction from the errors, but
/// not from the degrees of freedom.
/// </summary>
internal sealed record Solution(Optimum Optimum)
{
    /// <summary>With every relative pivot of the information above this, the coordinates keep enough digits.</summary>
    private const double SoundPivot = 1e-5;

    /// <summary>A direction that is stretched by more, and bends, is no direction that the data identify.</summary>
    private const double Doubt = 3e4;

    public ModelState State => Optimum.State;

    public ModelStructure Structure => State.Structure;

    /// <summary>The free directions, then those of the fixed covariates' moments.</summary>
    public Directions All { get; private init; } =
        Directions.First(Optimum.State.Structure, Optimum.State.Structure.FittedCount);

    public Directions Free { get; private init; } =
        Directions.First(Optimum.State.Structure, Optimum.State.Structure.FreeCount);

    /// <summary>The free coordinates less the independent equalities and what the data leave undetermined.</summary>
    public int Parameters { get; private init; } = Optimum.State.Structure.FreeCount;

    /// <summary>The inequalities that hold the estimates back.</summary>
    public int[] Binding { get; private init; } = [];

    /// <summary>The parameters that even complete data could not tell apart; none if the model is identified.</summary>
    public string[] Confounded { get; private init; } = [];

    /// <summary>The rows of the table that complete data would identify, but these data do not.</summary>
    public int[] UndeterminedRows { get; private init; } = [];

    /// <summary>Where other starts ended.</summary>
    public Rival[] Rivals { get; init; } = [];

    /// <summary>Whether errors and tests make sense.</summary>
    public bool IsSound => Optimum.Converged && Confounded.Length == 0;

    private int CovariateMoments { get; init; } =
        Optimum.State.Structure.FittedCount - Optimum.State.Structure.FreeCount;

    /// <summary>Finds the directions at an optimum, and judges whether they are identified.</summary>
    public static Solution Of(Optimum optimum, IObjective objective, IReadOnlyList<MomentBlock> blocks, Work work)
    {
        Solution solution = new Solution(optimum).Constrained(objective).Conditioned(blocks, work);
        return solution.Confounded.Length == 0 && blocks.Any(block => block.Undetermined.Count > 0)
            ? solution.Determined([.. blocks.Select(block => block.Undetermined)], work)
            : solution;
    }

    public int DegreesOfFreedom(int moments) => moments - Parameters - CovariateMoments;

    /// <summary>The same estimates in a structure that has further coordinates, each a direction after these.</summary>
    public Solution Probed(Evaluation point)
    {
        int known = Structure.FittedCount,
            probes = point.State.Structure.FittedCount - known;
        (ModelStructure wider, int count) = (point.State.Structure, All.Count);
        Matrix? basis = All.Basis is not Matrix own ? null : Matrix.Of(count + probes, known + probes, (i, j) => i
                    < count
                && j < known
                    ? own[i, j]
                : i - count == j - known ? 1
                : 0);
        return this with
        {
            Optimum = Optimum with { Point = point },
            All = basis is null ? Directions.First(wider, known + probes) : Directions.Of(wider, basis, All.IsRotated),
        };
    }

    /// <summary>The same estimates in a structure with fewer equalities, along directions in its coordinates.</summary>
    public Solution Released(Evaluation point, Matrix basis) =>
        this with
        {
            Optimum = Optimum with { Point = point },
            All = Directions.Of(point.State.Structure, basis, All.IsRotated),
        };

    /// <summary>Δ′ along the directions that move a group.</summary>
    public Matrix Jacobian(int group) => All.Along(group, State.Jacobian(group));

    /// <summary>The parameters that a singular information about the free directions cannot tell apart.</summary>
    public string[] Singular(Matrix information, double tolerance) =>
        Named(
            Elimination
                .Dependencies(information, 2 * tolerance)
                .SelectMany(set => set)
                .SelectMany(direction =>
                    Free.Basis is null
                        ? [direction]
                        : Enumerable.Range(0, Structure.FreeCount).Where(j => Free.Basis[direction, j] != 0)
                )
        );

    private Solution With(Matrix basis, int free, bool isRotated) =>
        this with
        {
            All = Directions.Of(Structure, basis, isRotated),
            Free = Directions.Of(Structure, basis.Block(0, 0, free, Structure.FreeCount), isRotated),
        };

    // One over the length of each coordinate.
    private static double[] Scales(Bordered products) =>
        [.. products.Diagonal().Select(cell => cell > 0 ? 1 / Math.Sqrt(cell) : 1)];

    private string[] Named(IEnumerable<int> coordinates) =>
        [
            .. coordinates
                .Where(j => j < Structure.FreeCount)
                .Distinct()
                .Order()
                .Select(Structure.Describe)
                .DefaultIfEmpty("its parameters"),
        ];

    private Solution Constrained(IObjective objective)
    {
        IReadOnlyList<Constraint> constraints = Structure.Table.Constraints;
        if (constraints.Count == 0)
        {
            return this;
        }

        int free = Structure.FreeCount;
        Matrix jacobian = new Linearization(State).Jacobian;
        double[] scales = Scales(objective.Curvature(State, Free));
        int[] equalities = [.. Enumerable.Range(0, constraints.Count).Where(i => constraints[i].IsEquality)],
            binding =
            [.. Enumerable.Range(0, constraints.Count).Except(equalities).Where(i => Optimum.Step.Multipliers[i] > 0)];
        Matrix open = Elimination.NullSpace(jacobian.Pick([.. equalities, .. binding]), scales),
            basis = new(open.Rows + CovariateMoments, Structure.FittedCount);
        open.CopyTo(basis);
        Matrix.Identity(CovariateMoments).CopyTo(basis.Block(open.Rows, free, CovariateMoments, CovariateMoments));
        return With(basis, open.Rows, isRotated: false) with
        {
            Binding = binding,
            Parameters = Elimination.NullSpace(jacobian.Pick(equalities), scales).Rows,
        };
    }

    private Solution Conditioned(IReadOnlyList<MomentBlock> blocks, Work work)
    {
        double[] shares = MomentBlock.Shares(blocks);
        bool normal = !Structure.IsOrdinal && State.Groups.All(group => group.Normal().Factor is not null);
        Metric Exact() => normal ? Metric.Normal(State, shares, work) : Metric.Plain(State, null, work);
        Bordered Information(Directions along) =>
            normal
                ? new LikelihoodObjective([.. blocks.Select(block => block.Normal)], shares, work).Curvature(
                    State,
                    along
                )
                : Exact().Products(along);
        if (BorderedFactor.Try(Information(All), SoundPivot, work) is not null)
        {
            return this;
        }

        Matrix directions = All.Basis ?? Matrix.Identity(All.Count);
        OrthonormalBasis found = Exact().Orthonormal(directions, Doubt);
        Matrix rotated = Product.Of(found.Rows, directions);
        if (found.Kept.Length == All.Count)
        {
            return With(rotated, Free.Count, isRotated: true);
        }

        // Along a ridge the objective still falls, though the estimates have to run off for that.
        double[] scales = Scales(Information(Directions.First(Structure, Structure.FittedCount)));
        bool onRidge =
            (
                Optimum.Converged
                || Optimum.Termination == Termination.Stalled
                || (Optimum.Termination == Termination.IterationLimit && Optimum.Iterations >= 100)
            ) && found.Refused.Any(k => Falls(rotated.Row(k).ToArray(), Exact()));
        return this with
        {
            Optimum = onRidge ? Optimum with { Termination = Termination.Ridge } : Optimum,
            Confounded = Named(
                found.Dependent.Concat(found.Refused).SelectMany(k => Moved(rotated.Row(k), scales, 1e-3))
            ),
        };
    }

    private bool Falls(double[] direction, Metric metric) =>
        Math.Abs(Vectors.Dot(direction, Optimum.Point.Gradient))
        > 1e-4 * Math.Sqrt(metric.Products(Matrix.OfRow(direction))[0, 0]);

    // The model may contain a flat direction of the saturated likelihood. It is then left out, which holds one
    // parameter at its arbitrary value and changes nothing that the data determine.
    private Solution Determined(UndeterminedMoments[] undetermined, Work work)
    {
        Metric whole = Metric.Plain(State, null, work),
            seen = Metric.Plain(State, undetermined, work);
        (Bordered left, double[] lengths) = (seen.Products(All), whole.Products(All).Diagonal());
        if (
            left.Diagonal().Zip(lengths).All(pair => pair.First > SoundPivot * pair.Second)
            && BorderedFactor.Try(left, SoundPivot) is not null
        )
        {
            return this;
        }

        Matrix directions = All.Basis ?? Matrix.Identity(All.Count);
        double[] scales = Scales(whole.Products(Directions.First(Structure, Structure.FittedCount)));
        double stretch = Enumerable.Range(0, All.Count).Max(k => Scaled(directions.Row(k), scales).Max());
        var found = OrthonormalBasis.Find(
            rows => seen.Products(Product.Of(rows, directions)),
            Elimination.UnitScales(whole.Products(directions)),
            Math.Min(1e7, All.IsRotated ? 1e14 / stretch : 1e7)
        );
        if (found.Dependent.Length == 0)
        {
            return this;
        }

        Matrix flat = Product.Of(found.Rows.Pick(found.Dependent), directions),
            rows = State.RowJacobian();
        bool Moves(int row, int k) =>
            Math.Abs(Vectors.Dot(rows.Row(row), flat.Row(k)))
            > 1e-7
                * Scaled(flat.Row(k), scales).Max()
                * Enumerable.Range(0, rows.Columns).Sum(j => Math.Abs(rows[row, j]) * scales[j]);

        int lost = found.Dependent.Count(k => k < Free.Count);
        return With(directions.Pick(found.Kept), Free.Count - lost, All.IsRotated) with
        {
            Parameters = Parameters - lost,
            CovariateMoments = CovariateMoments - (found.Dependent.Length - lost),
            UndeterminedRows =
            [
                .. Enumerable.Range(0, rows.Rows).Where(row => Enumerable.Range(0, flat.Rows).Any(k => Moves(row, k))),
            ],
        };
    }

    private static double[] Scaled(ReadOnlySpan<double> direction, double[] scales) =>
        [.. direction.ToArray().Select((step, j) => Math.Abs(step) / scales[j])];

    private static IEnumerable<int> Moved(ReadOnlySpan<double> direction, double[] scales, double share)
    {
        double[] sizes = Scaled(direction, scales);
        double most = sizes.Max();
        return Enumerable.Range(0, sizes.Length).Where(j => sizes[j] > share * most);
    }
}
