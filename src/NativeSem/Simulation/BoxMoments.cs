using MathNet.Numerics.Integration;
using NativeSem.Numerics;

namespace NativeSem.Simulation;

/// <summary>
/// The moments of correlated standard normal scores within each box of a grid of cuts. The last score is integrated in
/// closed form given the others, and those one after another by Gauss–Legendre rules, so nothing is sampled.
/// </summary>
internal sealed class BoxMoments
{
    private const double MostPoints = 2e7;
    private const int FewestNodes = 12;

    /// <summary>Beyond this many standard deviations there is no mass to speak of.</summary>
    private const double Reach = 6.5;

    private readonly Matrix root;
    private readonly double[][] edges;
    private readonly double[] nodes;
    private readonly double[] weights;
    private readonly double[] point;
    private readonly Work work;

    private BoxMoments(Matrix root, double[][] cuts, int nodeCount, Work work)
    {
        (this.root, this.work, point) = (root, work, new double[cuts.Length + 1]);
        edges =
        [
            .. cuts.Select(own =>
                (double[])
                    [double.NegativeInfinity, .. own.Select(Distributions.NormalQuantile), double.PositiveInfinity]
            ),
        ];
        var rule = new GaussLegendreRule(0, 1, nodeCount);
        (nodes, weights) = (rule.Abscissas, rule.Weights);
        Boxes =
        [
            .. Enumerable
                .Range(0, cuts.Aggregate(1, (count, own) => count * (own.Length + 1)))
                .Select(_ => new Matrix(point.Length, point.Length)),
        ];
        point[0] = 1;
        Descend(0, 0, 1);
        Array.ForEach(Boxes, box => box.Mirror());
    }

    /// <summary>
    /// For each box, with the last score's bin running fastest, the integral of (1, x)(1, x)′ over it. x is the vector
    /// of independent normals whose product with the Cholesky factor gives the scores.
    /// </summary>
    public Matrix[] Boxes { get; }

    /// <summary>Null if there are too many scores for an accurate rule.</summary>
    /// <param name="root">U, with U′U the scores' correlations.</param>
    /// <param name="cuts">For each score, the rising probabilities at which it is cut.</param>
    /// <param name="work">The call.</param>
    public static BoxMoments? Try(Matrix root, double[][] cuts, Work work)
    {
        double boxes = cuts.Aggregate(1.0, (count, own) => count * (own.Length + 1));
        double nodeCount = Math.Min(64, Math.Pow(MostPoints / boxes, 1.0 / Math.Max(cuts.Length - 1, 1)));
        return nodeCount >= FewestNodes && boxes <= 4096 ? new BoxMoments(root, cuts, (int)nodeCount, work) : null;
    }

    private void Descend(int level, int box, double mass)
    {
        if (edges.Length == 0)
        {
            Boxes[0][0, 0] = 1;
            return;
        }

        double centre = 0;
        for (int earlier = 0; earlier < level; earlier++)
        {
            centre += root[earlier, level] * point[earlier + 1];
        }

        for (int bin = 0; bin < edges[level].Length - 1; bin++)
        {
            double low = Math.Clamp((edges[level][bin] - centre) / root[level, level], -Reach, Reach);
            double high = Math.Clamp((edges[level][bin + 1] - centre) / root[level, level], -Reach, Reach);
            int next = (box * (edges[level].Length - 1)) + bin;
            if (level == edges.Length - 1)
            {
                Accumulate(Boxes[next], mass, low, high);
                continue;
            }

            for (int node = 0; node < nodes.Length && high > low; node++)
            {
                double x = point[level + 1] = low + (nodes[node] * (high - low));
                if (level < 2)
                {
                    work.Poll();
                }

                if (mass * weights[node] * (high - low) * Distributions.NormalDensity(x) is double share and > 1e-18)
                {
                    Descend(level + 1, next, share);
                }
            }
        }
    }

    private void Accumulate(Matrix box, double mass, double low, double high)
    {
        (double atLow, double atHigh, int last) = (
            Distributions.NormalDensity(low),
            Distributions.NormalDensity(high),
            point.Length - 1
        );
        double probability = Distributions.NormalCdf(high) - Distributions.NormalCdf(low);
        for (int i = 0; i < last; i++)
        {
            Vectors.Add(box.Row(i)[..last], mass * probability * point[i], point);
            box[i, last] += mass * point[i] * (atLow - atHigh);
        }

        box[last, last] += mass * (probability + (low * atLow) - (high * atHigh));
    }
}
