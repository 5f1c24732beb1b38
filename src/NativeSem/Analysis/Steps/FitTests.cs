using NativeSem.Inference;

namespace NativeSem.Analysis;

/// <summary>
/// Step 8: the tests and indices of a fit. A route puts together those that it offers from the parts here. A measure
/// that applies but cannot be had is NaN.
/// </summary>
internal sealed class FitTests(Fit fit, MomentErrors errors, Fit? baseline = null)
{
    private Fit? against = baseline;

    public Fit Fit => fit;

    public Fit Baseline => against ??= Fit.Baseline(fit.Plan, fit.Stage);

    /// <summary>Whether the user gave the baseline model.</summary>
    public bool HasOwnBaseline { get; } = baseline is not null;

    public MomentErrors Errors => errors;

    public Measures Measures { get; } = [];

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Whether the fit is one whose large matrices can be had.</summary>
    public bool IsWhole => fit.IsSound && errors.Shortfall is null;

    public static FitTests Run(Fit fit, MomentErrors errors, Fit? baseline = null)
    {
        (Plan plan, FirstStage stage, FitTests tests) = (fit.Plan, fit.Stage, new(fit, errors, baseline));
        (tests.Measures["npar"], tests.Measures["ntotal"]) = (plan.Route.Parameters(fit.Solution), stage.Rows);
        if (plan.Route.Method.Test == "none")
        {
            tests.Measures["df"] = fit.Df;
        }
        else
        {
            plan.Route.AddTests(tests);
        }

        if (plan.Route.Method.Test == "bollen.stine")
        {
            BollenStine.Add(tests);
        }

        errors.AddLikelihood(tests);
        plan.Route.AddResidualSizes(tests);
        return tests;
    }

    /// <summary>Adds the estimator's own statistic or another, with a p value if it is a chi-square.</summary>
    public FitIndices AddPlain(bool isChiSquare, Func<Fit, double>? statistic = null)
    {
        Misfit Of(Fit one) => new(statistic?.Invoke(one) ?? one.Statistic, one.Df);
        (Misfit own, Misfit other) = (Of(fit), Of(Baseline));
        Measures.AddTest("", "", own.Statistic, own.Df, isChiSquare && fit.IsSound ? own.PValue : double.NaN);
        Measures.AddTest("baseline.", "", other.Statistic, other.Df, isChiSquare ? other.PValue : double.NaN);
        return new FitIndices(
            fit.IsSound ? own : new Misfit(double.NaN, own.Df > 0 ? own.Df : double.NaN),
            other,
            fit.Stage.Blocks.Average(block => block.TestCount)
        );
    }

    public double ResidualStatistic(Fit one) =>
        one.IsSound && errors.Affordable("The residual-based test")
            ? one.Snapped(ResidualTest.Statistic(one.Solution, fit.Stage.Blocks, fit.Plan.Work))
            : double.NaN;

    /// <summary>Adds the residual-based test, and gives the indices that follow from it.</summary>
    public FitIndices AddResidual(FitIndices usual, bool forSmallSamples)
    {
        // It inverts Γ, of which a design leaves far fewer degrees of freedom than rows.
        if (fit.Plan.Route.Method.HasDesign)
        {
            return usual;
        }

        var test = new Misfit(ResidualStatistic(fit), fit.Df);
        Measures.AddTest("", ".residual", test.Statistic, test.Df, test.PValue);
        if (forSmallSamples)
        {
            var small = new Misfit(ResidualTest.YuanBentler(test.Statistic, fit.Stage.Rows), fit.Df);
            (Measures["chisq.residual.yb"], Measures["pvalue.residual.yb"]) = (small.Statistic, small.PValue);
        }

        if (double.IsNaN(test.Statistic) && IsWhole)
        {
            Warnings.Add(
                "There is no residual-based test: the covariance of the moments is singular, as it is with fewer rows "
                    + "than moments."
            );
        }

        return usual with
        {
            Model = test,
        };
    }

    /// <summary>Adds the scaled test, if the method has one, with its indices and perhaps the robust ones.</summary>
    /// <param name="robust">Whether the scaling also gives the robust indices.</param>
    public void AddScaled(FitIndices usual, bool robust)
    {
        if (fit.Plan.Route.Method.Scaling is not Scaling scaling)
        {
            return;
        }

        (double Trace, double Square)[] traces = errors.Traces(this);
        ((double trace, double square), (double baselineTrace, double baselineSquare)) = (traces[0], traces[1]);
        FitIndices traced = usual with
        {
            Model = (usual.Model with { Expected = trace }).Checked,
            Baseline = (usual.Baseline with { Expected = baselineTrace }).Checked,
        };
        ScaledTest test = ScaledTest.Of(scaling, traced.Model, square),
            baselineTest = ScaledTest.Of(scaling, traced.Baseline, baselineSquare);
        Measures.AddScaled("", test, scaling);
        Measures.AddScaled("baseline.", baselineTest, scaling);
        if (fit.Plan.Route.HasAdjustedTest)
        {
            ScaledTest adjusted = ScaledTest.Of(Scaling.MeanAndVariance, traced.Model, square);
            Measures.AddTest("", ".adjusted", adjusted.Statistic, adjusted.Df, adjusted.PValue);
        }

        Measures.AddScaledIndices(scaling, traced, test, baselineTest, robust);
        if (double.IsNaN(test.Statistic) && IsWhole && fit.Stage.Failure is null)
        {
            Warnings.Add("There is no scaled test: its scaling factor is not a positive number for these data.");
        }
        else if (double.IsNaN(baselineTest.Statistic) && !double.IsNaN(test.Statistic))
        {
            Warnings.Add("There is no scaled CFI or TLI: the baseline has no positive scaling factor for these data.");
        }
    }

    /// <summary>Adds the corrected indices, with a note unless a warning says why there are none.</summary>
    public void AddCorrected(CorrectedIndices corrected, string? note)
    {
        Measures.AddIndices(".corrected", corrected.Recommended);
        Warnings.AddRange(corrected.Warnings);
        if (corrected.Absence is string reason && fit.IsSound)
        {
            Warnings.Add($"There are no corrected indices: {reason}.");
        }
        else if (note is not null)
        {
            Notes.Add(note);
        }
    }
}
