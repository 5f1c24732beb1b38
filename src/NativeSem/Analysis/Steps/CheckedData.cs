using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>Step 2: the data, checked against the model.</summary>
/// <param name="Samples">For each imputation, or for the one data set, a sample of each group.</param>
/// <param name="Labels">The groups.</param>
internal sealed record CheckedData(IReadOnlyList<Sample>[] Samples, IReadOnlyList<string> Labels)
{
    /// <summary>The tables sample.cov and sample.mean, if they stand in for rows.</summary>
    public TableSet Moments { get; init; } = [];

    public bool HasRows => Moments.Count == 0;

    public bool IsImputed { get; init; }

    /// <summary>The variables that are taken as ordinal.</summary>
    public IReadOnlyList<string> Ordinal { get; init; } = [];

    public bool IsOrdinal => Ordinal.Count > 0;

    /// <summary>With std.ov, the raw mean and standard deviation of each sample's columns.</summary>
    public Units[][] Standardized { get; init; } = [];

    /// <summary>The columns that have missing values.</summary>
    public IReadOnlyList<string> Incomplete { get; init; } = [];

    /// <summary>The categories of ordinal items, once their route has settled them.</summary>
    public OrdinalCoding? Coding { get; init; }

    public IReadOnlyList<OrdinalScale> Scales => Coding?.Scales ?? [];

    public DesignCounts? Design { get; init; }

    /// <summary>Whether groups share clusters or strata.</summary>
    public bool IsCrossed => Design is not null && Samples[0][0].Design!.IsCrossed;

    public int EmptyRows { get; init; }

    public int DroppedRows { get; init; }

    /// <summary>Tells these data from others.</summary>
    public ulong Fingerprint { get; init; }

    public List<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public static CheckedData Read(AskedModel model, TableSet tables, Work work)
    {
        IReadOnlyList<Table> data = tables.All("data"),
            covariances = tables.All("sample.cov"),
            means = tables.All("sample.mean");
        if ((data.Count == 0) == (covariances.Count == 0) || (data.Count > 0 && means.Count > 0))
        {
            throw new SemException(
                "Give either data, or sample.cov with sample.nobs (and sample.mean for a mean structure)."
            );
        }

        List<string> warnings = [];
        if (data.Count == 0)
        {
            return new CheckedData(
                [
                    [],
                ],
                []
            )
            {
                Moments = [.. covariances, .. means],
                Ordinal = model.Ordinal([], warnings),
                Warnings = warnings,
            };
        }

        Dataset[] sets = model.Options.Imputed ? ImputationList.Read(model, data, work) : [model.Select(data[0], work)];
        Dataset first = sets[0];
        string[] ordinal = model.Ordinal(first.Columns, warnings);
        (string? note, string? mismatch) = ImputationList.Mismatches(model, tables.Find("imputed.as"), ordinal);
        string? empty = Screening.EmptyLevels(
            ordinal
                .Intersect(first.Columns.Select(column => column.Name))
                .Select(name => sets.Select(set => set.Columns.First(column => column.Name == name)).ToArray()),
            model.Options.Codebook
        );

        // Imputations have had their codes replaced.
        string? idle = model.Options.Imputed ? model.Options.Codebook.Unmatched(first.Columns) : null;
        warnings.InsertRange(
            0,
            first.Warnings.Where(warning => warning != idle).Append(mismatch).Append(empty).OfType<string>()
        );
        return new CheckedData([.. sets.Select(set => set.Groups)], first.Labels)
        {
            IsImputed = model.Options.Imputed,
            Ordinal = ordinal,
            Notes = [.. new[] { note, first.Coding(ordinal) }.OfType<string>()],
            Incomplete =
            [
                .. first
                    .Groups[0]
                    .Names.Where((_, j) => first.Groups.Any(sample => sample.Profiles[j].Count < sample.Count)),
            ],
            Design = first.Design,
            EmptyRows = first.EmptyRows,
            DroppedRows = first.DroppedRows,
            Fingerprint = sets.Aggregate(0UL, (hash, set) => RandomStream.Mix(hash + set.Fingerprint)),
            Warnings = warnings,
        };
    }

    /// <summary>For each group, where it is, for messages.</summary>
    public string[] Places(int imputation = 0) =>
        [.. Labels.Select(label => Dataset.Where(label) + (IsImputed ? $" in imputation {imputation + 1}" : ""))];

    /// <summary>Columns as z scores in the given units.</summary>
    public static Column[] Standardize(IEnumerable<Column> columns, Units units) =>
        [
            .. columns.Select(
                (column, j) =>
                    (units.Centre[j], units.Scale[j]) == (0, 1)
                        ? column
                        : Column.OfNumbers(
                            column.Name,
                            Array.ConvertAll(column.Values.ToArray(), value =>
                                (value - units.Centre[j]) / units.Scale[j]
                            )
                        )
            ),
        ];

    /// <summary>lavaan's std.ov: continuous variables but the kept ones become z scores in each sample.</summary>
    public CheckedData AsZScores(IReadOnlyCollection<string> kept)
    {
        Units Of(Sample sample)
        {
            (double Mean, double Sd)[] parts =
            [
                .. sample.Profiles.Zip(sample.Names, (profile, name) =>
                    Ordinal.Contains(name) || kept.Contains(name) || profile.Count < 2
                        ? (0, 1)
                        : (profile.Mean, Math.Sqrt(profile.Variance * profile.Count / (profile.Count - 1)))
                ),
            ];
            return new([.. parts.Select(part => part.Mean)], [.. parts.Select(part => part.Sd)]);
        }

        return With((sample, _) => new Sample(Standardize(sample.Columns, Of(sample)), sample.Rows)) with
        {
            Standardized = [.. Samples.Select(groups => groups.Select(Of).ToArray())],
        };
    }

    /// <summary>The data with each sample changed; the number is its group's.</summary>
    public CheckedData With(Func<Sample, int, Sample> change) =>
        this with
        {
            Samples =
            [
                .. Samples.Select(groups =>
                    groups.Select((sample, group) => change(sample, group).Under(sample.Design)).ToArray()
                ),
            ],
        };
}
