using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The directions along which the saturated likelihood is exactly flat. They follow from the patterns and the observed
/// values, so they are found without EM and do not depend on its rounding.
/// </summary>
internal sealed class UndeterminedMoments
{
    /// <summary>A variance, in standard units, that is only rounding.</summary>
    private const double Negligible = 1e-10;

    private readonly IReadOnlyList<string> names;

    /// <summary>Moments that no row observes: the mean of an absent variable has −1 for its second.</summary>
    private readonly HashSet<(int First, int Second)> cells;

    private readonly List<Confound> confounds;

    private UndeterminedMoments(IReadOnlyList<string> names, HashSet<(int, int)> cells, List<Confound> confounds) =>
        (this.names, this.cells, this.confounds) = (names, cells, confounds);

    public static UndeterminedMoments None { get; } = new([], [], []);

    /// <summary>How many moments the data fail to determine.</summary>
    public int Count => cells.Count + confounds.Count;

    /// <summary>Whether each is the covariance of a pair that no row observes together.</summary>
    public bool AreAllPairs => confounds.Count == 0 && cells.All(cell => cell.Second >= 0);

    public static UndeterminedMoments Of(PatternRows data)
    {
        if (data.Missingness.IsComplete)
        {
            return None;
        }

        Matrix together = data.Missingness.Together;
        HashSet<(int, int)> cells =
            together.Diagonal().Contains(0) || data.Missingness.UnobservedPairs().Count > 0
                ?
                [
                    .. MomentLayout
                        .Pairs(data.Variables)
                        .Where(pair => together[pair.First, Math.Max(pair.First, pair.Second)] == 0),
                ]
                : [];
        List<Confound> confounds =
        [
            .. from set in ObservedAlike.Sets(data.Missingness)
            where !set.CompanionsVary(data)
            from constant in set.Remainders(data, Negligible).Take(set.Companions.Length)
            where constant.Variance <= Negligible
            from member in set.Members
            select new Confound(member, constant.Weights, Named(constant.Weights, data.Sample)),
        ];
        return new UndeterminedMoments(data.Sample.Names, cells, confounds);
    }

    /// <summary>Names the causes in all groups, or null if there are none.</summary>
    public static string? Describe(IEnumerable<UndeterminedMoments> groups, IReadOnlyList<string> places)
    {
        string[] pairs = [.. groups.SelectMany((group, i) => group.Pairs().Select(pair => pair + places[i]))];
        List<string> causes = [.. groups.SelectMany((group, i) => group.OtherCauses(places[i]))];
        if (pairs.Length > 0)
        {
            causes.Add(
                pairs.Length == 1
                    ? $"the variables {pairs[0]} are never observed together"
                    : $"{pairs.Length} pairs of variables are never observed together "
                        + $"({string.Join("; ", pairs.Take(12))}{(pairs.Length > 12 ? "; and more" : "")})"
            );
        }

        return causes.Count == 0 ? null : string.Join("; ", causes.Take(8)) + (causes.Count > 8 ? "; and more" : "");
    }

    /// <summary>Whether the covariance of two variables is undetermined, or with −1 for the second, a mean.</summary>
    public bool Contains(int first, int second) =>
        Count > 0
        && (
            cells.Contains(second < 0 ? (first, -1) : (Math.Min(first, second), Math.Max(first, second)))
            || confounds.Exists(confound => confound.Variable == first || confound.Variable == second)
        );

    /// <summary>Those that touch the moments of the first variables. Auxiliaries come after these.</summary>
    public UndeterminedMoments Among(int variables) =>
        Count == 0
            ? this
            : new(
                names,
                [.. cells.Where(cell => Math.Max(cell.First, cell.Second) < variables)],
                confounds.FindAll(confound => confound.Variable < variables)
            );

    /// <summary>The moments with NaN for those that are undetermined.</summary>
    public NormalMoments Blank(NormalMoments moments) =>
        Count == 0
            ? moments
            : new(
                [.. moments.Mean.Select((mean, j) => Contains(j, -1) ? double.NaN : mean)],
                Matrix.Of(moments.Variables, moments.Variables, (i, j) =>
                    Contains(i, j) ? double.NaN : moments.Covariance[i, j]
                )
            );

