using NativeSem.Imputation;
using NativeSem.Numerics;
using static NativeSem.Tests.Imputation.Scenario;

namespace NativeSem.Tests.Imputation;

public sealed class AwkwardDataTests
{
    [Fact]
    public void Chains_of_a_small_three_form_design_end_at_a_sound_covariance()
    {
        // EM's covariance is all but singular in some of these. The population's least eigenvalue is 1.
        foreach (int seed in Enumerable.Range(1, 12))
        {
            Table data = Enumerable
                .Range(0, 16)
                .Aggregate(Samples.Correlated(120, 16, 0, seed), (holed, j) =>
                    holed.With($"x{j + 1}", (x, row) => (row % 3) + 1 == j % 4 ? double.NaN : x)
                );
            Fitted fit = Calls.Fit(
                "f =~ " + string.Join(" + ", data.Columns.Select(column => column.Name)),
                "",
                Imputer.Run(data, new ImputationSettings(seed) { Count = 10 }, Work.Quiet).Completed(data)
            );
            Assert.InRange(fit["rmsea.corrected"], 0, 0.13);
        }
    }

    [Fact]
    public void Small_awkward_tables_are_imputed_in_range_or_warned_of_or_refused()
    {
        const int Tables = 1500;
        int imputed = 0;
        for (int seed = 0; seed < Tables; seed++)
        {
            var random = new RandomStream(seed);
            Table data = Awkward(random);
            var settings = new ImputationSettings(seed)
            {
                Count = 2,
                Iterations = 12,
                Method = (ImputationMethod)random.Index(5),
                AllOrdered = random.Index(6) == 0,
            };
            try
            {
                ImputedData result = Imputer.Run(data, settings, Work.Quiet);
                bool warned = result.Warnings.Any(warning => warning.Contains("lie far outside"));
                foreach (Column after in result.Tables[^1].Columns)
                {
                    double[] seen = [.. data[after.Name].Values.ToArray().Where(double.IsFinite)];
                    double margin =
                        after.IsCoded ? 0
                        : warned ? double.MaxValue
                        : 3 * (seen.Max() - seen.Min());
                    Assert.All(after.Values.ToArray(), x =>
                        Assert.InRange(x, seen.Min() - margin, seen.Max() + margin)
                    );
                }

                imputed++;
            }
            catch (SemException refusal)
            {
                Assert.DoesNotContain("diverged", refusal.Message);
            }
        }

        Assert.InRange(imputed, Tables / 2, Tables);
    }

    private static Table Awkward(RandomStream random)
    {
        double correlation = random.Index(4) == 0 ? 1 : random.Uniform();
        double[][] latent = Normal(random, 1 + random.Index(90), 1 + random.Index(5), correlation);
        return new Table("data", [.. latent.Select((values, j) => AwkwardColumn(random, $"v{j}", values))]);
    }

    private static Column AwkwardColumn(RandomStream random, string name, double[] latent)
    {
        double rate = Math.Max(0, random.Uniform() - 0.3);
        double[] values = Array.ConvertAll(latent, value => random.Uniform() < rate ? double.NaN : value);
        return random.Index(7) switch
        {
            0 => Column.OfNumbers(name, Cut(values, 1.5)),
            1 => new(name, Cut(values, -2, 0, 0.1), ColumnKind.Ordered, ["a", "b", "c", "d"]),
            2 => new(name, Cut(values, 0, 1.5), ColumnKind.Factor, ["a", "b", "c"]),
            3 => Column.OfNumbers(name, Array.ConvertAll(values, value => Math.Exp(5 * value))),
            4 => Column.OfNumbers(name, Array.ConvertAll(values, value => Math.Round(1e9 + (3 * value)))),
            _ => Column.OfNumbers(name, values),
        };
    }
}
