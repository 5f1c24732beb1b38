using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>
/// A model's constraints at a point: their values, and a row of derivatives in the free coordinates for each.
/// </summary>
internal sealed class Linearization
{
    public Linearization(ModelState state)
    {
        ModelStructure structure = state.Structure;
        Constraints = structure.Table.Constraints;
        (Values, Jacobian) = (new double[Constraints.Count], new Matrix(Constraints.Count, structure.FreeCount));
        for (int i = 0; i < Values.Length; i++)
        {
            ParameterFunction function = Constraints[i].Function;
            double[] gradient = new double[function.Rows.Count];
            Values[i] = function.Evaluate(state.Values, gradient);
            for (int j = 0; j < gradient.Length; j++)
            {
                if (
                    structure.Coordinate[function.Rows[j]] is int coordinate and >= 0
                    && coordinate < structure.FreeCount
                )
                {
                    Jacobian[i, coordinate] += gradient[j];
                }
            }

            IsFinite &= double.IsFinite(Values[i] + gradient.Sum());
        }
    }

    public IReadOnlyList<Constraint> Constraints { get; }

    public double[] Values { get; }

    public Matrix Jacobian { get; private set; }

    public bool IsFinite { get; } = true;

    public double Violation(int i) => Constraints[i].IsEquality ? Math.Abs(Values[i]) : Math.Max(0, -Values[i]);

    public double Penalty(double[] weights)
    {
        double sum = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            sum += weights[i] * Violation(i);
        }

        return sum;
    }

    /// <summary>The derivatives along some directions, in place of the coordinates.</summary>
    public Linearization Along(Matrix? directions)
    {
        Jacobian = directions is null ? Jacobian : Product.Of(Jacobian, directions.T);
        return this;
    }
}

/// <summary>
/// The step of sequential quadratic programming: it minimises g′d + ½d′Hd under the linearised constraints. The
/// multipliers solve the dual problem, by the active-set method of Lawson and Hanson.
/// </summary>
internal sealed class ConstrainedStep
{
    /// <summary>Keeps the dual solvable when constraints repeat or contradict one another.</summary>
    private const double Ridge = 1e-11;

    public ConstrainedStep(InverseHessian inverseHessian, ReadOnlySpan<double> gradient, Linearization at)
    {
        int count = at.Values.Length;
        Direction = inverseHessian.Times(gradient);
        Vectors.Scale(Direction, -1);
        (Multipliers, Distances) = (new double[count], new double[count]);
        double[] reduced = gradient.ToArray();
        if (count > 0)
        {
            var moves = new Matrix(count, Direction.Length);
            for (int i = 0; i < count; i++)
            {
                inverseHessian.Times(at.Jacobian.Row(i)).CopyTo(moves.Row(i));
            }

            Matrix gram = Product.Symmetric(moves, at.Jacobian.T);
            double[] units = [.. gram.Diagonal().Select(cell => cell > 0 ? 1 / Math.Sqrt(cell) : 0)];
            double[] ahead = Vectors.Sum(at.Values, 1, at.Jacobian.Times(Direction));
            Vectors.Multiply(ahead, ahead, units);
            Vectors.Multiply(Multipliers, Dual(Elimination.Rescaled(gram, units), ahead, at.Constraints), units);
            Vectors.Add(Direction, 1, moves.Combine(Multipliers));
            Vectors.Add(reduced, -1, at.Jacobian.Combine(Multipliers));
            for (int i = 0; i < count; i++)
            {
                Distances[i] =
                    at.Violation(i) <= (units[i] > 0 ? 0 : 1e-12) ? 0
                    : units[i] > 0 ? at.Violation(i) * units[i]
                    : double.PositiveInfinity;
            }
        }

        Decrement = Math.Abs(Vectors.Dot(Direction, reduced));
    }

    public double[] Direction { get; }

    public double[] Multipliers { get; }

    /// <summary>d′Hd. N times it is the squared length of the step in standard errors.</summary>
    public double Decrement { get; }

    /// <summary>How far each constraint is from being met, in the metric of H.</summary>
    public double[] Distances { get; }

    public double Infeasibility => Distances.Length == 0 ? 0 : Distances.Max();

    // Minimises ½λ′Gλ + b′λ, with λ ≥ 0 for inequalities.
    private static double[] Dual(Matrix gram, double[] b, IReadOnlyList<Constraint> constraints)
    {
        double[] lambda = new double[b.Length];
        List<int> active = [.. Enumerable.Range(0, b.Length).Where(i => constraints[i].IsEquality)];
        for (int round = 0; round < 10 + (5 * b.Length); round++)
        {
            Matrix system = gram.Select(active).Add(Matrix.Identity(active.Count), Ridge);
            double[] target = Cholesky.Try(system)?.Solve([.. active.Select(i => -b[i])]) ?? new double[active.Count];
            (double share, int blocking) = (1, -1);
            for (int k = 0; k < active.Count; k++)
            {
                if (
                    !constraints[active[k]].IsEquality
                    && target[k] < 0
                    && lambda[active[k]] / (lambda[active[k]] - target[k]) is double limit
                    && limit < share
                )
                {
                    (share, blocking) = (limit, active[k]);
                }
            }

            for (int k = 0; k < active.Count; k++)
            {
                lambda[active[k]] += share * (target[k] - lambda[active[k]]);
            }

            if (blocking >= 0)
            {
                lambda[blocking] = 0;
                active.Remove(blocking);
                continue;
            }

            double[] slack = Vectors.Sum(b, 1, gram.Times(lambda));
            int[] violated = [.. Enumerable.Range(0, b.Length).Where(i => slack[i] < -1e-12 && !active.Contains(i))];
            if (violated.Length == 0)
            {
                break;
            }

            active.Add(violated.MinBy(i => slack[i]));
        }

        return lambda;
    }
}