    /// <summary>Changes in the moments, less their parts along the flat directions at a point.</summary>
    public Matrix Remove(Matrix changes, NormalMoments at)
    {
        if (Count == 0)
        {
            return changes;
        }

        Matrix rest = changes.Copy(),
            flats = Directions(at);
        foreach (int moment in Places(at.Variables))
        {
            rest.Block(0, moment, rest.Rows, 1).Clear();
            flats.Block(0, moment, flats.Rows, 1).Clear();
        }

        return Less(rest, flats);
    }

    /// <summary>
    /// The same in whitened moments, which costs more but does not depend on how the variables are coded.
    /// </summary>
    public Matrix RemoveWhitened(Matrix changes, NormalMoments at, Work work)
    {
        var flats = new Matrix(Count, changes.Columns);
        Directions(at).CopyTo(flats);
        foreach ((int i, int moment) in Places(at.Variables).Index())
        {
            flats[confounds.Count + i, moment] = 1;
        }

        NormalWeight root = NormalWeight.Root(at);
        return Less(root.Apply(changes, work), root.Apply(flats, work));
    }

    /// <summary>
    /// Gives each flat direction the information of complete data, in natural coordinates and in place. The inverse is
    /// then a generalised inverse of the original, which serves for all that the data determine.
    /// </summary>
    public Matrix Fill(Matrix information, NormalMoments at, Work work)
    {
        Matrix k = at.Precision;
        foreach (((int a, int b), int moment) in cells.Zip(Places(at.Variables)))
        {
            information[moment, moment] += 1 / (b < 0 ? k[a, a] : (k[a, a] * k[b, b]) + (k[a, b] * k[a, b]));
        }

        Matrix flats = Directions(at),
            weighted = flats.Rows == 0 ? flats : NormalWeight.Information(at).Apply(flats, work);
        for (int i = 0; i < flats.Rows; i++)
        {
            information.AddOuter(1 / Vectors.Dot(flats.Row(i), weighted.Row(i)), flats.Row(i), flats.Row(i));
        }

        return information;
    }

    // Uses up both.
    private static Matrix Less(Matrix rows, Matrix flats)
    {
        if (flats.Rows > 0 && Cholesky.Try(Product.Symmetric(flats, flats.T)) is Cholesky factor)
        {
            factor.Whiten(flats);
            Product.Add(rows, -1, Product.Of(rows, flats.T), flats);
        }

        return rows;
    }

    private static string[] Named(double[] weights, Sample sample)
    {
        double[] plain = sample.Units.Shear?.Combine(weights) ?? weights[..^1];
        double most = plain.Max(Math.Abs);
        return [.. sample.Names.Where((_, j) => Math.Abs(plain[j]) > 1e-6 * most)];
    }

    private IEnumerable<int> Places(int p) =>
        cells.Select(cell => cell.Second < 0 ? cell.First : MomentLayout.Index(p, cell.First, cell.Second));

    // Adding a multiple of the constant combination to the variable changes no observed value.
    private Matrix Directions(NormalMoments at)
    {
        int p = at.Variables;
        var rows = new Matrix(confounds.Count, MomentLayout.Count(p));
        foreach ((int i, (int variable, double[] weights, _)) in confounds.Index())
        {
            double[] unit = new double[p];
            unit[variable] = 1;
            rows[i, variable] = Vectors.Dot(at.Mean, weights) + weights[p];
            MomentLayout.AddPair(rows.Row(i), 1, unit, at.Covariance.Times(weights));
        }

        return rows;
    }

    private IEnumerable<string> Pairs() =>
        cells
            .Where(cell => cell.Second >= 0 && !cells.Contains((cell.First, -1)) && !cells.Contains((cell.Second, -1)))
            .Select(cell => $"'{names[cell.First]}' and '{names[cell.Second]}'");

    private IEnumerable<string> OtherCauses(string where) =>
        cells
            .Where(cell => cell.Second < 0)
            .Select(cell => $"'{names[cell.First]}' is wholly missing{where}")
            .Concat(
                confounds
                    .GroupBy(confound =>
                        Wording.Names(confound.Others)
                        + (confound.Others.Length == 1 ? " is constant" : " are collinear")
                    )
                    .Select(same =>
                        $"{same.Key} among the rows that observe "
                        + $"{Wording.Names(same.Select(confound => names[confound.Variable]).Distinct(), "or")}{where}"
                    )
            );

    /// <summary>A variable, and a combination of others and a constant that is zero wherever it is observed.</summary>
    private sealed record Confound(int Variable, double[] Weights, string[] Others);
}
