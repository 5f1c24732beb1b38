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

    public bool IsOrdinal { get; init; }

    /// <summary>The columns that have missing values.</summary>
    public IReadOnlyList<string> Incomplete { get; init; } = [];

    /// <summary>The categories of ordinal items, once their route has settled them.</summary>
    public IReadOnlyList<OrdinalScale> Scales { get; init; } = [];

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
                IsOrdinal = model.IsOrdinal([], warnings),
                Warnings = warnings,
            };
        }

        Dataset[] sets = model.Options.Imputed ? ImputationList.Read(model, data, work) : [model.Select(data[0], work)];
        Dataset first = sets[0];
        bool isOrdinal = model.IsOrdinal(first.Columns, warnings);
        (string? note, string? mismatch) = ImputationList.Mismatches(
            model,
            tables.Find("imputed.as"),
            isOrdinal ? model.Source.Observed : []
        );
        string? empty = isOrdinal
            ? Screening.EmptyLevels(
                first.Columns.Select((_, j) => sets.Select(set => set.Columns[j]).ToArray()),
                model.Options.Codebook
            )
            : null;

        // Imputations have had their codes replaced.
        string? idle = model.Options.Imputed ? model.Options.Codebook.Unmatched(first.Columns) : null;
        warnings.InsertRange(
            0,
            first.Warnings.Where(warning => warning != idle).Append(mismatch).Append(empty).OfType<string>()
        );
        return new CheckedData([.. sets.Select(set => set.Groups)], first.Labels)
        {
            IsImputed = model.Options.Imputed,
            IsOrdinal = isOrdinal,
            Notes = [.. new[] { note, isOrdinal ? null : first.Coding() }.OfType<string>()],
            Incomplete =
            [
                .. first
                    .Groups[0]
                    .Names.Where((_, j) => first.Groups.Any(sample => sample.Profiles[j].Count < sample.Count)),
            ],
            EmptyRows = first.EmptyRows,
            DroppedRows = first.DroppedRows,
            Fingerprint = sets.Aggregate(0UL, (hash, set) => RandomStream.Mix(hash + set.Fingerprint)),
            Warnings = warnings,
        };
    }

    /// <summary>For each group, where it is, for messages.</summary>
    public string[] Places(int imputation = 0) =>
        [.. Labels.Select(label => Dataset.Where(label) + (IsImputed ? $" in imputation {imputation + 1}" : ""))];

    /// <summary>The data with each sample changed; the number is its group's.</summary>
    public CheckedData With(Func<Sample, int, Sample> change) =>
        this with
        {
            Samples = [.. Samples.Select(groups => groups.Select(change).ToArray())],
        };
}
