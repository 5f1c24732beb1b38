namespace NativeSem.Syntax;

/// <summary>What is written before a variable's name. Each list has one entry, or one for each group.</summary>
internal sealed record Modifiers
{
    /// <summary>Fixed values, in which NaN frees the parameter.</summary>
    public double[]? Fixed { get; init; }

    public double[]? Start { get; init; }

    public double[]? Lower { get; init; }

    public double[]? Upper { get; init; }

    public string[]? Labels { get; init; }

    /// <summary>Whether the labels came from equal(), and so must name another parameter.</summary>
    public bool LabelsRefer { get; init; }

    /// <summary>The modifiers of a chain, or of a repeated term. They must not contradict each other.</summary>
    public static Modifiers? Merge(Modifiers? a, Modifiers? b, Place place) =>
        a is null || b is null
            ? a ?? b
            : new()
            {
                Fixed = Either(a.Fixed, b.Fixed, "fixed values", place),
                Start = Either(a.Start, b.Start, "starting values", place),
                Lower = Either(a.Lower, b.Lower, "lower bounds", place),
                Upper = Either(a.Upper, b.Upper, "upper bounds", place),
                Labels = Either(a.Labels, b.Labels, "labels", place),
                LabelsRefer = a.LabelsRefer || b.LabelsRefer,
            };

    private static T[]? Either<T>(T[]? a, T[]? b, string what, Place place)
        where T : IEquatable<T> =>
        a is null || b is null || a.AsSpan().SequenceEqual(b)
            ? a ?? b
            : throw place.Error($"this parameter is given two different {what}. Keep one.");
}
