using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>
/// <see cref="SaturatedTraces"/> as means over random probes, with no p* × p* matrix. A probe z sums the rows' scores
/// with random signs, so its covariance is Ṽ. With P = W̃⁻¹ − Δ(Δ′W̃Δ)⁻¹Δ′, V3's k is the mean of (Pz)′W_c(Pz), and
/// tr(W̃⁻¹Ṽ) that of z′W̃⁻¹z. V6 needs tr(W_c W̃⁻¹), from probes with the covariance of complete data. The size of z
/// under W_c⁻¹ has a known mean, and serves as a control variate.
/// </summary>
internal sealed class ProbedTraces
{
    private const int FirstProbes = 16;

    /// <summary>Low enough to reach one weak direction among 10⁵ moments, which a score barely excites.</summary>
    private const double Tolerance = 3e-5;

    private readonly TraceProblem problem;
    private readonly Group[] groups;
    private readonly Model[] models;

    /// <summary>The values of each probe: those of the traces, then the control variate less its mean.</summary>
    private readonly List<double[]> robust = [];
    private readonly List<double> normal = [];

    public ProbedTraces(TraceProblem problem)
    {
        this.problem = problem;
        groups = EachGroup(group => new Group(problem, group));
        foreach ((int rank, Group group) in groups.OrderBy(group => group.Control).Index())
        {
            group.Stream = rank;
        }

        models = [.. problem.Solutions.Select(Project)];
    }

    private Work Work => problem.Work;

    /// <summary>Adds probes until the traces are precise enough, or there are so many.</summary>
    /// <param name="excess">The largest Monte Carlo error of what they give, over its limit.</param>
    /// <param name="most">The limit on the probes.</param>
    public SaturatedTraces Run(Func<SaturatedTraces, double> excess, int most)
    {
        int wanted = FirstProbes;
        while (true)
        {
            while (robust.Count < wanted)
            {
                Draw(robust.Count);
            }

            // The errors are estimates themselves, so they have to be below their limits by a margin.
            SaturatedTraces traces = Estimates();
            double over = excess(traces) * (1 + (1.5 / Math.Sqrt(wanted)));
            if (!(over > 1) || wanted >= most)
            {
                return traces;
            }

            wanted = (int)Math.Min(most, Math.Ceiling(wanted * Math.Min(4, over * over) / FirstProbes) * FirstProbes);
        }
    }

    // By regression on a control variate of mean 0.
    private static (double Mean, double Error) Mean(double[] values, double[] control)
    {
        (int n, double mean, double shift) = (values.Length, values.Average(), control.Average());
        double[] x = [.. control.Select(value => value - shift)],
            y = [.. values.Select(value => value - mean)];
        double squares = Vectors.Dot(x, x),
            slope = squares > 0 ? Vectors.Dot(x, y) / squares : 0;
        Vectors.Add(y, -slope, x);
        return (
            mean - (slope * shift),
            Math.Sqrt(Vectors.Dot(y, y) / (n - 2) * ((1.0 / n) + (squares > 0 ? shift * shift / squares : 0)))
        );
    }

    private T[] EachGroup<T>(Func<int, T> result) => Work.Map(problem.Groups.Count, double.PositiveInfinity, result);

    private SaturatedTraces Estimates()
    {
        double[] control = [.. robust.Select(probe => probe[^1])];
        (double Mean, double Error)[] means =
        [
            .. Enumerable.Range(0, models.Length + 1).Select(i => Mean([.. robust.Select(probe => probe[i])], control)),
        ];
        (double whole, double error) = models.Length == 0 ? (0, 0) : Mean([.. normal], new double[normal.Count]);
        return new SaturatedTraces(
            [.. means[..^1].Select(one => one.Mean)],
            [.. models.Select(model => whole - model.Explained)],
            means[^1].Mean - groups.Sum(group => group.OfCovariates),
            [.. groups.Select(group => group.Weakest.Value).OfType<WeakestMoment>()]
        )
        {
            Probes = robust.Count,
            Errors =
            [
                .. means[..^1].Select(one => one.Error),
                .. models.Select(_ => error),
                problem.WantsScores ? means[^1].Error : 0,
            ],
        };
    }

    private Model Project(Solution solution)
    {
        (ModelState state, Directions all) = (solution.State, solution.All);
        Matrix Measured(int group)
        {
            (PathState path, Matrix whitening) = (state.Groups[group], groups[group].Whitening);
            Matrix? rows = all.IsRotated ? all.Along(group, path.WhiteJacobian(whitening), Work) : null;
            return rows is null
                ? all.Reduce(group, path.Information(problem.Shares[group], groups[group].Precision))
                : Product.Symmetric(rows, rows.T, Work).Scale(problem.Shares[group]);
        }

        var inverse = new BorderedInverse(
            all.Sum(
                group =>
                    LikelihoodInformation.Projected(
                        state,
                        all,
                        group,
                        groups[group].Information.Parts,
                        problem.Shares[group],
                        Work
                    ),
                Work
            ),
            Work
        );
        Bordered measured = all.Sum(Measured, Work);
        return new Model(solution, inverse, measured, inverse.Trace(measured));
    }

