using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The polychoric correlation of two items, with the thresholds held at their margins' (Olsson, 1979).
/// </summary>
internal sealed class PolychoricPair
{
    /// <summary>The bound of the search for a correlation, as in lavaan.</summary>
    public const double Limit = 0.999;

    private readonly OrdinalItem first;
    private readonly OrdinalItem second;
    private readonly BivariateNormal normal;

    // Tables hold a cell for each pair of categories, with a last row and column for missing responses.
    private readonly int width;
    private readonly double[] counts;
    private readonly double[] probabilities;
    private readonly double[] slopes;
    private readonly double[] corners;

    public PolychoricPair(OrdinalItem first, OrdinalItem second, string where)
    {
        (this.first, this.second, width) = (first, second, second.Count + 1);
        normal = new BivariateNormal(first.Thresholds, second.Thresholds);
        counts = CrossTable(first, second);
        Observed = (int)counts.Sum();
        counts = first.Weights is double[] weights ? WeightedTable(first, second, weights) : counts;
        (probabilities, slopes) = (new double[counts.Length], new double[counts.Length]);
        corners = new double[counts.Length];
        if (Observed == 0)
        {
            throw new SemException(
                $"The items {Names} are never observed together{where}, so their correlation cannot be estimated. "
                    + "Leave one of them out."
            );
        }

        int used = Array.FindIndex(counts, count => count > 0);
        bool firstVaries = false,
            secondVaries = false;
        for (int cell = used; cell < counts.Length; cell++)
        {
            firstVaries |= counts[cell] > 0 && cell / width != used / width;
            secondVaries |= counts[cell] > 0 && cell % width != used % width;
        }

        if (!(firstVaries && secondVaries))
        {
            throw new SemException(
                $"The item '{(firstVaries ? second : first).Scale.Name}' is constant in the "
                    + $"{Wording.Count(Observed, "row")}{where} with both {Names}, so their correlation cannot be "
                    + "estimated. Leave one of them out."
            );
        }

        bool twoByTwo = first.Count == 2 && second.Count == 2;
        Correlation =
            !twoByTwo ? Moderated(Maximise(counts))
            : counts[1] + counts[3] == 0 ? 1
            : counts[0] + counts[4] == 0 ? -1
            : Maximise(WithoutLoneZero());
    }

    public string Names => $"'{first.Scale.Name}' and '{second.Scale.Name}'";

    /// <summary>The rows that observe both items.</summary>
    public int Observed { get; }

    public double Correlation { get; }

    /// <summary>Whether the empty cells were given half a row, to keep the correlation from ±1.</summary>
    public bool Adjusted { get; private set; }

    // Derivatives do not exist at ±1.
    private double Inside => Math.Clamp(Correlation, -Limit, Limit);

    /// <summary>
    /// What a row adds to the error of the correlation, by its cell: the score, less what the row does through the
    /// thresholds, over the information. Derivatives are estimated by products of scores (Muthén, 1984).
    /// </summary>
    public double[] Influence()
    {
        Evaluate(Inside, counts);
        double[] scores = new double[counts.Length],
            weights = new double[counts.Length];
        double information = 0;
        for (int cell = 0; cell < counts.Length; cell++)
        {
            if (counts[cell] > 0)
            {
                scores[cell] = slopes[cell] / probabilities[cell];
                weights[cell] = counts[cell] * scores[cell] / probabilities[cell];
                information += counts[cell] * scores[cell] * scores[cell];
            }
        }

        double[] byFirst = ThroughThresholds(first, second, weights, width, 1);
        double[] bySecond = ThroughThresholds(second, first, weights, 1, width);
        for (int a = 0, cell = 0; a <= first.Count; a++)
        {
            for (int b = 0; b < width; b++, cell++)
            {
                scores[cell] = (scores[cell] - byFirst[a] - bySecond[b]) / information;
            }
        }

        return scores;
    }

    private static double[] CrossTable(OrdinalItem first, OrdinalItem second)
    {
        int width = second.Count + 1;
        int[] tally = new int[(first.Count + 1) * width];
        ReadOnlySpan<byte> a = first.Categories,
            b = second.Categories.AsSpan(0, a.Length);
        for (int row = 0; row < a.Length; row++)
        {
            tally[(a[row] * width) + b[row]]++;
        }

        double[] table = new double[tally.Length];
        for (int cell = 0; cell < table.Length - width; cell++)
        {
            table[cell] = cell % width == second.Count ? 0 : tally[cell];
        }

        return table;
    }

    private static double[] WeightedTable(OrdinalItem first, OrdinalItem second, double[] weights)
    {
        double[] table = new double[(first.Count + 1) * (second.Count + 1)];
        for (int row = 0; row < weights.Length; row++)
        {
            (int a, int b) = (first.Categories[row], second.Categories[row]);
            table[(a * (second.Count + 1)) + b] += a < first.Count && b < second.Count ? weights[row] : 0;
        }

        return table;
    }

    // One empty cell in a 2 × 2 table would put the correlation at ±1. Like lavaan, fill it and keep the margins.
    private double[] WithoutLoneZero()
    {
        int[] cells = [0, 1, 3, 4],
            empty = Array.FindAll(cells, cell => counts[cell] == 0);
        if (empty.Length != 1)
        {
            return counts;
        }

        Adjusted = true;
        double[] table = [.. counts];
        double moved = cells.Where(cell => cell % 2 != empty[0] % 2).Min(cell => Math.Min(counts[cell], 1)) / 2;
        Array.ForEach(cells, cell => table[cell] += cell % 2 == empty[0] % 2 ? moved : -moved);
        return table;
    }

