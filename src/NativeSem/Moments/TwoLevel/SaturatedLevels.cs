using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The saturated two-level model, by accelerated EM. That crawls where the covariance between clusters is singular, so
/// quasi-Newton steps in the covariances' Cholesky factors then finish it.
/// </summary>
internal sealed class SaturatedLevels
{
    private const int EmIterations = 60;

    /// <summary>On the gain in the log-likelihood that a step promises.</summary>
    private const double Tolerance = 1e-10;

    private readonly ClusteredRows data;

    /// <summary>
    /// The parameters: a level of 0 is a mean, and the others are cells of a covariance's lower triangle.
    /// </summary>
    private readonly (int Level, int I, int J)[] cells;

    public SaturatedLevels(ClusteredRows data, int mostIterations, Work work)
    {
        this.data = data;
        static IEnumerable<(int, int, int)> Triangle(int level, int[] set) =>
            set.SelectMany((i, a) => set.Take(a + 1).Select(j => (level, i, j)));
        cells =
        [
            .. data.Within.Union(data.Between).Select(i => (0, i, i)),
            .. Triangle(1, data.Within),
            .. Triangle(2, data.Between),
        ];
        Moments = Unpack([
            .. cells.Select(cell =>
                cell.Level == 0 || cell.I != cell.J ? 0
                : data.Within.Contains(cell.I) && data.Between.Contains(cell.I) ? (cell.Level == 1 ? 0.8 : 0.2)
                : 1
            ),
        ]);
        LevelPass pass = TwoLevelLikelihood.Of(data, Moments)!;
        var mixing = new AndersonMixing(cells.Length, 12);
        int iterations = 0;
        for (; iterations < Math.Min(EmIterations, mostIterations) && !Converged; iterations++)
        {
            work.Poll();
            (double[] point, double[] image) = (Pack(Moments), Pack(Maximize(pass.Gradient)));
            Converged =
                Math.Abs(Vectors.Dot(Slopes(pass.Gradient), Vectors.Difference(point, image))) < Tolerance
                && LeastPivot(Moments.Between, data.Between) > 1e-3;
            LevelMoments? next = mixing.Propose(point, image) is double[] proposal ? Unpack(proposal) : null;
            LevelPass? tried =
                next is not null
                && LeastPivot(next.Between, data.Between) > 0.3 * LeastPivot(Moments.Between, data.Between)
                    ? TwoLevelLikelihood.Of(data, next)
                    : null;
            (next, tried) =
                tried?.Value <= pass.Value + Tolerance
                    ? (next!, tried)
                    : (Unpack(image), TwoLevelLikelihood.Of(data, Unpack(image)));
            if (tried is null || !(LeastPivot(next.Within, data.Within) > 1e-9))
            {
                (Value, IsSingular) = (double.NaN, true);
                return;
            }

            (Moments, pass) = (next, tried);
        }

        Value = pass.Value;
        if (!Converged && iterations < mostIterations)
        {
            Finish(mostIterations - iterations, work);
        }
    }

    public LevelMoments Moments { get; private set; }

    /// <summary>Minus the log-likelihood, without its constant.</summary>
    public double Value { get; private set; }

    public bool Converged { get; private set; }

    /// <summary>Whether the likelihood has no maximum, since some observed variables are collinear.</summary>
    public bool IsSingular { get; private set; }

    /// <summary>Whether the covariance between clusters is singular.</summary>
    public bool IsOnBoundary => !(LeastPivot(Moments.Between, data.Between) > 1e-5);

    public int Parameters => cells.Length;

    /// <summary>tr(H⁻¹B) of the observed information and the clusters' scores; NaN if H is singular.</summary>
    public double Trace(Work work)
    {
        var hessian = new Matrix(cells.Length, cells.Length);
        work.For(cells.Length, 1e3 * data.Rows * cells.Length, k =>
        {
            double size =
                1e-5
                * Math.Sqrt(Math.Max(Spread(cells[k].Level, cells[k].I) * Spread(cells[k].Level, cells[k].J), 1e-8));
            foreach (double step in (double[])[size, -size])
            {
                double[] moved = Pack(Moments);
                moved[k] += step;
                Vectors.Add(
                    hessian.Row(k),
                    0.25 / step,
                    TwoLevelLikelihood.Of(data, Unpack(moved)) is LevelPass pass
                        ? Slopes(pass.Gradient)
                        : Vectors.Filled(cells.Length, double.NaN)
                );
            }
        });
        var scores = new Matrix(data.Clusters.Length, cells.Length);
        work.For(scores.Rows, 1e3 * data.Rows * cells.Length, c =>
            Slopes(TwoLevelLikelihood.Of(data.Only(data.Clusters[c]), Moments)!.Gradient).CopyTo(scores.Row(c))
        );
        return Cholesky.Try(hessian.AddTranspose(), 1e-10)?.Inverse().Inner(Product.Symmetric(scores.T, scores))
            ?? double.NaN;
    }

    // The least variance that is left of a variable given the earlier ones, in standard units; 0 if it is negative.
    private static double LeastPivot(Matrix covariance, int[] set) =>
        set.Length == 0 ? 1 : Cholesky.Try(covariance.Select(set))?.Upper().Diagonal().Min(root => root * root) ?? 0;

