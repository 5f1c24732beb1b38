using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Simulation;

/// <summary>Removes values from data by a missing-data design.</summary>
internal static class Amputation
{
    /// <summary>The data with NaN where values were removed. Columns that no rule names are shared.</summary>
    public static Table Apply(Table data, IReadOnlyList<Deletion> design, RandomStream random, Work work)
    {
        var changed = design
            .SelectMany(deletion => deletion.Outcomes)
            .SelectMany(outcome => outcome)
            .Distinct()
            .ToDictionary(name => name, name => data[name].Values.ToArray());
        foreach (Deletion deletion in design)
        {
            work.Poll();
            double[][][] outcomes =
            [
                .. deletion.Outcomes.Select(outcome => outcome.Select(name => changed[name]).ToArray()),
            ];
            int[] ranked = Ranked(data, deletion, random);
            for (int rank = 0, bin = 0; rank < ranked.Length; rank++)
            {
                while (bin < deletion.Cuts.Length && rank + 0.5 > deletion.Cuts[bin] * ranked.Length)
                {
                    bin++;
                }

                int outcome = 0;
                for (
                    double left = random.Uniform();
                    outcome < outcomes.Length && (left -= deletion.Chances[bin][outcome]) > 0;

                )
                {
                    outcome++;
                }

                foreach (double[] column in outcome < outcomes.Length ? outcomes[outcome] : [])
                {
                    column[ranked[rank]] = double.NaN;
                }
            }
        }

        return data with
        {
            Columns =
            [
                .. data.Columns.Select(column =>
                    changed.TryGetValue(column.Name, out double[]? values) ? column with { Values = values } : column
                ),
            ],
        };
    }

    // The rows from the lowest score to the highest. Ties fall at random, so that rates hold for categories too.
    private static int[] Ranked(Table data, Deletion deletion, RandomStream random)
    {
        int[] rows = [.. Enumerable.Range(0, data.Rows)];
        if (deletion.Cuts.Length == 0)
        {
            return rows;
        }

        double[] scores = new double[data.Rows];
        foreach (Column column in deletion.On.Select(name => NumericColumns.Clean(data[name])))
        {
            Vectors.Add(scores, 1, column.Values.Span);
            if (!scores.All(double.IsFinite))
            {
                throw new SemException(
                    $"'{column.Name}' decides what is missing, so all its values must be finite numbers."
                );
            }
        }

        Array.Sort(Array.ConvertAll(scores, score => (score, random.Bits())), rows);
        return rows;
    }
}
