using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

internal enum EmOutcome
{
    Converged,

    /// <summary>The covariance tends to a singular one, so the likelihood has no maximum.</summary>
    Singular,

    IterationLimit,
}

/// <summary>
/// The ML mean and covariance of incomplete data, in standard units, by accelerated EM and, if that is slow, Newton
/// steps.
/// </summary>
internal sealed class SaturatedMoments
{
    public const int DefaultIterations = 5000;

    /// <summary>A variable whose 1 − R² on the others is below this counts as their linear combination.</summary>
    private const double SingularPivot = 1e-9;

    /// <summary>On the size of an EM step in the metric of the complete-data information, at full coverage.</summary>
    private const double Tolerance = 2e-8;

    /// <summary>
    /// Below this 1 − R², a relation that few rows observe is more likely EM's than the population's.
    /// </summary>
    private const double NearlySingular = 0.02;

    private UndeterminedMoments? undetermined;

    public SaturatedMoments(ExpectationStep step, int mostIterations = DefaultIterations, NormalMoments? start = null)
    {
        Step = step;
        int p = Data.Variables;
        double coverage = Data.Missingness.Together.Diagonal().Where(rows => rows > 0).Min() / Data.Count;
        var mixing = new AndersonMixing(MomentLayout.Count(p), 12);
        Moments = start ?? new NormalMoments(new double[p], Matrix.Identity(p), step.Work);
        var newton = new NewtonSteps(step);
        Expectation current = step.Expect(Moments);
        for (Outcome = EmOutcome.IterationLimit; Iterations < mostIterations; Iterations++)
        {
            NormalMoments image = Maximize(Moments, current);
            if (!IsRegular(image))
            {
                (Moments, Outcome) = (image, EmOutcome.Singular);
                break;
            }

            if (Data.Missingness.IsComplete)
            {
                (Moments, current, Outcome) = (image, image.Expect(image), EmOutcome.Converged);
                break;
            }

            double rounding = 1e-14 * Moments.Precision.Trace(),
                size = StepSize(Moments, image);
            if (size < Math.Max(Tolerance * coverage, rounding))
            {
                Outcome = EmOutcome.Converged;
                break;
            }

            if (newton.Renew(Iterations, size / Math.Max(Tolerance * coverage, rounding), Moments, () => Undetermined))
            {
                mixing = new AndersonMixing(MomentLayout.Count(p), 12);
            }

            // The safeguard: a proposal that lowers the likelihood gives way to the plain step, which cannot.
            double[]? target = newton.Target(Moments, current);
            NormalMoments? proposal = Regular(
                mixing.Propose(Moments.ToVector(), target ?? image.ToVector()) ?? target,
                image
            );
            Expectation? proposed = proposal is null ? null : step.Expect(proposal);
            bool taken = proposed?.Value <= current.Value + rounding;
            (Moments, current) = taken ? (proposal!, proposed!) : (image, step.Expect(image));
            if (!taken && newton.GivesUp())
            {
                mixing = new AndersonMixing(MomentLayout.Count(p), 12);
            }
        }

        Value = current.Value;
    }

    private SaturatedMoments(SaturatedMoments estimated, NormalMoments moments) =>
        (Step, Moments, Outcome, Value, undetermined) = (
            estimated.Step,
            moments,
            estimated.Outcome,
            double.NaN,
            estimated.Undetermined
        );

    public ExpectationStep Step { get; }

    public PatternRows Data => Step.Data;

    public NormalMoments Moments { get; }

    public UndeterminedMoments Undetermined => undetermined ??= UndeterminedMoments.Of(Data);

    public EmOutcome Outcome { get; }

    public bool Converged => Outcome == EmOutcome.Converged;

    public int Iterations { get; }

    /// <summary>Minus the mean log-likelihood, without its constant.</summary>
    public double Value { get; }

    /// <summary>The sum over rows of the log-likelihood's constant, which also undoes the standard units.</summary>
    public double LogConstant =>
        -Enumerable
            .Range(0, Data.Variables)
            .Sum(j => Observing(j) * ((Math.Log(2 * Math.PI) / 2) + Data.Sample.Units.LogScale(j)));

    public double LogLikelihood => LogConstant - (Data.Count * Value);

    /// <summary>Nearly collinear variables bring other units, if the sample's are its own.</summary>
    public static SaturatedMoments Of(Sample sample, Work work, int mostIterations = DefaultIterations)
    {
        using Work.Named step = work.Name("EM for the saturated model");
        var em = new SaturatedMoments(new ExpectationStep(new PatternRows(sample, work), work), mostIterations);
        return
            sample.HasOwnUnits
            && !(em.Moments.Factor?.LeastPivot > Conditioning.Poor)
            && Conditioning.Improve(em.Data) is Sample sheared
            ? Of(sheared, work, mostIterations)
            : em;
    }

    /// <summary>The same rows with other moments, to take the information there.</summary>
    public SaturatedMoments At(NormalMoments moments) => new(this, moments);

    public static bool IsRegular(NormalMoments moments) =>
        moments.Factor?.LeastPivot > SingularPivot && moments.Covariance.Diagonal().Min() > SingularPivot;

    /// <summary>Refuses variables that are exact linear combinations in more rows than chance would allow.</summary>
    public void RejectCollinear(string where = "")
    {
        if (
            Dependencies().FirstOrDefault(set => set.Length > 1 && Data.Missingness.RowsObserving(set) > set.Length + 1)
            is int[] collinear
        )
        {
            throw new SemException(
                $"The variables {Names(collinear)} are exactly collinear{where}: one is a linear combination of the "
                    + "rest, so their covariance is singular. Leave one of them out, or if they are powers or "
                    + "products, centre the variables before you form them."
            );
        }
    }

