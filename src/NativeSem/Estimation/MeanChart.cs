using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>
/// Lets the implied means stand in for the intercepts as coordinates, where <see cref="ModelStructure"/> cannot since
/// intercepts are shared. With a covariate far from zero, an intercept has to follow a product of paths, and a straight
/// step leaves that narrow valley at once. Given the paths, the means are linear in the intercepts, so one solve leads
/// back into it.
/// </summary>
internal sealed class MeanChart
{
    private readonly int[] intercepts;

    /// <summary>P: the combinations of the means that serve as coordinates, one for each intercept.</summary>
    private readonly Matrix combinations;

    private MeanChart(int[] intercepts, Matrix combinations) =>
        (this.intercepts, this.combinations) = (intercepts, combinations);

    /// <summary>Null if the model needs none, or its intercepts are not independent.</summary>
    public static MeanChart? Of(ModelState state)
    {
        ModelStructure structure = state.Structure;
        HashSet<int> constrained =
        [
            .. structure
                .Table.Constraints.SelectMany(constraint => constraint.Function.Rows)
                .Select(row => structure.Coordinate[row]),
        ];
        (int Coordinate, bool IsMean)[] free =
        [
            .. structure.Groups.SelectMany(group =>
                group
                    .Intercepts.Where(slot =>
                        slot.Coordinate >= 0
                        && slot.Coordinate < structure.FreeCount
                        && !constrained.Contains(slot.Coordinate)
                    )
                    .Select(slot => (slot.Coordinate, group.HasOwnMean[slot.I]))
            ),
        ];
        if (structure.IsOrdinal || free.All(intercept => intercept.IsMean))
        {
            return null;
        }

        int[] intercepts = [.. free.Select(intercept => intercept.Coordinate).Distinct()];
        Matrix rows = Slopes(state).Pick(intercepts);
        return Cholesky.Try(Product.Symmetric(rows, rows.T), 1e-13) is Cholesky factor
            ? new MeanChart(intercepts, factor.Whiten(rows))
            : null;
    }

    /// <summary>The model after a step, with intercepts that put the means where the step's tangent would.</summary>
    public static ModelState? Move(MeanChart? chart, ModelState from, double length, double[] direction)
    {
        ModelState? to = from.Structure.Evaluate(Vectors.Sum(from.Theta, length, direction), from.Groups[0].Work);
        if (chart is null || to is null)
        {
            return to;
        }

        double[] wanted = Vectors.Sum(Means(from), length, Slopes(from).TopRows(direction.Length).Combine(direction));
        Matrix theta = Matrix.OfRow(to.Theta);
        return chart.Correct(theta, Matrix.OfRow(Vectors.Difference(wanted, Means(to))), to)
            ? from.Structure.Evaluate([.. theta.Row(0)])
            : null;
    }

    /// <summary>Directions at one point, as those at another that do the same to the chart's coordinates.</summary>
    public Matrix? Carry(Matrix directions, ModelState from, ModelState to)
    {
        Matrix carried = directions.Copy();
        return Correct(
            carried,
            Product.Of(directions, Slopes(from).Add(Slopes(to), -1).TopRows(directions.Columns)),
            to
        )
            ? carried
            : null;
    }

    /// <summary>
    /// A gradient in the means of all groups, less the part that the intercepts would remove. At an optimum that part
    /// is only the optimiser's tolerance, but the valley's bend would magnify it in the Hessian.
    /// </summary>
    public double[] Settled(double[] gradient) =>
        Vectors.Difference(gradient, combinations.Combine(combinations.Times(gradient)));

    private static double[] Means(ModelState state) => [.. state.Groups.SelectMany(path => path.Mean)];

    // The derivatives of all groups' means, a row for each coordinate.
    private static Matrix Slopes(ModelState state)
    {
        int p = state.Structure.Table.Observed.Count;
        var rows = new Matrix(state.Structure.Dimension, p * state.Groups.Length);
        foreach ((int group, PathState path) in state.Groups.Index())
        {
            rows.AddAt(path.Model.Coordinates, [.. Enumerable.Range(group * p, p)], path.MeanJacobian);
        }

        return rows;
    }

    // Adds to each row the change in the intercepts that makes up its gap in the means.
    private bool Correct(Matrix rows, Matrix gaps, ModelState at)
    {
        if (Elimination.Inverse(Product.Of(Slopes(at).Pick(intercepts), combinations.T)) is not Matrix inverse)
        {
            return false;
        }

        Matrix changes = Product.Of(Product.Of(gaps, combinations.T), inverse);
        for (int i = 0; i < rows.Rows; i++)
        {
            for (int j = 0; j < intercepts.Length; j++)
            {
                rows[i, intercepts[j]] += changes[i, j];
            }
        }

        return true;
    }
}
