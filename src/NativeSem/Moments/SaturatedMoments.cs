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

/// <summary>The ML mean and covariance of incomplete data, in standard units, by accelerated EM.</summary>
internal sealed class SaturatedMoments
{
    public const int DefaultIterations = 5000;

    /// <summary>A variable whose 1 − R² on the others is below this counts as their linear combination.</summary>
    private const double SingularPivot = 1e-9;

    /// <summary>On the size of an EM step in the metric of the complete-data information, at full coverage.</summary>
    private const double Tolerance = 2e-8;

    public SaturatedMoments(ExpectationStep step, int mostIterations = DefaultIterations, NormalMoments? start = null)
    {
        Step = step;
        int p = Data.Variables;
        double coverage = Enumerable.Range(0, p).Min(j => Data.Missingness.Together[j, j]) / Data.Count;
        var mixing = new AndersonMixing(MomentLayout.Count(p), 12);
        Moments = start ?? new NormalMoments(new double[p], Matrix.Identity(p));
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

            // The safeguard: a proposal that lowers the likelihood gives way to the plain step, which cannot.
            NormalMoments? proposal = Regular(mixing.Propose(Moments.ToVector(), image.ToVector()), image);
            Expectation? proposed = proposal is null ? null : step.Expect(proposal);
            (Moments, current) =
                proposed?.Value <= current.Value + rounding ? (proposal!, proposed) : (image, step.Expect(image));
        }

        Value = current.Value;
    }

    public ExpectationStep Step { get; }

    public PatternRows Data => Step.Data;

    public NormalMoments Moments { get; }

    public EmOutcome Outcome { get; }

    public bool Converged => Outcome == EmOutcome.Converged;

    public int Iterations { get; }

    /// <summary>Minus the mean log-likelihood, without its constant.</summary>
    public double Value { get; }

    /// <summary>The sum over rows of the log-likelihood's constant, which also undoes the standard units.</summary>
    public double LogConstant =>
        -Enumerable
            .Range(0, Data.Variables)
            .Sum(j =>
                Data.Missingness.Together[j, j] * ((Math.Log(2 * Math.PI) / 2) + Math.Log(Data.Sample.Units.Scale[j]))
            );

    public double LogLikelihood => LogConstant - (Data.Count * Value);

    public static SaturatedMoments Of(Sample sample, Work work, int mostIterations = DefaultIterations) =>
        new(new ExpectationStep(new PatternRows(sample, work), work), mostIterations);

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
                    + "rest, so their covariance is singular. Leave one of them out."
            );
        }
    }

    /// <summary>Why the estimates cannot be used, or null if they can.</summary>
    public string? Failure(string where = "")
    {
        if (Outcome == EmOutcome.IterationLimit)
        {
            return $"EM for the saturated model did not converge in {Wording.Count(Iterations, "iteration")}{where}; "
                + "the data may be too sparse, or raise em.iter.max";
        }

        return Dependencies().FirstOrDefault() is not int[] set
            ? null
            : $"there are too few rows for the saturated model{where}: its covariance of {Names(set)} is singular, "
                + $"with {Wording.Count(Data.Missingness.RowsObserving(set), "row")} observing them all";
    }

    /// <summary>The M-step.</summary>
    public static NormalMoments Maximize(NormalMoments at, Expectation step) =>
        new(Vectors.Sum(at.Mean, 1, step.Residual), step.Scatter.Copy().AddOuter(-1, step.Residual, step.Residual));

    /// <summary>A relative measure: it stays large while a variance shrinks geometrically towards zero.</summary>
    public static double StepSize(NormalMoments from, NormalMoments to)
    {
        double[] shift = Vectors.Difference(to.Mean, from.Mean);
        Matrix change = Product.Of(from.Precision, to.Covariance.Copy().Add(from.Covariance, -1));
        return Math.Sqrt(Math.Abs(Vectors.Dot(shift, from.Precision.Times(shift)) + (change.TraceOfSquare() / 2)));
    }

    // Draws a proposal towards the plain step until it is safely positive definite.
    private static NormalMoments? Regular(double[]? proposal, NormalMoments image)
    {
        for (int halving = 0; proposal is not null && halving < 4; halving++)
        {
            NormalMoments moments = NormalMoments.FromVector(proposal, image.Variables);
            if (IsRegular(moments) && moments.Factor!.LeastPivot > 0.2 * image.Factor!.LeastPivot)
            {
                return moments;
            }

            Vectors.Add(proposal, 0.5, Vectors.Difference(image.ToVector(), proposal));
        }

        return null;
    }

    private List<int[]> Dependencies() =>
        Outcome != EmOutcome.Singular ? []
        : Elimination.Dependencies(Moments.Covariance, 10 * SingularPivot) is { Count: > 0 } found ? found
        :
        [
            [Array.IndexOf(Moments.Covariance.Diagonal(), Moments.Covariance.Diagonal().Min())],
        ];

    private string Names(int[] variables) => Wording.Names(variables.Select(j => Data.Sample.Names[j]));
}
