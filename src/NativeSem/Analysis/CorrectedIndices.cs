using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Moments;

namespace NativeSem.Analysis;

/// <summary>
/// The versions of FIML-C and TS (Zhang, 2020): indices that estimate the fit that complete data would have had.
/// </summary>
internal sealed class CorrectedIndices
{
    private readonly Problem problem;
    private readonly Uncertainty uncertainty;
    private readonly Solution[] solutions = [];
    private readonly Misfit[] misfits = [];
    private readonly (double Robust, double Normal)[] saturated = [];

    public CorrectedIndices(Fit model, Fit baseline, Uncertainty uncertainty)
    {
        (problem, this.uncertainty) = (model.Problem, uncertainty);
        if (problem.Method.Discrepancy != Discrepancy.ML && model.IsSound)
        {
            // The indices are defined by the ML discrepancy, whatever the second stage.
            Solver solver = problem.Solver with { Objective = problem.CompleteObjective, Guide = null };
            (model, baseline) = (new Fit(problem, known: model.State.Theta, solver: solver), model.Baseline(solver));
        }

        Absence =
            !model.Converged || !baseline.Converged
                ? $"the {(model.Converged ? "baseline " : "")}model did not converge"
            : !model.IsSound ? "the model is not identified"
            : problem.Stage.Failure ?? problem.Undetermined(Variables) ?? problem.Shortfall;
        if (Absence is not null)
        {
            return;
        }

        solutions = [model.Solution, baseline.Solution];
        misfits =
        [
            .. new[] { model, baseline }.Select(fit => new Misfit(
                fit.Snapped(Corrections.Statistic(fit.Solution, problem.Blocks, Variables)),
                fit.Df
            )),
        ];
        if (problem.Method.Source != Source.Fiml)
        {
            saturated =
            [
                .. Corrections
                    .TwoStage(solutions, problem.Blocks, atModel: false, problem.Work)
                    .Select(k => (k, double.NaN)),
            ];
        }
        else if (uncertainty.Informations(expected: false, out string reason) is SaturatedInformation[] groups)
        {
            saturated = Corrections.Saturated(solutions, groups, problem.Blocks, Variables, problem.Work);
            Warnings.AddRange(
                groups
                    .Select(
                        (information, group) =>
                            information
                                .Weakest(problem.Blocks[group].First(Variables))
                                .Warning(problem.Builder.Places[group])
                    )
                    .OfType<string>()
            );
        }
        else
        {
            Absence = reason;
        }

        const string Lost = "correction k is not a positive number, since rounding has left it no digits";
        if (Absence is null && double.IsNaN(Recommended.Rmsea))
        {
            Absence = $"their {Lost}";
        }
        else if (Absence is null && double.IsNaN(Recommended.Cfi))
        {
            Warnings.Add($"There is no corrected CFI or TLI: the baseline's {Lost}.");
        }
    }

    public List<string> Warnings { get; } = [];

    private int Variables => problem.Variables.Count;

    /// <summary>Why there are no corrected indices, or null if there are.</summary>
    public string? Absence { get; }

    /// <summary>FIML-C V3 or TS V2.</summary>
    public FitIndices Recommended => Absence is null ? Checked(With(saturated[0].Robust, saturated[1].Robust)) : Absent;

    /// <summary>FIML-C V6, which assumes normality.</summary>
    public FitIndices NormalTheory =>
        Absence is null ? Checked(With(saturated[0].Normal, saturated[1].Normal)) : Absent;

    public static FitIndices Absent => new(new Misfit(double.NaN, 1), new Misfit(double.NaN, 1), 1);

    /// <summary>Refuses a method that has no corrected indices.</summary>
    public static void Require(Preparation preparation)
    {
        if (!AppliesTo(preparation.Method) && !(preparation.Imputations > 0 && preparation.Method.IsLikelihood))
        {
            throw new SemException(
                "Corrected indices are for continuous data under FIML, two-stage estimation, FIGLS or imputation."
            );
        }
    }

    public static CorrectedIndices Of(Fit fit) => new(fit, fit.Baseline(), new Uncertainty(fit.Problem));

    public static bool AppliesTo(Method method) =>
        method.Source is Source.Fiml or Source.TwoStage or Source.PooledMoments;

    /// <summary>Names the versions whose k is not positive, as it can fail to be with weights at the model.</summary>
    public static IEnumerable<string> Cautions(FitIndices[] versions)
    {
        string? Failing(Func<FitIndices, Misfit> part) =>
            versions
                .Index()
                .Where(version => part(version.Item) is { Df: > 0, Expected: not > 0 })
                .Select(version => $"V{version.Index}")
                .ToList()
                is { Count: > 0 } names
                ? Wording.List(names)
                : null;

        if (Failing(version => version.Model) is string model)
        {
            yield return $"There are no indices for {model}: k is not positive, since the information at the model is not.";
        }

        if (Failing(version => version.Baseline) is string baseline)
        {
            yield return $"The baseline's k is not positive for {baseline}, so do not trust that CFI or TLI.";
        }
    }

    /// <summary>Every version, from V0 on.</summary>
    public FitIndices[] All()
    {
        if (Absence is not null)
        {
            throw new SemException($"There are no corrected indices: {Absence}.");
        }

        FitIndices plain = With(misfits[0].Df, misfits[1].Df);
        if (problem.Method.Source != Source.Fiml)
        {
            double[] k = Corrections.TwoStage(solutions, problem.Blocks, atModel: true, problem.Work);
            return [plain, With(k[0], k[1]), Recommended];
        }

        MomentBlock[] blocks =
        [
            .. uncertainty
                .Informations(expected: false, out _)!
                .Zip(problem.Blocks, (information, block) =>
                    block with
                    {
                        RobustCovariance = new(
                            information.Covariance(Numerics.Matrix.Identity(block.Normal.Variables)).Robust
                        ),
                    }
                ),
        ];
        (double V1, double V2, double V4, double V5)[] at =
        [
            .. solutions.Select(solution =>
                Corrections.Structured(solution, problem.Stage.Saturated, blocks, Variables, problem.Work)
            ),
        ];
        return
        [
            plain,
            With(at[0].V1, at[1].V1),
            With(at[0].V2, at[1].V2),
            Recommended,
            With(at[0].V4, at[1].V4),
            With(at[0].V5, at[1].V5),
            NormalTheory,
        ];
    }

    private static FitIndices Checked(FitIndices indices) => indices with { Baseline = indices.Baseline.Checked };

    // With no degrees of freedom there is no residual, so k is 0 but for rounding.
    private FitIndices With(double k, double baselineK) =>
        new(
            (misfits[0] with { Expected = misfits[0].Df == 0 ? 0 : k }).Checked,
            misfits[1] with
            {
                Expected = misfits[1].Df == 0 ? 0 : baselineK,
            },
            problem.Count / problem.Blocks.Count
        );
}
