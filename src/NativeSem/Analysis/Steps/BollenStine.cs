using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// Bollen and Stine's (1992) p value, from a bootstrap of rows that are moved so that the model holds. An incomplete
/// row is moved within its observed variables, from the saturated moments to the model's (Savalei and Yuan, 2009).
/// </summary>
internal static class BollenStine
{
    public static void Add(FitTests tests)
    {
        (Fit fit, Plan plan, double statistic) = (tests.Fit, tests.Fit.Plan, tests.Fit.Statistic);
        tests.Measures["pvalue.bollen.stine"] = double.NaN;
        if (!fit.IsSound || double.IsNaN(statistic) || fit.Df == 0)
        {
            return;
        }

        Sample[] moved = [.. fit.Stage.Saturated.Select((em, group) => Moved(em, fit.State.Plain(group)))];
        double[] draws = new double[plan.Options.Draws ?? Draws.DefaultCount];
        plan.Work.Step("Bollen-Stine bootstrap", draws.Length, draw =>
        {
            var random = new RandomStream(plan.Options.Seed, draw, 1);
            try
            {
                draws[draw] = fit.OfDraw([.. moved.Select(sample => sample.Resample(random))])?.Statistic ?? double.NaN;
            }
            catch (SemException)
            {
                draws[draw] = double.NaN;
            }
        });
        int kept = draws.Count(double.IsFinite);
        tests.Measures["pvalue.bollen.stine"] = (double)draws.Count(draw => draw > statistic) / kept;
        (kept < draws.Length ? tests.Warnings : tests.Notes).Add(
            $"The Bollen-Stine p value rests on {kept} of {draws.Length} "
                + $"draws{(kept < draws.Length ? ", since the others failed" : "")}, with the seed "
                + $"{plan.Options.Seed}."
        );
    }

    private static Sample Moved(SaturatedMoments em, NormalMoments implied)
    {
        (Sample sample, Units units) = (em.Data.Sample, em.Data.Sample.Units);
        NormalMoments saturated = em.Moments.Plain(units);
        double[][] columns = [.. sample.Columns.Select(_ => Vectors.Filled(sample.Count, double.NaN))];
        foreach (
            IGrouping<int, int> rows in Enumerable.Range(0, sample.Count).GroupBy(row => em.Data.Missingness.OfRow[row])
        )
        {
            int[] seen = [.. Enumerable.Range(0, columns.Length).Except(em.Data.Patterns[rows.Key].Missing)];
            Matrix map = Product.Of(implied.Select(seen).Factor!.Upper().T, saturated.Select(seen).Whitening);
            foreach (int row in rows)
            {
                double[] residuals = map.Times([
                    .. seen.Select(j =>
                        ((sample.Columns[j][sample.SourceRow(row)] - units.Centre[j]) / units.Scale[j])
                        - saturated.Mean[j]
                    ),
                ]);
                foreach ((int j, double residual) in seen.Zip(residuals))
                {
                    columns[j][row] = units.Centre[j] + (units.Scale[j] * (implied.Mean[j] + residual));
                }
            }
        }

        return new Sample(
            [.. sample.Names.Zip(columns, (name, values) => Column.OfNumbers(name, values))],
            units: units
        );
    }
}
