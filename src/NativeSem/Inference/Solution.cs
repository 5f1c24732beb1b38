using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>
/// Estimates with the directions in which the constraints leave them free. As in lavaan, an inequality that binds takes
/// a direction from the errors, but not from the degrees of freedom.
/// </summary>
internal sealed class Solution
{
    /// <summary>
    /// Rows: the free directions, then one for each moment of the fixed covariates. Null for the identity.
    /// </summary>
    private readonly Matrix? basis;

    public Solution(Optimum optimum, IObjective objective)
    {
        Optimum = optimum;
        int free = FreeDirections = Parameters = Structure.FreeCount;
        IReadOnlyList<Constraint> constraints = Structure.Table.Constraints;
        if (constraints.Count == 0)
        {
            return;
        }

        var at = new Linearization(State);
        double[] scales = Elimination.UnitScales(objective.Curvature(State));
        int[] equalities = [.. Enumerable.Range(0, constraints.Count).Where(i => constraints[i].IsEquality)];
        Binding =
        [
            .. Enumerable.Range(0, constraints.Count).Except(equalities).Where(i => optimum.Step.Multipliers[i] > 0),
        ];
        Parameters = Elimination.NullSpace(at.RowsOf(equalities), scales).Rows;
        Matrix open = Elimination.NullSpace(at.RowsOf([.. equalities, .. Binding]), scales);
        FreeDirections = open.Rows;
        basis = Matrix.Of(open.Rows + Structure.FittedCount - free, Structure.FittedCount, (i, j) => i < open.Rows
                ? (j < free ? open[i, j] : 0)
            : i - open.Rows == j - free ? 1
            : 0);
    }

    public Optimum Optimum { get; }

    public ModelState State => Optimum.State;

    public ModelStructure Structure => State.Structure;

    public int FreeDirections { get; }

    /// <summary>The free directions and the moments of the fixed covariates.</summary>
    public int Directions => basis?.Rows ?? Structure.FittedCount;

    /// <summary>The free coordinates less the independent equalities.</summary>
    public int Parameters { get; }

    /// <summary>The inequalities that hold the estimates back.</summary>
    public int[] Binding { get; } = [];

    public int DegreesOfFreedom(int moments) => moments - Parameters - (Structure.FittedCount - Structure.FreeCount);

    /// <summary>Rows by coordinate, as rows by direction.</summary>
    public Matrix Along(Matrix rows) => basis is null ? rows : Product.Of(basis, rows);

    /// <summary>An information about the coordinates, as one about the directions.</summary>
    public Matrix Reduce(Matrix information) => basis is null ? information : Product.Sandwich(basis, information);

    /// <summary>A covariance of the free directions, as one of the free coordinates.</summary>
    public Matrix Lift(Matrix covariance) =>
        basis is null
            ? covariance
            : Product.Sandwich(basis.Block(0, 0, FreeDirections, Structure.FreeCount).T, covariance);

    /// <summary>A covariance of the free directions, as one of the table's rows.</summary>
    public Matrix RowCovariance(Matrix covariance) => Product.Sandwich(State.RowJacobian(), Lift(covariance));

    /// <summary>Δ′ within the directions.</summary>
    public Matrix Jacobian(int group) => Along(State.Jacobian(group));

    /// <summary>The parameters that a singular information about the free directions cannot tell apart.</summary>
    public string[] Confounded(Matrix information, double tolerance)
    {
        Matrix free = information.Corner(FreeDirections);
        if (Cholesky.Try(free, tolerance) is not null)
        {
            return [];
        }

        return
        [
            .. Elimination
                .Dependencies(free, 2 * tolerance)
                .SelectMany(set => set)
                .SelectMany(direction =>
                    basis is null
                        ? [direction]
                        : Enumerable.Range(0, Structure.FreeCount).Where(j => basis[direction, j] != 0)
                )
                .Distinct()
                .Order()
                .Select(Structure.Describe)
                .DefaultIfEmpty("its parameters"),
        ];
    }
}
