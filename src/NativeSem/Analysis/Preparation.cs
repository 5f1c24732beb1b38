using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>Checks the data, settles the method and completes the model: the steps before any estimate.</summary>
internal sealed class Preparation
{
    private readonly Specification specification;
    private readonly FirstStage? given;
    private readonly OrdinalScale[] scales = [];

    /// <summary>For each imputation, or for the one data set, a sample of each group.</summary>
    private readonly Sample[][] samples = [];

    public Preparation(Specification specification, TableSet tables, Work work, ParameterTable? stored = null)
    {
        (IReadOnlyList<Table> data, IReadOnlyList<Table> covariances) = (tables.All("data"), tables.All("sample.cov"));
        IReadOnlyList<Table> means = tables.All("sample.mean");
        FitOptions options = specification.Options with { Imputed = specification.Options.Imputed || data.Count > 1 };
        (this.specification, Work) = (specification with { Options = options }, work);
        if ((data.Count == 0) == (covariances.Count == 0) || (data.Count > 0 && means.Count > 0))
        {
            throw new SemException(
                "Give either data, or sample.cov with sample.nobs (and sample.mean for a mean structure)."
            );
        }

        IReadOnlyList<string> incomplete = [];
        if (data.Count == 0)
        {
            Method = new Method(
                options,
                new Circumstances(false, true, specification.IsOrdinal([], Warnings), specification.HasComposites)
            );
            given =
                Method.IsOrdinal || options.Imputed || options.AllOrdered == true
                    ? throw new SemException("Ordinal variables and imputations need rows of data, not sample.cov.")
                    : GivenMoments.Read(this.specification, Method, covariances, means);
            Account = new RowAccount(GivenLabels(options, covariances.Count), 0, 0, Fingerprint(given));
        }
        else
        {
            Dataset[] sets = options.Imputed
                ? ImputationList.Read(this.specification, data, work)
                : [specification.Read(data[0], work)];
            Dataset first = sets[0];
            Warnings.AddRange(first.Warnings);
            Account = new RowAccount(
                first.Labels,
                first.EmptyRows,
                first.DroppedRows,
                sets.Aggregate(0UL, (hash, set) => RandomStream.Mix(hash + set.Fingerprint))
            );
            incomplete =
            [
                .. first
                    .Groups[0]
                    .Names.Where((_, j) => first.Groups.Any(sample => sample.Profiles[j].Count < sample.Count)),
            ];
            bool ordinal = specification.IsOrdinal(first.Columns, Warnings);
            Method = new Method(
                options,
                new Circumstances(true, incomplete.Count == 0, ordinal, specification.HasComposites)
            );
            bool sums = specification.HasComposites && Method.Source != Source.TwoStage;
            samples =
            [
                .. sets.Select(set =>
                    set.Groups.Select(sample => sums ? specification.Composition.Apply(sample) : sample).ToArray()
                ),
            ];
            if (ordinal)
            {
                var coding = new OrdinalCoding(
                    [.. samples.SelectMany(groups => groups)],
                    [.. samples.SelectMany((_, i) => Places(i))],
                    Warnings
                );
                (scales, samples) = (
                    coding.Scales,
                    [.. samples.Select(groups => groups.Select(coding.Apply).ToArray())]
                );
            }

            // One set of units lets moments and coordinates be averaged over imputations.
            if (samples.Length > 1)
            {
                Units[] units =
                [
                    .. samples[0]
                        .Select(sample => ordinal ? sample.Units : SaturatedMoments.Of(sample, work).Data.Sample.Units),
                ];
                samples =
                [
                    .. samples.Select(groups => groups.Select((sample, group) => sample.In(units[group])).ToArray()),
                ];
            }
        }

        FixedX = specification.FixesCovariates(
            Method,
            [.. incomplete.Intersect(specification.Model.Covariates)],
            Notes
        );
        Table = this.specification.Expand(Method, Account.Labels.Count, FixedX, means.Count > 0, scales, stored);
        if (options.Composites.Keys.Except(specification.Model.Observed).ToList() is { Count: > 0 } unused)
        {
            Notes.Add($"The model does not use the composite{(unused.Count > 1 ? "s" : "")} {Wording.Names(unused)}.");
        }
    }

    public Method Method { get; }

    public FitOptions Options => specification.Options;

    public ParameterTable Table { get; }

    public RowAccount Account { get; }

    public bool FixedX { get; }

    public Work Work { get; }

    /// <summary>The number of imputations, or 0.</summary>
    public int Imputations => Options.Imputed ? samples.Length : 0;

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>The problem of the data, or of one imputation.</summary>
    public Problem Problem(int imputation = 0, Work? work = null) =>
        ProblemOf(given ?? Builder(imputation).Build(samples[imputation], work ?? Work), imputation, work);

    /// <summary>The problem of a first stage that was made another way.</summary>
    public Problem ProblemOf(FirstStage stage, int imputation = 0, Work? work = null) =>
        new(
            Builder(imputation),
            stage,
            new ModelStructure(Table, [.. stage.Blocks.Select(block => block.Units)]),
            work ?? Work
        );

    /// <summary>The first stage of each imputation.</summary>
    public FirstStage Stage(int imputation, Work work) => Builder(imputation).Build(samples[imputation], work);

    private static IReadOnlyList<string> GivenLabels(FitOptions options, int groups) =>
        options.GroupLabels is null
            ? (groups == 1 ? [""] : [.. Enumerable.Range(1, groups).Select(group => $"Group {group}")])
        : options.GroupLabels.Count == groups ? options.GroupLabels
        : throw new SemException($"group.label must have one label for each of the {groups} in sample.cov.");

    private static ulong Fingerprint(FirstStage stage) =>
        stage.Blocks.Aggregate(0UL, (hash, block) =>
            RandomStream.Mix(hash + (ulong)block.Rows + ColumnProfile.Of(block.Units.Scale).Checksum)
        );

    private string[] Places(int imputation) =>
        [
            .. Account.Labels.Select(label =>
                Dataset.Where(label) + (Options.Imputed ? $" in imputation {imputation + 1}" : "")
            ),
        ];

    private FirstStageBuilder Builder(int imputation) => new(specification, Method, Places(imputation), scales);
}
