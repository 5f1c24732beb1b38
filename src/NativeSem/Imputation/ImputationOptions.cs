using System.Text.Json;
using NativeSem.Data;

namespace NativeSem.Imputation;

/// <summary>Declares and reads the options of an imputation; a test holds docs/imputation.md to it.</summary>
internal static class ImputationOptions
{
    public static ImputationSettings Read(Options options)
    {
        var defaults = new ImputationSettings(options.Seed());
        JsonElement? method = options.Raw(
            new("method", "`none` leaves an incomplete column out", "By column type"),
            "a method, or a map of columns to methods"
        );
        bool? all = options.FlagOrNames(
            new("ordered", "Ordinal items, besides ordered factors; true for all numeric columns but `aux`")
        );
        return defaults with
        {
            Count = options.WholeOr(
                defaults.Count,
                new("m", "The number of imputations, each the end of its own chain"),
                1,
                100_000
            ),
            Iterations = options.Whole(
                new("iterations", "The length of each chain", "20; 50 with `probit` or `joint`"),
                1,
                1_000_000
            ),
            Donors = options.WholeOr(defaults.Donors, new("donors", "The nearest rows that `pmm` chooses among"), 1),
            Method = method is { ValueKind: not JsonValueKind.Object } name ? General(name) : defaults.Method,
            Methods = method is { ValueKind: JsonValueKind.Object } map ? ByColumn(map) : defaults.Methods,
            Variables = options.Texts(new("variables", "The columns to use", "All")),
            Auxiliaries = options.Texts(
                new("aux", "Further columns, which predict and are imputed as the variables are")
            ) ?? [],
            Ordered = all is null ? options.Texts("ordered") ?? [] : [],
            AllOrdered = all is true,
            Group = options.Text(new("group", "Imputes each group on its own, which keeps the groups' differences")),
            Codebook = Codebook.Read(options),
        };
    }

    private static ImputationMethod General(JsonElement name) =>
        Method(name) is var method and not (ImputationMethod.None or ImputationMethod.Polyreg)
            ? method
            : throw NotAMethod(name);

    private static Dictionary<string, ImputationMethod> ByColumn(JsonElement map)
    {
        var methods = new Dictionary<string, ImputationMethod>();
        foreach (JsonProperty entry in map.EnumerateObject())
        {
            if (!methods.TryAdd(entry.Name, Method(entry.Value)))
            {
                throw new SemException($"The option 'method' names the column '{entry.Name}' twice.");
            }
        }

        return methods;
    }

    private static ImputationMethod Method(JsonElement value) =>
        Options.Items(value).ToArray() is [{ ValueKind: JsonValueKind.String } name]
            ? ImputationSettings.MethodOf(name.GetString()!)
            : throw NotAMethod(value);

    private static SemException NotAMethod(JsonElement value) =>
        Options.Invalid("method", "the name of a method, or a map from columns to such names", value);
}