    /// <summary>Why the estimates cannot be used, or null if they can.</summary>
    public string? Failure(string where = "")
    {
        if (Converged)
        {
            return null;
        }

        return (Dependencies().FirstOrDefault() ?? ThinPair() ?? ThinRelation(5 * NearlySingular)) is int[] set
            ? $"there are too few rows for the saturated model{where}, so its likelihood has no maximum: its "
                + $"covariance of {Names(set)} {(Outcome == EmOutcome.Singular ? "is" : "tends to be")} singular, "
                + $"with {Support(set)}"
            : $"EM for the saturated model did not converge in {Wording.Count(Iterations, "iteration")}{where}; "
                + "the data may be too sparse, or raise em.iter.max";
    }

    /// <summary>A warning if EM has converged to moments that a want of rows makes doubtful.</summary>
    public string? Doubt(string where = "")
    {
        const string Advice = "Do not trust these moments, or the tests and indices that use them.";
        return !Converged ? null
            : ThinRelation(NearlySingular) is int[] set
                ? $"The saturated covariance of {Names(set)} is nearly singular{where}, with {Support(set)}. That is "
                    + $"likely an accident of too few rows. {Advice}"
            : ThinPair() is int[] pair
                ? $"The saturated likelihood has no maximum{where}, since it grows without bound as {Names(pair)} "
                    + $"become collinear, with {Support(pair)}. EM stopped at a local one. {Advice}"
            : null;
    }

    /// <summary>
    /// Variables of which one has a 1 − R² below the limit, although few rows observe them all; or null.
    /// </summary>
    public int[]? ThinRelation(double limit)
    {
        int p = Data.Variables;
        MissingPattern first = Data.Patterns[0];
        if (Moments.Factor is null || Data.Missingness.IsComplete || (first.Missing.Length == 0 && first.Count > 2 * p))
        {
            return null;
        }

        return Enumerable
            .Range(0, p)
            .Where(j => Moments.Precision[j, j] * Moments.Covariance[j, j] > 1 / limit)
            .Select(j => Predictors(j, limit))
            .FirstOrDefault(set => Data.Missingness.RowsObserving(set) <= 2 * set.Length);
    }

    /// <summary>The M-step.</summary>
    public static NormalMoments Maximize(NormalMoments at, Expectation step) =>
        new(
            Vectors.Sum(at.Mean, 1, step.Residual),
            step.Scatter.Copy().AddOuter(-1, step.Residual, step.Residual),
            at.Work
        );

    /// <summary>A relative measure: it stays large while a variance shrinks geometrically towards zero.</summary>
    public static double StepSize(NormalMoments from, NormalMoments to)
    {
        double[] shift = Vectors.Difference(to.Mean, from.Mean);
        Matrix change = Product.Of(from.Precision, to.Covariance.Copy().Add(from.Covariance, -1), from.Work);
        return Math.Sqrt(Math.Abs(Vectors.Dot(shift, from.Precision.Times(shift)) + (change.TraceOfSquare() / 2)));
    }

    // Draws a proposal towards the plain step until it is safely positive definite.
    private static NormalMoments? Regular(double[]? proposal, NormalMoments image)
    {
        for (int halving = 0; proposal is not null && halving < 4; halving++)
        {
            NormalMoments moments = NormalMoments.FromVector(proposal, image.Variables, image.Work);
            if (IsRegular(moments) && moments.Factor!.LeastPivot > 0.2 * image.Factor!.LeastPivot)
            {
                return moments;
            }

            Vectors.Add(proposal, 0.5, Vectors.Difference(image.ToVector(), proposal));
        }

        return null;
    }

    private double Observing(int variable) =>
        Data.Sample.Design?.Weights is null
            ? Data.Missingness.Together[variable, variable]
            : Data.Patterns.Where(pattern => !pattern.Missing.Contains(variable)).Sum(pattern => pattern.Weight);

    private List<int[]> Dependencies() =>
        Outcome != EmOutcome.Singular ? []
        : Elimination.Dependencies(Moments.Plain(Data.Sample.Units).Covariance, 10 * SingularPivot)
            is { Count: > 0 } found
            ? found
        :
        [
            [Array.IndexOf(Moments.Covariance.Diagonal(), Moments.Covariance.Diagonal().Min())],
        ];

    private string Names(int[] variables) => Wording.Names(variables.Select(j => Data.Sample.Names[j]));

    // A line passes through any two points.
    private int[]? ThinPair() =>
        Data.Missingness.IsComplete
            ? null
            : MomentLayout
                .Pairs(Data.Variables)
                .Where(pair => pair.Second > pair.First && Data.Missingness.Together[pair.First, pair.Second] is 1 or 2)
                .Select(pair => new[] { pair.First, pair.Second })
                .FirstOrDefault();

    // A variable with its weightiest predictors, as many as bring its 1 − R² below the limit.
    private int[] Predictors(int variable, double limit)
    {
        Matrix covariance = Moments.Covariance;
        int[] order =
        [
            .. Enumerable
                .Range(0, Data.Variables)
                .Except([variable])
                .OrderByDescending(j => Math.Abs(Moments.Precision[variable, j]) * Math.Sqrt(covariance[j, j])),
            variable,
        ];
        Matrix? factor = Cholesky.Try(covariance.Select(order))?.Upper();
        int count = factor is null ? order.Length - 1 : 0;
        for (double left = 1; count < order.Length - 1 && left > limit; count++)
        {
            left -= Math.Pow(factor![count, order.Length - 1], 2) / covariance[variable, variable];
        }

        return [.. order[..count].Append(variable).Order()];
    }

    private string Support(int[] variables) =>
        $"{Wording.Count(Data.Missingness.RowsObserving(variables), "row")} observing them all";
}