    private double Spread(int level, int j) =>
        level == 2
            ? Moments.Between[j, j] + (Moments.Within[j, j] * data.Clusters.Length / data.Rows)
            : Moments.Within[j, j] + (level == 0 ? Moments.Between[j, j] : 0);

    private double[] Pack(LevelMoments moments) =>
        Array.ConvertAll(cells, cell =>
            cell.Level == 0
                ? moments.Mean[cell.I]
                : (cell.Level == 1 ? moments.Within : moments.Between)[cell.I, cell.J]
        );

    private double[] Slopes(LevelMoments gradient) =>
        [.. Pack(gradient).Zip(cells, (slope, cell) => cell.I == cell.J ? slope : 2 * slope)];

    private LevelMoments Unpack(double[] values, bool triangular = false)
    {
        var moments = new LevelMoments(
            new double[data.Variables],
            new(data.Variables, data.Variables),
            new(data.Variables, data.Variables)
        );
        foreach (((int level, int i, int j), double value) in cells.Zip(values))
        {
            Matrix covariance = level == 1 ? moments.Within : moments.Between;
            (level == 0 ? ref moments.Mean[i] : ref covariance[i, j]) = value;
            if (level > 0 && !triangular)
            {
                covariance[j, i] = value;
            }
        }

        return moments;
    }

    // The M-step, written in the gradient. The means are conditional steps with the weight of the clusters' means.
    private LevelMoments Maximize(LevelMoments gradient)
    {
        (double rows, double clusters, int[] all) = (
            data.Rows,
            data.Clusters.Length,
            [.. data.Within.Union(data.Between)]
        );
        double[] shift = Moments.Between.Copy().Add(Moments.Within, clusters / rows).Times(gradient.Mean),
            mean = [.. Moments.Mean];
        double largest = data.Clusters.Average(cluster => Math.Min(1, cluster.Rows.Length * clusters / rows));
        Array.ForEach(all, j => mean[j] -= largest * shift[j] / clusters);
        return new(
            mean,
            Moments.Within.Copy().Add(Product.Sandwich(Moments.Within, gradient.Within), -2 / rows),
            Moments.Between.Copy().Add(Product.Sandwich(Moments.Between, gradient.Between), -2 / clusters)
        );
    }

    // BFGS on the means and on L, with Σ = LL′ at each level.
    private void Finish(int mostIterations, Work work)
    {
        (LevelMoments Moments, double Value, double[] Slopes)? At(double[] roots)
        {
            LevelMoments l = Unpack(roots, triangular: true),
                moments =
                    new(l.Mean, Product.Symmetric(l.Within, l.Within.T), Product.Symmetric(l.Between, l.Between.T));
            return TwoLevelLikelihood.Of(data, moments) is LevelPass pass
                ? (
                    moments,
                    pass.Value,
                    Pack(
                        new(
                            pass.Gradient.Mean,
                            Product.Of(pass.Gradient.Within, l.Within).Scale(2),
                            Product.Of(pass.Gradient.Between, l.Between).Scale(2)
                        )
                    )
                )
                : null;
        }

        Matrix Root(Matrix covariance, int[] set)
        {
            var root = new Matrix(data.Variables, data.Variables);
            root.AddAt(
                set,
                set,
                set.Length == 0
                    ? new(0, 0)
                    : Cholesky
                        .Try(covariance.Select(set).Add(Matrix.Identity(set.Length), 1e-8), 0)!
                        .Upper()
                        .Transpose()
            );
            return root;
        }

        double[] x = Pack(new(Moments.Mean, Root(Moments.Within, data.Within), Root(Moments.Between, data.Between)));
        (_, Value, double[] slopes) = At(x)!.Value;
        Matrix inverse = Matrix.Of(x.Length, x.Length, (a, b) =>
            a != b
                ? 0
                : Spread(cells[a].Level == 0 ? 2 : cells[a].Level, cells[a].I)
                    / (cells[a].Level == 1 ? data.Rows : data.Clusters.Length)
                    / 2
        );
        for (int iteration = 0; iteration < mostIterations && !Converged; iteration++)
        {
            work.Poll();
            double[] step = inverse.Times(slopes);
            double promise = Vectors.Dot(step, slopes),
                length = 1;
            var next = At(Vectors.Sum(x, -1, step));
            while (!(next?.Value <= Value - (1e-4 * length * promise)) && (length /= 2) > 1e-9)
            {
                next = At(Vectors.Sum(x, -length, step));
            }

            Converged = promise < (length > 1e-9 ? 10 * Tolerance : 1e-6);
            if (length <= 1e-9)
            {
                break;
            }

            Vectors.Scale(step, -length);
            double[] change = Vectors.Difference(next!.Value.Slopes, slopes),
                bent = inverse.Times(change);
            if (Vectors.Dot(step, change) is double curvature and > 0)
            {
                inverse
                    .AddOuter((curvature + Vectors.Dot(change, bent)) / curvature / curvature, step, step)
                    .AddOuter(-1 / curvature, bent, step)
                    .AddOuter(-1 / curvature, step, bent);
            }

            (x, (Moments, Value, slopes)) = (Vectors.Sum(x, 1, step), next.Value);
        }

        IsSingular = !(
            LeastPivot(Moments.Within, data.Within) > 1e-9
            && LeastPivot(Moments.Between, [.. data.Between.Except(data.Within)]) > 1e-9
        );
    }
}