    // With x = W̃⁻¹z and θ = (Δ′W̃Δ)⁻¹Δ′z, the size of Pz is x′W_c x − 2θ′Δ′W_c x + θ′Δ′W_cΔθ.
    private void Draw(int first)
    {
        Probe[][] probes = EachGroup(group => groups[group].Draw(first, problem.Solutions));
        for (int k = 0; k < FirstProbes; k++)
        {
            Probe[] parts = [.. probes.Select(group => group[k])];
            double Size(Model model, int i)
            {
                Partition partition = model.Solution.All.Partition;
                double[] pull = new double[partition.Count],
                    measured = new double[partition.Count];
                foreach ((int group, Probe part) in parts.Index())
                {
                    Vectors.AddAt(
                        pull,
                        partition.Members[group],
                        part.Slopes[i].Row(0),
                        Math.Sqrt(problem.Shares[group])
                    );
                    Vectors.AddAt(
                        measured,
                        partition.Members[group],
                        part.Slopes[i].Row(1),
                        Math.Sqrt(problem.Shares[group])
                    );
                }

                double[] theta = model.Inverse.Times(pull);
                return parts.Sum(part => part.Size)
                    + Vectors.Dot(theta, Vectors.Sum(model.Measured.Times(theta), -2, measured));
            }

            robust.Add([.. models.Select(Size), parts.Sum(part => part.Scores), parts.Sum(part => part.Control)]);
            normal.Add(parts.Sum(part => part.Normal));
        }
    }

    /// <summary>A solution with (Δ′W̃Δ)⁻¹, Δ′W_cΔ and the trace of their product.</summary>
    private sealed record Model(Solution Solution, BorderedInverse Inverse, Bordered Measured, double Explained);

    /// <summary>A group's part in one probe. For each solution, the slopes are Δ′z and Δ′W_c x.</summary>
    private sealed record Probe(double Size, Matrix[] Slopes, double Scores, double Control, double Normal);

    private sealed class Group
    {
        private readonly int index;
        private readonly Work work;
        private readonly Matrix root;

        /// <summary>
        /// The rows by their distance, so that a row's sign does not depend on its place in the data.
        /// </summary>
        private readonly int[] order;

        public Group(TraceProblem problem, int group)
        {
            (index, work, Information) = (
                group,
                problem.Work,
                new IterativeInformation(problem.Groups[group], problem.Expected, problem.Work)
            );
            (Completion completion, Matrix? own) = (
                Information.Completion,
                problem.Solutions.Count == 0 ? null : problem.Blocks[group].First(problem.Variables)
            );
            double[] distances = CasewiseScores.Distances(completion, work);
            order = [.. Enumerable.Range(0, distances.Length).OrderBy(row => distances[row])];

            // A row with o observed values at the squared distance d has a score of size ½(d² + o).
            Control =
                (Vectors.Dot(distances, distances) + completion.Data.Missingness.Together.Trace())
                / (2 * distances.Length);
            root = Information.Root(own);
            Whitening = Product.Of(root.T, completion.At.Precision, work);
            Precision = Product.Symmetric(Whitening.T, Whitening, work);
            OfCovariates = problem.WantsScores ? problem.OfCovariates(Information, group) : double.NaN;
            Weakest = new(() => problem.Solutions.Count == 0 ? null : Information.Weakest(own));
        }

        public IterativeInformation Information { get; }

        /// <summary>Of the model's own variables, as is <see cref="Precision"/>.</summary>
        public Matrix Whitening { get; }

        public Matrix Precision { get; }

        public double Control { get; }

        public double OfCovariates { get; }

        /// <summary>To be asked after the first probes, which may settle it.</summary>
        public Lazy<WeakestMoment?> Weakest { get; }

        public int Stream { get; set; }

        public Probe[] Draw(int first, IReadOnlyList<Solution> solutions)
        {
            (NormalMoments at, int p) = (Information.Completion.At, root.Rows);
            Matrix signs = new(FirstProbes, order.Length),
                white = new(solutions.Count == 0 ? 0 : FirstProbes, MomentLayout.Count(p));
            for (int k = 0; k < FirstProbes; k++)
            {
                var random = new RandomStream(0, Stream, first + k);
                double Sign() => random.Bits() >> 63 == 0 ? 1 : -1;
                Array.ForEach(order, row => signs[k, row] = Sign() / Math.Sqrt(order.Length));
                foreach ((int moment, (int a, int b)) in k < white.Rows ? MomentLayout.Pairs(p).Index() : [])
                {
                    white[k, moment] = a == b ? Sign() * Math.Sqrt(2) : Sign();
                }
            }

            Matrix z = CasewiseScores.Combine(Information.Completion, signs, work);
            (Matrix x, Matrix sizes) = Information.Solve(z, Tolerance, asChanges: true);
            (Matrix unused, Matrix complete) = Information.Solve(
                NormalWeight.Change(root).Apply(white, white, work),
                10 * Tolerance,
                asChanges: false
            );
            Array.ForEach([unused, white], matrix => matrix.Release(work));
            return work.Map(FirstProbes, 300.0 * p * p * p, k =>
            {
                static (double[] Mean, Matrix Covariance) Pull(NormalMoments change, Matrix precision) =>
                    (precision.Times(change.Mean), Product.Sandwich(precision, change.Covariance).Scale(0.5));
                var solved = NormalMoments.FromVector(x.Row(k), p);
                (double[] Mean, Matrix Covariance)[] pulls =
                [
                    Pull(NormalMoments.FromVector(z.Row(k), p), at.Precision),
                    Pull(solved, Precision),
                ];
                Matrix Slopes(Solution solution)
                {
                    double[][] slopes =
                    [
                        .. pulls.Select(pull => solution.State.Groups[index].Gradient(1, pull.Mean, pull.Covariance)),
                    ];
                    return solution
                        .All.Along(index, Matrix.Of(slopes[0].Length, 2, (i, j) => slopes[j][i]))
                        .Transpose();
                }

                return new Probe(
                    Vectors.Dot(solved.Mean, pulls[1].Mean) + solved.Covariance.Inner(pulls[1].Covariance),
                    [.. solutions.Select(Slopes)],
                    sizes[k, 0],
                    sizes[k, 1] - Control,
                    k < complete.Rows ? complete[k, 0] : 0
                );
            });
        }
    }
}
