using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// A likelihood ratio against the saturated model in each imputation, and the two pooled ones of D3 and D4.
/// </summary>
internal sealed record LikelihoodRatios(double[] Each, double AtPooled, double Stacked, double Df)
{
    public LikelihoodRatios Less(LikelihoodRatios other) =>
        new(Vectors.Difference(Each, other.Each), AtPooled - other.AtPooled, Stacked - other.Stacked, Df - other.Df);

    public PooledTest Pool(string test) =>
        !(Df > 0) ? new PooledTest(Df == 0 ? 0 : double.NaN, Df, double.NaN, double.NaN)
        : test == "D2" ? Pooling.D2(Each, Df)
        : test == "D3" ? Pooling.D3(Each.Average(), AtPooled, Df, Each.Length)
        : Pooling.D4(Each.Average(), Stacked, Df, Each.Length);
}

/// <summary>The D2, D3 or D4 test of fits to imputations, and the fit measures that follow from it.</summary>
internal sealed class PooledTests(PooledEstimates pooled)
{
    private readonly FirstStage averaged = pooled.Averaged;
    private readonly Plan plan = pooled.Plan;

    private IReadOnlyList<ImputationFit> Fits => pooled.Fits;

    private string Test => pooled.Test;

    /// <summary>The ratios of the model, or of the baseline.</summary>
    public LikelihoodRatios Ratios(bool baseline = false)
    {
        string prefix = baseline ? "baseline." : "";
        var ratios = new LikelihoodRatios(
            [.. Fits.Select(fit => fit.Measures[prefix + "chisq"])],
            double.NaN,
            double.NaN,
            Fits[0].Measures[prefix + "df"]
        );
        if (Test == "D2")
        {
            return ratios;
        }

        if (Test == "D4")
        {
            return ratios with
            {
                Stacked = (baseline ? Fit.Baseline(plan, Stacked()) : Fit.Estimate(plan, Stacked())).Statistic,
            };
        }

        // The baseline's estimates are moments, so their mean is its fit to the mean moments.
        ModelState? state = baseline ? Fit.Baseline(plan, averaged).State : pooled.State();
        return ratios with
        {
            AtPooled = 2 * (MeanLogLikelihood(null) - (state is null ? double.NaN : MeanLogLikelihood(state))),
        };
    }

    /// <summary>Why a pooled test has no value, or cannot be trusted.</summary>
    public string? Caution(PooledTest test, string of) =>
        test.F < 0 || (test.Increase < 0 && test.Df > 0)
            ? $"The {Test} statistic {of} "
                + $"{(test.F < 0 ? "is negative" : "rests on a negative variance between imputations")} "
                + $"({Wording.Number(test.F < 0 ? test.F : test.Increase, "G3")}). That is a failure of the "
                + "approximation, not a good fit: use more imputations, or "
                + $"{(plan.Route.IsLikelihood && Test != "D4" ? "pool.test = 'D4'" : "pool = 'moments'")}."
        : double.IsNaN(test.F) && test.Df > 0
            ? $"There is no {Test} test {of}: "
                + (
                    Test == "D3"
                        ? "the pooled estimates imply no positive definite covariance matrix, as happens when they "
                            + "differ widely between imputations. Use pool.test = 'D4'."
                        : $"a fit to {(Test == "D4" ? "the stacked imputations" : "an imputation")} has no statistic. "
                            + "Use pool = 'moments'."
                )
        : null;

    public Measures Assess(ModelState state, List<string> warnings, List<string> notes)
    {
        Route route = plan.Route;
        Measures first = Fits[0].Measures,
            measures =
                new()
                {
                    ["npar"] = first["npar"],
                    ["ntotal"] = averaged.Rows,
                    ["df"] = first["df"],
                };
        if (!pooled.IsUsable)
        {
            return Blank(first, measures);
        }

        if (route.Method.Test != "none")
        {
            PooledTest[] tests = [Ratios().Pool(Test), Ratios(baseline: true).Pool(Test)];
            warnings.AddRange(
                new[] { Caution(tests[0], "of the model"), Caution(tests[1], "of the baseline") }.OfType<string>()
            );
            AddTests(measures, tests, !double.IsNaN(first["pvalue"]));
            if (route.IsLikelihood)
            {
                AddCorrected(measures, warnings, notes);
            }

            route.AddFromPooledMoments(plan, measures, notes);
        }

        if (route.IsLikelihood)
        {
            measures.AddLikelihood(
                Test == "D2" ? Fits.Average(fit => fit.Measures["logl"]) : MeanLogLikelihood(state),
                Test == "D2" ? Fits.Average(fit => fit.Measures["unrestricted.logl"]) : MeanLogLikelihood(null),
                first["npar"],
                averaged.Rows
            );
        }

        ResidualSize.Add(measures, state, averaged.Blocks, plan.Variables.Count, plan.HasMeans);
        return measures;
    }

