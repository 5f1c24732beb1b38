using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Estimation;

/// <summary>Turns round each factor whose sign the model leaves open, so that its first loading is positive.</summary>
internal static class FactorSigns
{
    public static ModelState Normalize(ModelState state)
    {
        IReadOnlyList<Parameter> rows = state.Structure.Table.Parameters;
        if (!Leads(state).Any(row => state.Values[row] < 0))
        {
            return state;
        }

        // Turning a factor changes its loading on a higher one, so the lower are settled by repeating.
        for (int round = 0; round < 3; round++)
        {
            foreach (int row in Leads(state).ToList())
            {
                if (state.Values[row] < 0 && Turned(state, Tied(state.Structure, rows[row])) is ModelState turned)
                {
                    state = turned;
                }
            }
        }

        return state;
    }

    // The first loading of each factor that is not fixed to zero, if it is free.
    private static IEnumerable<int> Leads(ModelState state)
    {
        IReadOnlyList<Parameter> rows = state.Structure.Table.Parameters;
        return Enumerable
            .Range(0, rows.Count)
            .Where(row => rows[row].Op == Operator.Loading && (rows[row].Free || rows[row].Value != 0))
            .DistinctBy(row => (rows[row].Lhs, rows[row].Group))
            .Where(row => rows[row].Free);
    }

    // Factors that share a loading turn together.
    private static HashSet<(string, int)> Tied(ModelStructure structure, Parameter lead)
    {
        HashSet<(string, int)> factors = [(lead.Lhs, lead.Group)];
        (int Index, Parameter Item)[] loadings =
        [
            .. structure.Table.Parameters.Index().Where(row => row.Item is { Op: Operator.Loading, Free: true }),
        ];
        int before = 0;
        while (before < factors.Count)
        {
            before = factors.Count;
            HashSet<int> shared =
            [
                .. loadings
                    .Where(row => factors.Contains((row.Item.Lhs, row.Item.Group)))
                    .Select(row => structure.Coordinate[row.Index]),
            ];
            factors.UnionWith(
                loadings
                    .Where(row => shared.Contains(structure.Coordinate[row.Index]))
                    .Select(row => (row.Item.Lhs, row.Item.Group))
            );
        }

        return factors;
    }

    // Null if fixed values, equalities or constraints set the sign.
    private static ModelState? Turned(ModelState state, HashSet<(string, int)> factors)
    {
        ModelStructure structure = state.Structure;
        double[] wanted = [.. state.Values],
            theta = [.. state.Theta];
        foreach ((int row, Parameter parameter) in structure.Table.Parameters.Index())
        {
            if (
                factors.Contains((parameter.Lhs, parameter.Group)) != factors.Contains((parameter.Rhs, parameter.Group))
            )
            {
                wanted[row] = -wanted[row];
                if (structure.Coordinate[row] >= 0)
                {
                    theta[structure.Coordinate[row]] = wanted[row];
                }
            }
        }

        if (
            structure.Evaluate(theta) is not ModelState turned
            || turned.Values.Where((value, row) => Math.Abs(value - wanted[row]) > 1e-12 * Math.Abs(value)).Any()
        )
        {
            return null;
        }

        Linearization before = new(state),
            after = new(turned);
        return Enumerable.Range(0, before.Values.Length).All(i => after.Violation(i) <= before.Violation(i) + 1e-12)
            ? turned
            : null;
    }
}