    // In a larger table whose responses never disagree in order, the likelihood rises all the way to ±1. As in the
    // 2 × 2 table, the estimate is then the correlation at which the empty cells expect half a row.
    private double Moderated(double rho)
    {
        bool Disagree(int one, int other) =>
            ((one / width) - (other / width)) * ((one % width) - (other % width)) * rho < 0;
        int[] used = [.. Enumerable.Range(0, counts.Length).Where(cell => counts[cell] > 0)];
        if (used.Length >= first.Count + second.Count || used.Any(one => used.Any(other => Disagree(one, other))))
        {
            return rho;
        }

        int[] empty =
        [
            .. Enumerable.Range(0, first.Count * width).Where(cell => cell % width < second.Count && counts[cell] == 0),
        ];
        double Expected(double at)
        {
            Evaluate(at, counts);
            return Observed * empty.Sum(cell => probabilities[cell]);
        }

        // Margins that count other rows, or a correlation at its limit, may leave more than that in any case.
        (double near, double far, double least) = (0, rho, Expected(rho));
        for (int halving = 0; halving < 45 && Math.Abs(rho) > 0.3; halving++)
        {
            double middle = (near + far) / 2;
            (near, far) = Expected(middle) > (least < 0.5 ? 0.5 : least * (1 + 1e-6)) ? (middle, far) : (near, middle);
        }

        Adjusted = Math.Abs(far - rho) > 1e-6;
        return Adjusted ? far : rho;
    }

    // Newton's method on the score, inside a bracket. The curvature is the secant's once there is one.
    private double Maximise(double[] table)
    {
        double low = -1,
            high = 1,
            rho = 0,
            lastRho = 0,
            lastScore = 0;
        for (int iteration = 0; iteration < 100; iteration++)
        {
            Evaluate(rho, table);
            double score = 0,
                information = 0;
            for (int cell = 0; cell < table.Length; cell++)
            {
                if (table[cell] > 0)
                {
                    double ratio = probabilities[cell] > 1e-280 ? slopes[cell] / probabilities[cell] : -1e6 * rho;
                    (score, information) = (score + (table[cell] * ratio), information + (table[cell] * ratio * ratio));
                }
            }

            // Near a perfect association the likelihood is flat to rounding, though it still rises.
            bool flat = information < 1e-12;
            (low, high) = (flat ? rho : score) > 0 ? (rho, high) : (low, rho);
            if (low >= Limit || high <= -Limit)
            {
                return rho;
            }

            double secant = (lastScore - score) / (rho - lastRho);
            double step = flat ? rho : score / (iteration > 1 && secant > 0 ? secant : information);
            if (Math.Abs(step) < 1e-9 * (1 - Math.Abs(rho)) || high - low < 1e-12)
            {
                return rho + (flat ? 0 : Math.Clamp(step, low - rho, high - rho));
            }

            (lastRho, lastScore) = (rho, score);
            bool bisect = !(rho + step > low && rho + step < high) || iteration >= 30;
            rho = Math.Clamp(bisect ? (low + high) / 2 : rho + step, -Limit, Limit);
        }

        return rho;
    }

    // Sets the probabilities of the cells that the table uses, and their derivatives in the correlation.
    private void Evaluate(double rho, double[] table)
    {
        normal.Evaluate(rho);
        Differences(normal.Excess, probabilities);
        Differences(normal.Density, slopes);
        for (int a = 0; a < first.Count; a++)
        {
            for (int b = 0, cell = a * width; b < second.Count; b++, cell++)
            {
                probabilities[cell] += first.Shares[a] * second.Shares[b];
                if (probabilities[cell] < 1e-9 && table[cell] > 0)
                {
                    probabilities[cell] = BivariateNormal.RemoteRectangle(
                        first.Bound(a),
                        first.Bound(a + 1),
                        second.Bound(b),
                        second.Bound(b + 1),
                        rho
                    );
                }
            }
        }
    }

    // From a function's values at the inner corners, and zero at the outer ones, to its mass in each cell.
    private void Differences(double[] inner, double[] cells)
    {
        for (int a = 1; a < first.Count; a++)
        {
            inner.AsSpan((a - 1) * (width - 2), width - 2).CopyTo(corners.AsSpan((a * width) + 1));
        }

        for (int a = 0; a < first.Count; a++)
        {
            for (int cell = a * width, end = cell + second.Count; cell < end; cell++)
            {
                cells[cell] = corners[cell + width + 1] - corners[cell + width] - corners[cell + 1] + corners[cell];
            }
        }
    }

    // Σ weight·∂π/∂τ for each threshold of an item, applied to the thresholds' own influence.
    private double[] ThroughThresholds(OrdinalItem item, OrdinalItem other, double[] weights, int step, int otherStep)
    {
        double[] cross = new double[item.Count - 1];
        double precision = 1 / Math.Sqrt(1 - (Inside * Inside));
        for (int k = 0; k < cross.Length; k++)
        {
            double threshold = item.Thresholds[k],
                lastZ = double.NegativeInfinity,
                lastTail = 0;
            for (int b = 0, cell = k * step; b < other.Count; b++, cell += otherStep)
            {
                // The smaller tail keeps its digits.
                double z = (other.Bound(b + 1) - (Inside * threshold)) * precision;
                double tail = Distributions.NormalCdf(-Math.Abs(z));
                double mass =
                    z <= 0 ? tail - lastTail
                    : lastZ > 0 ? lastTail - tail
                    : 1 - tail - lastTail;
                cross[k] += mass * (weights[cell] - weights[cell + step]);
                (lastZ, lastTail) = (z, tail);
            }

            cross[k] *= Distributions.NormalDensity(threshold);
        }

        return item.Influence.Combine(cross);
    }
}
