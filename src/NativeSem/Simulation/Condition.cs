using System.Text.Json;
using NativeSem.Estimation;
using NativeSem.Numerics;

namespace NativeSem.Simulation;

/// <summary>
/// One cell of a study's design: a population, a sample size, a missing-data design and the analyses.
/// </summary>
internal sealed class Condition
{
    private readonly Population population;
    private readonly Deletion[] design;
    private readonly StudyAnalysis[] analyses;
    private readonly Dictionary<string, double> givenTruth;
    private readonly Lazy<Orientation?[]> references;

    /// <param name="number">Its place in the study, from 1, which also names its random streams.</param>
    /// <param name="options">Its options, over the study's shared ones.</param>
    public Condition(int number, Options options)
    {
        (Number, Sizes) = (number, Population.ReadSizes(options));
        population = new Population(options, Sizes.Length);
        design = Deletion.Read(options, "ampute", population.Names);
        Labels = options.Entries("labels");
        givenTruth = options
            .Entries("truth")
            .ToDictionary(entry => entry.Name, entry => Options.AsNumber("truth", entry.Value));
        (string Name, JsonElement Value)[] given = options.Entries("analyses");
        analyses =
            given.Length == 0
                ? [new StudyAnalysis("default", Options.Parse(null), options)]
                :
                [
                    .. given.Select(entry =>
                        Within($"the analysis '{entry.Name}'", () =>
                            new StudyAnalysis(entry.Name, Options.Nested("analyses", entry.Value), options)
                        )
                    ),
                ];
        options.RejectUnknown();
        references = new(() => [.. analyses.Select(analysis => analysis.Reference(population.Exact(), Work.Quiet))]);
        if (
            Labels
                .FirstOrDefault(label =>
                    StudyFrame.Columns.Contains(label.Name)
                    || label.Value.ValueKind is JsonValueKind.Object or JsonValueKind.Array
                )
                .Name
            is string bad
        )
        {
            throw new SemException(
                $"The label '{bad}' must be one string or number, and not named as a column of the results."
            );
        }
    }

    public int Number { get; }

    public int[] Sizes { get; }

    public (string Name, JsonElement Value)[] Labels { get; }

    /// <summary>Says where a refusal arose.</summary>
    public static T Within<T>(string place, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (SemException error)
        {
            throw new SemException($"In {place}: {error.Message}");
        }
    }

    /// <summary>Tries each analysis on a pilot sample, and gives each one's true values by term.</summary>
    public Dictionary<string, Dictionary<string, double>> Check(Work work)
    {
        var random = new RandomStream(0);
        Table complete = population.Draw(
            [.. Sizes.Select(_ => Math.Max(500, 20 * population.Names.Count))],
            random,
            work
        );
        Table incomplete = Amputation.Apply(complete, design, random, work);
        return analyses.ToDictionary(
            analysis => analysis.Name,
            analysis => Within($"the analysis '{analysis.Name}'", () =>
                {
                    analysis.Check(complete, incomplete, work);
                    Dictionary<string, double> truth = population.IsCut
                        ? []
                        : analysis.Limits(population.Exact(), work);
                    foreach ((string term, double value) in givenTruth)
                    {
                        truth[term] = value;
                    }

                    return truth;
                })
        );
    }

    /// <summary>A replication depends on the seed, the condition's number and its own, and on nothing else.</summary>
    public Replication Run(long seed, int replication, Work work)
    {
        Table complete = population.Draw(Sizes, new RandomStream(seed, Number, replication, 0), work);
        Table incomplete = Amputation.Apply(complete, design, new RandomStream(seed, Number, replication, 1), work);
        return new Replication(
            Number,
            replication,
            [
                .. analyses.Select(
                    (analysis, i) =>
                        analysis.Run(
                            complete,
                            incomplete,
                            references.Value[i],
                            new RandomStream(seed, Number, replication, 2),
                            work
                        )
                ),
            ]
        );
    }
}
