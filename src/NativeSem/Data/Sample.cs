using System.Runtime.CompilerServices;
using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>Some rows of borrowed numeric columns, read in standard units. Nothing is copied.</summary>
internal sealed class Sample
{
    private ColumnProfile[]? profiles;

    /// <param name="columns">Numeric columns of one length.</param>
    /// <param name="rows">The rows to use, which may repeat, or null for all.</param>
    /// <param name="units">By default, the mean and standard deviation of each column's observed values.</param>
    /// <param name="profiles">The columns' profiles over these rows, if they are at hand.</param>
    public Sample(
        IReadOnlyList<Column> columns,
        int[]? rows = null,
        Units? units = null,
        ColumnProfile[]? profiles = null
    )
    {
        (Columns, Rows, this.profiles) = (columns, rows, profiles);
        Names = [.. columns.Select(column => column.Name)];
        HasOwnUnits = units is null;
        Units = units
            ?? new Units(
                [.. Profiles.Select(profile => double.IsNaN(profile.Mean) ? 0 : profile.Mean)],
                [.. Profiles.Select(profile => profile.Variance > 0 ? Math.Sqrt(profile.Variance) : 1)]
            );
    }

    public IReadOnlyList<Column> Columns { get; }

    public IReadOnlyList<string> Names { get; }

    public int[]? Rows { get; }

    public Units Units { get; }

    /// <summary>Whether the units may still be changed, since no other sample has to share them.</summary>
    public bool HasOwnUnits { get; }

    /// <summary>How the rows were sampled, or null if they are independent and count alike.</summary>
    public SamplingDesign? Design { get; init; }

    public int Count => Rows?.Length ?? Columns[0].Length;

    public ColumnProfile[] Profiles =>
        profiles ??= [.. Columns.Select(column => ColumnProfile.Of(column.Values.Span, Rows))];

    public bool IsComplete => Profiles.All(profile => profile.Count == Count);

    /// <summary>The row of the columns that is this sample's i-th.</summary>
    public int SourceRow(int i) => Rows?[i] ?? i;

    public Sample In(Units units) => new(Columns, Rows, units, profiles) { Design = Design };

    public Sample Under(SamplingDesign? design) =>
        ReferenceEquals(design, Design)
            ? this
            : new(Columns, Rows, HasOwnUnits ? null : Units, profiles) { Design = design };

    /// <summary>The same rows of some variables, in the same units but for a shear.</summary>
    public Sample Variables(IReadOnlyList<int> variables) =>
        new([.. variables.Select(i => Columns[i])], Rows, Units.Select(variables)) { Design = Design };

    /// <summary>A bootstrap sample, in the same units.</summary>
    public Sample Resample(RandomStream random)
    {
        int[] rows = new int[Count];
        double[]? weights = Design is null ? null : new double[Count];
        for (int i = 0; i < rows.Length; i++)
        {
            int drawn = random.Index(rows.Length);
            rows[i] = SourceRow(drawn);
            weights?[i] = Design!.Weight(drawn);
        }

        return new Sample(Columns, rows, Units)
        {
            Design = Design is null ? null : new(SamplingDesign.Normalized(weights), null, []),
        };
    }

    /// <summary>Copies a variable's raw values from consecutive rows.</summary>
    public void Read(int variable, int start, Span<double> target) =>
        ColumnProfile.Gather(Columns[variable].Values.Span, Rows, start, target);

    /// <summary>The same values, where they lie if they need no gathering.</summary>
    public ReadOnlySpan<double> View(int variable, int start, Span<double> scratch)
    {
        if (Rows is null)
        {
            return Columns[variable].Values.Span.Slice(start, scratch.Length);
        }

        Read(variable, start, scratch);
        return scratch;
    }

    /// <summary>
    /// Writes consecutive rows in standard units into the given rows of a matrix (by default its first), with NaN where
    /// a value is missing and a 1 after the last variable.
    /// </summary>
    [SkipLocalsInit]
    public void ReadRows(int start, int count, Matrix target, ReadOnlySpan<int> places = default)
    {
        const int Chunk = 256;
        Span<double> values = stackalloc double[Chunk];
        Span<int> offsets = stackalloc int[Chunk];
        (double[] store, int p) = (target.Store, Columns.Count);
        for (int done = 0; done < count; done += Chunk)
        {
            Span<int> cells = offsets[..Math.Min(Chunk, count - done)];
            for (int i = 0; i < cells.Length; i++)
            {
                cells[i] = target.Offset + ((places.IsEmpty ? done + i : places[done + i]) * target.Stride);
                store[cells[i] + p] = 1;
            }

            for (int j = 0; j < p; j++)
            {
                ReadOnlySpan<double> read = View(j, start + done, values[..cells.Length]);
                double centre = Units.Centre[j],
                    reciprocal = 1 / Units.Scale[j];
                for (int i = 0; i < cells.Length; i++)
                {
                    store[cells[i] + j] = (read[i] - centre) * reciprocal;
                }
            }
        }

        if (Units.Shear is Matrix shear)
        {
            Shear(shear, count, target, places);
        }
    }

    /// <summary>
    /// Consecutive rows for threads to share. They depend on the data alone, so sums keep their order.
    /// </summary>
    public (int Start, int End)[] Slices(int most = 8)
    {
        long count = Math.Clamp(Count / 16384, 1, most);
        return
        [
            .. Enumerable
                .Range(0, (int)count)
                .Select(i => ((int)(Count * (long)i / count), (int)(Count * (i + 1L) / count))),
        ];
    }

    // A variable's predictors are observed wherever it is, so the missing values can stand as zeros.
    private static void Shear(Matrix shear, int count, Matrix target, ReadOnlySpan<int> places)
    {
        int[] sheared = [.. Enumerable.Range(0, shear.Rows).Where(j => shear[j, j] != 1)];
        double[] plain = new double[shear.Rows];
        for (int i = 0; i < count; i++)
        {
            Span<double> row = target.Row(places.IsEmpty ? i : places[i]);
            for (int j = 0; j < plain.Length; j++)
            {
                plain[j] = double.IsNaN(row[j]) ? 0 : row[j];
            }

            foreach (int j in sheared)
            {
                row[j] = double.IsNaN(row[j]) ? row[j] : Vectors.Dot(plain, shear.Row(j));
            }
        }
    }
}
