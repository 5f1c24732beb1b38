namespace NativeSem.Numerics;

/// <summary>
/// Combinations of some vectors that are orthonormal, as the R⁻¹ of their QR factorisation. It repeats Cholesky QR on
/// cross-products of the combinations themselves, so it loses the digits of the vectors' condition and not of its
/// square.
/// </summary>
/// <param name="Rows">A combination for each vector, of itself and those before it.</param>
/// <param name="Stretches">The size of each combination, with every vector counted as of length 1.</param>
/// <param name="Dependent">The vectors that follow from earlier ones. Their combinations vanish.</param>
/// <param name="Refused">The vectors whose combinations were not accepted.</param>
internal sealed record OrthonormalBasis(Matrix Rows, double[] Stretches, int[] Dependent, int[] Refused)
{
    /// <summary>A relative pivot below this has lost too many digits to be used before the next pass.</summary>
    private const double SoundPivot = 1e-4;

    private const int MostPasses = 12;

    public int[] Kept => [.. Enumerable.Range(0, Rows.Rows).Except(Dependent).Except(Refused)];

    /// <param name="products">The cross-products of the combinations in the rows of a matrix.</param>
    /// <param name="scales">One over the length of each vector.</param>
    /// <param name="mostStretch">A vector that needs more to reach length 1 is dependent.</param>
    /// <param name="doubt">A combination that is stretched more than this has to be accepted.</param>
    /// <param name="accepts">Whether it is.</param>
    public static OrthonormalBasis Find(
        Func<Matrix, Matrix> products,
        double[] scales,
        double mostStretch,
        double doubt = double.PositiveInfinity,
        Func<double[], bool>? accepts = null
    )
    {
        int n = scales.Length;
        Matrix rows = Matrix.Of(n, n, (i, j) => i == j ? scales[i] : 0);
        List<int> live = [.. Enumerable.Range(0, n)],
            dependent = [],
            refused = [];
        double Stretch(int k) => Math.Sqrt(scales.Select((scale, j) => Math.Pow(rows[k, j] / scale, 2)).Sum());

        bool settled = false;
        for (
            int pass = 0;
            pass < MostPasses && !settled;
            pass++, live.RemoveAll(k => dependent.Contains(k) || refused.Contains(k))
        )
        {
            Matrix gram = products(rows.Pick(live));
            double[] lengths = gram.Diagonal(),
                sizes = [.. live.Select(Stretch)];
            settled = true;
            foreach ((int at, int k) in live.Index())
            {
                double pivot = gram[at, at],
                    unit = 1 / Math.Sqrt(pivot);
                bool clean = pivot > 0.5 * lengths[at];
                if (!(Math.Sqrt(lengths[at]) * mostStretch > sizes[at]))
                {
                    dependent.Add(k);
                    continue;
                }

                settled &= clean;
                if (!(pivot > SoundPivot * lengths[at]))
                {
                    continue;
                }

                if (Stretch(k) * unit > doubt && !(clean && accepts!(Vectors.Sum(new double[n], unit, rows.Row(k)))))
                {
                    refused.AddRange(clean ? [k] : []);
                    continue;
                }

                for (int later = at + 1; later < live.Count; later++)
                {
                    double slope = gram[at, later] / pivot;
                    Vectors.Add(gram.Row(later)[later..], -slope, gram.Row(at)[later..]);
                    Vectors.Add(rows.Row(live[later]), -slope, rows.Row(k));
                }

                Vectors.Scale(rows.Row(k), unit);
            }
        }

        return new OrthonormalBasis(rows, [.. Enumerable.Range(0, n).Select(Stretch)], [.. dependent], [.. refused]);
    }
}
