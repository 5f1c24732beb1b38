namespace NativeSem.Inference;

/// <summary>Fit measures under lavaan's names, in the order in which they are added.</summary>
internal sealed class Measures : OrderedDictionary<string, double>
{
    public void AddTest(string prefix, string suffix, double statistic, double df, double pValue)
    {
        this[$"{prefix}chisq{suffix}"] = statistic;
        this[$"{prefix}df{suffix}"] = df;
        this[$"{prefix}pvalue{suffix}"] = pValue;
    }

    public void AddScaled(string prefix, ScaledTest test, Scaling scaling)
    {
        AddTest(prefix, ".scaled", test.Statistic, test.Df, test.PValue);
        this[$"{prefix}chisq.scaling.factor"] = test.Factor;
        if (scaling == Scaling.Shifted)
        {
            this[$"{prefix}chisq.shift"] = test.Shift;
        }
    }

    /// <summary>Adds CFI, TLI and RMSEA with its interval and tests. The RMSEA may come from other indices.</summary>
    public void AddIndices(string suffix, FitIndices indices, FitIndices? forRmsea = null)
    {
        FitIndices rmsea = forRmsea ?? indices;
        this["cfi" + suffix] = indices.Cfi;
        this["tli" + suffix] = indices.Tli;
        this["rmsea" + suffix] = rmsea.Rmsea;
        this["rmsea.ci.lower" + suffix] = rmsea.RmseaLimit(0.95);
        this["rmsea.ci.upper" + suffix] = rmsea.RmseaLimit(0.05);
        this["rmsea.pvalue" + suffix] = 1 - rmsea.LowerTailAt(0.05);
        this["rmsea.notclose.pvalue" + suffix] = rmsea.LowerTailAt(0.08);
    }

    /// <summary>The indices without a suffix, with the older comparisons with the baseline.</summary>
    public void AddUsual(FitIndices indices, FitIndices? forRmsea = null)
    {
        AddIndices("", indices, forRmsea);
        (Misfit model, Misfit baseline) = (indices.Model, indices.Baseline);
        this["nnfi"] = indices.Tli;
        this["nfi"] = 1 - (model.Statistic / baseline.Statistic);
        this["ifi"] = (baseline.Statistic - model.Statistic) / (baseline.Statistic - model.Df);
        this["rni"] = 1 - (model.Excess / baseline.Excess);
    }

    public void AddLikelihood(double model, double saturated, double parameters, double rows)
    {
        this["logl"] = model;
        this["unrestricted.logl"] = saturated;
        this["aic"] = (-2 * model) + (2 * parameters);
        this["bic"] = (-2 * model) + (parameters * Math.Log(rows));
        this["bic2"] = (-2 * model) + (parameters * Math.Log((rows + 2) / 24));
    }

    /// <summary>The indices of a test, its scaled version and the robust ones that follow from its scaling.</summary>
    public void AddScaledIndices(Scaling scaling, FitIndices traced, ScaledTest model, ScaledTest baseline, bool robust)
    {
        var scaled = new FitIndices(new(model.Statistic, model.Df), new(baseline.Statistic, baseline.Df), traced.Count);

        // Unless the test is shifted, lavaan takes the RMSEA from T with tr(UΓ) degrees of freedom.
        AddIndices(
            ".scaled",
            scaled,
            scaling == Scaling.Shifted || model.Df == 0
                ? null
                : traced with
                {
                    Model = new Misfit(traced.Model.Statistic, traced.Model.Expected),
                }
        );
        if (robust)
        {
            AddIndices(
                ".robust",
                traced,
                scaling != Scaling.Shifted || model.Df == 0
                    ? null
                    : traced with
                    {
                        Model = new Misfit(model.Statistic * model.Factor, model.Df, model.Df * model.Factor),
                    }
            );
        }
    }
}