    private static Measures Blank(Measures like, Measures known)
    {
        foreach (string name in like.Keys)
        {
            known.TryAdd(name, double.NaN);
        }

        return known;
    }

    // As in lavaan.mi, a scaled test is the pooled plain one with the mean scaling.
    private void AddTests(Measures measures, PooledTest[] tests, bool hasPValue)
    {
        string[] prefixes = ["", "baseline."];
        Misfit[] misfits = [.. tests.Select(test => new Misfit(test.ChiSquare, test.Df))];
        var usual = new FitIndices(misfits[0], misfits[1], averaged.Blocks.Average(block => block.TestCount));
        foreach ((string prefix, Misfit misfit) in prefixes.Zip(misfits))
        {
            measures.AddTest(prefix, "", misfit.Statistic, misfit.Df, hasPValue ? misfit.PValue : double.NaN);
        }

        (measures["F"], measures["df2"]) = (tests[0].F, tests[0].Df2);
        measures["pvalue.F"] = hasPValue ? tests[0].PValue : double.NaN;
        measures.AddUsual(usual);
        if (plan.Route.Method.Scaling is not Scaling scaling)
        {
            return;
        }

        var scaled = new ScaledTest[2];
        for (int i = 0; i < 2; i++)
        {
            double Mean(string name) => Fits.Average(fit => fit.Measures.GetValueOrDefault(prefixes[i] + name));
            (double factor, double shift) = (Mean("chisq.scaling.factor"), Mean("chisq.shift"));
            (double t, double df) = (misfits[i].Statistic, Mean("df.scaled"));
            scaled[i] = new ScaledTest(df == 0 ? t : (t / factor) + shift, df, factor, shift);
            misfits[i] = misfits[i] with { Expected = (df - shift) * factor };
            measures.AddScaled(prefixes[i], scaled[i], scaling);
        }

        FitIndices traced = usual with { Model = misfits[0], Baseline = misfits[1] };
        measures.AddScaledIndices(scaling, traced, scaled[0], scaled[1], plan.Route.IsLikelihood);
    }

    // Indices from a pooled statistic are distorted as FIML's are (Zhang, 2020, section 7.1).
    private void AddCorrected(Measures measures, List<string> warnings, List<string> notes)
    {
        CorrectedIndices corrected = MomentPool.Shortfall(plan) is string shortfall
            ? new() { Absence = shortfall }
            : CorrectedIndices.Of(MomentPool.Fit(plan));
        string? absence = corrected.Absence;
        warnings.AddRange(corrected.Warnings);
        measures.AddIndices(".corrected", corrected.Recommended);
        (absence is null ? notes : warnings).Add(
            absence is null
                ? "The corrected indices come from one fit to the pooled moments."
                : $"There are no corrected indices: {absence}."
        );
    }

    // The imputations as one data set, weighted to count as one.
    private FirstStage Stacked() => new([.. averaged.Blocks.Select(Stacked)], averaged.Places);

    private MomentBlock Stacked(MomentBlock mean, int group)
    {
        Matrix spread = Pooling.Covariance([.. Fits.Select(fit => fit.Blocks[group].Normal.Mean)]);
        spread.Scale(1 - (1.0 / Fits.Count)).Add(mean.Normal.Covariance);
        return MomentBlock.OfNormal(mean.Rows, mean.Units, new NormalMoments(mean.Normal.Mean, spread));
    }

    // Over the imputations, at a model or at the mean moments. Without a mean structure each keeps its own means.
    private double MeanLogLikelihood(ModelState? state)
    {
        double Value(MomentBlock block, int group)
        {
            NormalMoments at = state?.Groups[group].Normal() ?? averaged.Blocks[group].Normal;
            at = plan.HasMeans ? at : new NormalMoments(block.Normal.Mean, at.Covariance);
            return at.Factor is null ? double.NaN : block.Normal.Expect(at).Value;
        }

        return new LikelihoodErrors(plan, averaged).LogLikelihood(
            (plan.HasMeans ? Stacked() : averaged).Blocks.Select(Value)
        );
    }
}
