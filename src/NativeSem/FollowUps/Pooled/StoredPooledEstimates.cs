using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;

namespace NativeSem.FollowUps;

/// <summary>A stored fit to each imputation. Its follow-ups run on each of them, and are pooled.</summary>
internal sealed class StoredPooledEstimates(TableSet tables, Work work) : StoredPooledMoments(tables, work)
{
    private PooledEstimates? pooled;

    public override FitLabels Terms =>
        new("Imputed, pooled estimates", Flatters: true)
        {
            Ratio = "t",
            Statistic = $"Test statistic (pooled by {Setting("pool.test")})",
            PooledBy = "Rubin's rules",
        };

    public override ParameterEstimates PreciseParameters => Parameters;

    public override Orientation? Orientation => Pooled.Reference;

    private PooledEstimates Pooled => pooled ??= PooledEstimates.Of(Plan);

    public override Fit SoundFit(string what)
    {
        RequireConvergence(what);
        throw new SemException(
            $"A model that was fitted to each imputation has no {what}. Fit it with pool = 'moments', or to one "
                + "imputation."
        );
    }

    public override T[] OfEachFit<T>(string what, Func<Fit, T> find)
    {
        RequireConvergence(what);
        var found = new T[Pooled.Fits.Count];
        Work.Step("Fitting imputations", found.Length, i => found[i] = find(Pooled.Refit(i)));
        return found;
    }

    public override (FirstStage Stage, ModelState State) Estimated(string what)
    {
        RequireConvergence(what);
        return (Pooled.Averaged, Pooled.State()!);
    }

    public override double[] StandardValues(Standard type) =>
        Pooling.Mean([
            .. Pooled.Fits.Select(one => Standardization.Values(one.Parameters.Values[..Table.Parameters.Count], type)),
        ]);

    public override Estimate[] Standardized(Standard type) =>
        Pooled.Rubin(one =>
            Shown(new Standardization(one.Parameters.Table, Pooled.Reference).Estimates(one.Parameters, type, Work))
        );

    public override TableSet Wald(string constraints, string? method) => WaldTest.Pooled(Pooled, constraints, method);

    public override Column[] Differences(Comparison comparison)
    {
        PooledTest[] tests =
        [
            .. comparison.Df.Select(
                (df, step) => df > 0 ? Difference(comparison, step) : new PooledTest(double.NaN, df, double.NaN, 0)
            ),
        ];
        Column Numbers(string name, Func<PooledTest, double> cell) =>
            Column.OfNumbers(name, tests.Select(cell).ToArray());
        return
        [
            Numbers("F", test => test.F),
            Column.OfNumbers("df.diff", comparison.Df),
            Numbers("df2", test => test.Df2),
            Numbers("pvalue", test => test.PValue),
        ];
    }

    protected override Fit Refit() => MomentPool.Fit(Plan);

    private static PooledTest Difference(Comparison comparison, int step)
    {
        PooledEstimates At(int place) => ((StoredPooledEstimates)comparison.Models[place].Fit).Pooled;
        (PooledEstimates free, PooledEstimates restricted) = (At(step - 1), At(step));
        if (!free.Fits.Select(fit => fit.Number).SequenceEqual(restricted.Fits.Select(fit => fit.Number)))
        {
            throw new SemException(
                $"{comparison.Pair(step)} cannot be compared: they converged in different imputations."
            );
        }

        var assessment = new PooledTests(free);
        LikelihoodRatios ratios = new PooledTests(restricted).Ratios().Less(assessment.Ratios());
        PooledTest test;
        if (comparison.Projects)
        {
            // Each imputation's difference is made a chi-square first, so only D2 can pool them.
            double[] scaled = new double[ratios.Each.Length];
            free.Plan.Work.Step("Comparing imputations", scaled.Length, i =>
                scaled[i] = ProjectedDifference.Statistic(free.Refit(i), restricted.Refit(i), ratios.Each[i], ratios.Df)
            );
            test = Pooling.D2(scaled, ratios.Df);
        }
        else
        {
            static Func<string, double> Mean(PooledEstimates pooled) =>
                name => pooled.Fits.Average(fit => fit.Measures[name]);
            test = ratios.Pool(free.Test);
            test = test with { F = test.F / comparison.Factor(step, Mean(free), Mean(restricted), ratios.Df) };
        }

        if (assessment.Caution(test, $"for '{comparison.Models[step].Name}'") is string caution)
        {
            comparison.Warnings.Add(caution);
        }

        return test;
    }
}
