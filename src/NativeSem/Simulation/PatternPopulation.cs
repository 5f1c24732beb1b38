using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Simulation;

/// <summary>
/// An infinite sample from a normal population under a missing-data design: each pattern's share and moments
/// (Zhang, 2020, equations 2.10 and 2.11). It stands where a data set would in the likelihood.
/// </summary>
internal sealed class PatternPopulation : IEvidence
{
    private const int MostPatterns = 4096;

    /// <summary>For each pattern, its missing variables and its share of the mean of (z, 1)(z, 1)′.</summary>
    private readonly (int[] Missing, Matrix Products)[] patterns;

    private PatternPopulation((int[], Matrix)[] patterns) => this.patterns = patterns;

    /// <summary>Null if the design has too many patterns or conditioning scores.</summary>
    /// <param name="population">The population's variables and its first group's moments.</param>
    /// <param name="variables">The variables that are analysed, in standard units.</param>
    /// <param name="design">What goes missing.</param>
    /// <param name="work">The call.</param>
    public static PatternPopulation? Try(
        PopulationMoments population,
        IReadOnlyList<string> variables,
        IReadOnlyList<Deletion> design,
        Work work
    )
    {
        string[][] scores =
        [
            .. design.Where(deletion => deletion.On.Length > 0).Select(deletion => deletion.On).DistinctBy(Key),
        ];
        double[][] cuts =
        [
            .. scores.Select(on =>
                design
                    .Where(deletion => Key(deletion.On) == Key(on))
                    .SelectMany(deletion => deletion.Cuts)
                    .Distinct()
                    .Order()
                    .ToArray()
            ),
        ];
        (int k, int p) = (scores.Length, variables.Count);

        // In the joint Cholesky factor of the scores and the variables, the variables follow from x and a remainder.
        Matrix joint = population
            .Groups[0]
            .Map(Matrix.Of(k + p, population.Names.Count, (i, j) => i < k
                        ? scores[i].Count(name => name == population.Names[j])
                    : variables[i - k] == population.Names[j] ? 1
                    : 0))
            .Covariance;
        joint = Elimination.Rescaled(joint, Elimination.UnitScales(joint));
        if (
            Cholesky.Try(joint.Corner(k), 1e-3) is not Cholesky factor
            || BoxMoments.Try(factor.Upper(), cuts, work) is not BoxMoments grid
        )
        {
            return null;
        }

        Matrix slopes = factor.Whiten(joint.Block(0, k, k, p).Copy()),
            map = new(k + 1, p + 1);
        Matrix remainder = joint.Block(k, k, p, p).Copy().Add(Product.Symmetric(slopes.T, slopes), -1);
        slopes.CopyTo(map.Block(1, 0, k, p));
        map[0, p] = 1;
        Dictionary<string, Matrix> found = [];
        foreach ((int index, Matrix box) in grid.Boxes.Index())
        {
            work.Poll();
            Matrix products = Product.Sandwich(map.T, box);
            products.Corner(p).Add(remainder, box[0, 0]);
            if (
                Chances(design, variables, on =>
                    Rank(index, Array.FindIndex(scores, score => Key(score) == Key(on)), cuts)
                )
                is not { } chances
            )
            {
                return null;
            }

            foreach ((string mask, double chance) in chances)
            {
                (found.GetValueOrDefault(mask) ?? (found[mask] = new Matrix(p + 1, p + 1))).Add(products, chance);
            }
        }

        return new([
            .. found.Select(pair => (Enumerable.Range(0, p).Where(j => pair.Key[j] == '1').ToArray(), pair.Value)),
        ]);
    }

    /// <summary>The share of the population in which two variables are both observed.</summary>
    public double Together(int a, int b) =>
        patterns
            .Where(pattern => !pattern.Missing.Contains(a) && !pattern.Missing.Contains(b))
            .Sum(pattern => pattern.Products[pattern.Products.Rows - 1, pattern.Products.Rows - 1]);

    // A row's completed residual is linear in (z, 1), so a pattern's sums follow from its cross-products.
    public Expectation Expect(NormalMoments at)
    {
        int p = at.Variables;
        Matrix sums = new(p + 1, p + 1),
            conditional = new(p, p);
        double log = 0;
        foreach ((int[] missing, Matrix products) in patterns)
        {
            Cholesky block = Cholesky.Try(at.Precision.Select(missing), 0)!;
            Matrix c = block.Inverse(),
                completing = Matrix.Identity(p + 1);
            Matrix slopes = Product.Of(c, Matrix.Of(missing.Length, p, (i, j) => at.Precision[missing[i], j]));
            for (int i = 0; i < missing.Length; i++)
            {
                Vectors.Add(completing.Row(missing[i])[..p], -1, slopes.Row(i));
                for (int j = 0; j < missing.Length; j++)
                {
                    conditional[missing[i], missing[j]] += products[p, p] * c[i, j];
                }
            }

            for (int i = 0; i < p; i++)
            {
                completing[i, p] = -Vectors.Dot(at.Mean, completing.Row(i));
            }

            sums.Add(Product.Sandwich(completing, products));
            log += products[p, p] * block.LogDeterminant;
        }

        // The shares add up to 1 but for the error of the quadrature.
        double total = sums[p, p],
            value = at.Factor!.LogDeterminant + ((log + at.Precision.Inner(sums.Corner(p))) / total);
        return new Expectation(
            value / 2,
            [.. sums.Scale(1 / total).Row(p)[..p]],
            conditional.Scale(1 / total).Add(sums.Corner(p))
        );
    }

    private static string Key(string[] on) => string.Join('\0', on.Order(StringComparer.Ordinal));

    // The middle of a box's bin on a score, as a share of the population.
    private static double Rank(int box, int score, double[][] cuts)
    {
        int bin =
            box
            / cuts.Skip(score + 1).Aggregate(1, (count, own) => count * (own.Length + 1))
            % (cuts[score].Length + 1);
        return ((bin == 0 ? 0 : cuts[score][bin - 1]) + (bin == cuts[score].Length ? 1 : cuts[score][bin])) / 2;
    }

    // The chance of each pattern, as a string of 0 and 1, within one box.
    private static Dictionary<string, double>? Chances(
        IReadOnlyList<Deletion> design,
        IReadOnlyList<string> variables,
        Func<string[], double> rank
    )
    {
        var chances = new Dictionary<string, double> { [new string('0', variables.Count)] = 1 };
        foreach (Deletion deletion in design)
        {
            double[] widths = [.. deletion.Cuts.Append(1).Zip(deletion.Cuts.Prepend(0), (high, low) => high - low)];
            double[] own =
                deletion.On.Length > 0
                    ? deletion.Chances[deletion.Cuts.Count(cut => cut < rank(deletion.On))]
                    :
                    [
                        .. deletion.Outcomes.Select(
                            (_, outcome) => widths.Select((width, bin) => width * deletion.Chances[bin][outcome]).Sum()
                        ),
                    ];
            chances = (
                from before in chances
                from outcome in deletion.Outcomes.Zip(own).Append(([], 1 - own.Sum()))
                where outcome.Item2 > 1e-15
                select (
                    Mask: string.Concat(
                        variables.Select((name, j) => outcome.Item1.Contains(name) ? '1' : before.Key[j])
                    ),
                    Chance: before.Value * outcome.Item2
                )
            )
                .AggregateBy(pair => pair.Mask, 0.0, (sum, pair) => sum + pair.Chance)
                .ToDictionary();
            if (chances.Count > MostPatterns)
            {
                return null;
            }
        }

        return chances;
    }
}
