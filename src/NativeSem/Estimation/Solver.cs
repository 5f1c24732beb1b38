using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>
/// Finds a model's estimates. It tries further starts when the first solution is suspect, keeps the best, and settles
/// the factors' signs. Its random starts are the same in every run.
/// </summary>
/// <param name="Blocks">The saturated moments, for starts and for fixed covariates.</param>
/// <param name="Objective">What to minimise.</param>
/// <param name="Guide">A cheaper objective whose minimum is a good start, if there is one.</param>
/// <param name="MostIterations">The limit for each start.</param>
/// <param name="Work">The call.</param>
internal sealed record Solver(
    IReadOnlyList<MomentBlock> Blocks,
    IObjective Objective,
    IObjective? Guide,
    int MostIterations,
    Work Work
)
{
    /// <summary>A further start that takes longer than this is on its way along a ridge.</summary>
    private const int FurtherIterations = 300;

    /// <summary>Values of the objective that differ by less belong to one optimum.</summary>
    private const double SameValue = 1e-8;

    /// <summary>A difference in the test statistic: the 5% point of a chi-square on two degrees of freedom.</summary>
    private const double AboutAsWell = 6;

    /// <summary>On the decrement, for a start that is known to be near.</summary>
    public double Tolerance { get; init; } = Optimizer.Tolerance;

    /// <summary>Random starts to try even if the first solution looks right.</summary>
    public int RandomStarts { get; init; }

    /// <summary>Whether a solution may not be the best one; by default, <see cref="Suspicion"/> says.</summary>
    public Func<Solution, bool>? IsSuspect { get; init; }

    /// <summary>Whether a suspect solution brings random starts. A bootstrap has too many draws for that.</summary>
    public bool Searches { get; init; } = true;

    /// <summary>The way that the factors should point, if the estimates are to be compared with others.</summary>
    public Orientation? Reference { get; init; }

    /// <summary>
    /// The estimates. A constraint that cannot be met, or a model that implies no moments, is refused.
    /// </summary>
    /// <param name="structure">The model.</param>
    /// <param name="known">Coordinates that are at or near the optimum that is wanted.</param>
    public Solution Solve(ModelStructure structure, double[]? known = null)
    {
        if (known is not null && Follow(structure, known) is { Converged: true } kept)
        {
            return Judged(kept);
        }

        List<Solution> found = [];
        HashSet<long> guided = [];
        void Try(double[] start, bool byGuide, int iterations)
        {
            if (From(structure, start, byGuide ? guided : null, iterations) is Optimum optimum && IsNew(optimum, found))
            {
                found.Add(Judged(optimum));
            }
        }

        Try(StartValues.Of(structure, Blocks, StartStyle.Estimated), byGuide: true, MostIterations);
        bool suspect = found.Count == 0 || (IsSuspect?.Invoke(found[0]) ?? Suspicion.Attends(found[0], Blocks));

        // The guide might lead every start to the same bad place, so some go without it.
        for (StartStyle style = StartStyle.Cautious; suspect && style < StartStyle.Anchored; style++)
        {
            bool failed = !found.Exists(solution => solution.IsSound);
            Try(
                StartValues.Of(structure, Blocks, style),
                byGuide: !failed && structure.Table.Observed.Count > 20,
                failed ? MostIterations : FurtherIterations
            );
        }

        // A start that is drawn cannot be told from another in the few iterations that a caller may allow.
        int Wanted() =>
            Math.Max(
                RandomStarts,
                suspect && Searches && MostIterations >= 50
                    ? Suspicion.Starts(
                        structure,
                        found.DistinctBy(end => Math.Round(end.Optimum.Point.Value, 6)).Count()
                    )
                    : 0
            );
        for (int draw = 0; draw < Wanted(); draw++)
        {
            StartStyle style = draw % 2 == 0 ? StartStyle.Anchored : StartStyle.Random;
            Try(
                StartValues.Of(structure, Blocks, style, new RandomStream(0, draw)),
                byGuide: Blocks.All(block => block.Undetermined.Count == 0),
                FurtherIterations
            );
        }

        return Best(structure, found);
    }

    /// <summary>The optimum next to known coordinates, or null if the model is not defined there.</summary>
    public Optimum? Follow(ModelStructure structure, double[] known, Neighbourhood? near = null)
    {
        known = [.. known];
        StartValues.FixCovariates(structure, Blocks, known);
        return new Optimizer(Objective, MostIterations, Work).Minimize(
            structure.Evaluate(known, Work),
            near,
            Tolerance
        );
    }

    private static bool IsNew(Optimum optimum, List<Solution> found) =>
        !found.Exists(other =>
            (other.IsSound || !optimum.Converged)
            && Math.Abs(other.Optimum.Point.Value - optimum.Point.Value) < SameValue
        );

    // A proper optimum beats any other end, however low.
    private Solution Best(ModelStructure structure, List<Solution> found)
    {
        static int Rank(Solution solution) =>
            solution.IsSound ? 0
            : solution.Optimum.Converged ? 1
            : solution.Optimum.Termination != Termination.Infeasible ? 2
            : 3;

        Solution best = found.MinBy(solution => (Rank(solution), solution.Optimum.Point.Value))
            ?? throw new SemException(
                "The model cannot be evaluated at any start: its covariance matrix is not positive definite, or a "
                    + "constraint is not a finite number. Check fixed values, and variances fixed to zero, or give "
                    + "start()."
            );
        if (best.Optimum.Termination == Termination.Infeasible)
        {
            IEnumerable<string> unmet = structure
                .Table.Constraints.Where((_, i) => best.Optimum.Step.Distances[i] > 1e-5)
                .Select(c => c.Text);
            throw new SemException(
                $"The constraints cannot be met: no estimates were found that satisfy {Wording.Names(unmet)} together "
                    + "with the rest of the model."
            );
        }

        // Such a factor has no counterpart under std.lv, so it yields to a real one that fits about as well.
        if (best.IsSound && HasImaginaryFactor(best))
        {
            double limit = best.Optimum.Point.Value + (AboutAsWell / (2 * Blocks.Sum(block => block.Count)));
            best = found
                .Where(other => other.IsSound && other.Optimum.Point.Value < limit && !HasImaginaryFactor(other))
                .MinBy(other => other.Optimum.Point.Value)
                ?? best;
        }

        return best with
        {
            Rivals =
            [
                .. found
                    .Where(other => !ReferenceEquals(other, best) && other.Optimum.Step.Infeasibility < 1e-8)
                    .Select(other => new Rival(
                        other.Optimum.Point.Value - best.Optimum.Point.Value,
                        other.IsSound && other.Optimum.Point.Value > best.Optimum.Point.Value
                    )),
            ],
        };
    }

    private static bool HasImaginaryFactor(Solution solution) =>
        solution.State.Groups.Any(path =>
            path.NodeCovariance.Diagonal().Skip(path.Model.Observed).Any(variance => variance < 0)
        );

    private Solution Judged(Optimum optimum)
    {
        if (
            FactorSigns.Normalize(optimum.State, Reference) is ModelState turned
            && Objective.Evaluate(turned) is Evaluation point
        )
        {
            optimum = optimum with { Point = point };
        }

        return Solution.Of(optimum, Objective, Blocks, Work);
    }

    // With a record of the guide's optima, the start goes by way of the guide, and ends at one that is known.
    private Optimum? From(ModelStructure structure, double[] theta, HashSet<long>? guided, int iterations)
    {
        var optimizer = new Optimizer(Objective, Math.Min(MostIterations, iterations), Work);
        for (int attempt = 0; attempt < 30; attempt++, StartValues.Inflate(structure, theta))
        {
            ModelState? start = structure.Evaluate([.. theta], Work);
            if (
                Guide is not null
                && guided is not null
                && new Optimizer(Guide, Math.Min(MostIterations, 200), Work).Minimize(start, tolerance: 1e-6)
                    is Optimum guess
            )
            {
                if (!guided.Add((long)Math.Round(guess.Point.Value * 1e4)))
                {
                    return null;
                }

                if (guess.Converged && optimizer.Minimize(guess.State) is Optimum near)
                {
                    return near with { Iterations = near.Iterations + guess.Iterations };
                }
            }

            if (optimizer.Minimize(start) is Optimum optimum)
            {
                return optimum;
            }
        }

        return null;
    }
}
