using System.Text.Json;

namespace NativeSem.Analysis;

/// <summary>
/// Turns lavaan's other ways of asking into our options, and drops those that only steer its optimiser or printing. An
/// option that would change a number is never dropped.
/// </summary>
internal static class LavaanSpellings
{
    private static readonly string[] Idle =
    [
        "verbose",
        "warn",
        "debug",
        "check.gradient",
        "check.start",
        "check.post",
        "check.vcov",
        "check.lv.names",
        "optim.dx.tol",
        "optim.attempts",
        "optim.init.nelder.mead",
        "optim.parscale",
        "em.h1.tol",
        "store.vcov",
        "h1",
        "implied",
        "loglik",
        "baseline",
        "representation",
        "ceq.simple",
        "parallel",
        "ncpus",
        "auto.delta",
        "auto.efa",
    ];

    private static readonly Dictionary<string, string> Tests = new()
    {
        ["sb"] = "satorra.bentler",
        ["satorra"] = "satorra.bentler",
        ["mean.adjusted"] = "satorra.bentler",
        ["satterthwaite"] = "mean.var.adjusted",
        ["mean.variance.adjusted"] = "mean.var.adjusted",
        ["boot"] = "bollen.stine",
        ["bootstrap"] = "bollen.stine",
    };

    public static void Apply(Options given)
    {
        Array.ForEach(Idle, name => given.Take(name));
        given.Imply("seed", given.Take("iseed"));
        given.Imply("em.iter.max", given.Take("em.h1.iter.max"));
        given.Imply(
            "iter.max",
            given.Take("control") is JsonElement control ? Options.Nested("control", control).Take("iter.max") : null
        );
        Only(given, "optim.method", "nlminb", "nlminb0", "nlminb1", "bfgs", "l.bfgs.b", "gn", "default");
        Only(given, "start", "default", "simple", "mplus", "lavaan", "est");
        Only(given, "do.fit", "true");

        // Each is a list in lavaan, which always adds the standard test.
        foreach (string name in (string[])["test", "information", "h1.information"])
        {
            JsonElement? value = given.Take(name);
            string[] asked = value is { ValueKind: JsonValueKind.Array or JsonValueKind.String } some
                ?
                [
                    .. Options
                        .AsTexts(name, some)
                        .Select(Plain)
                        .Select(text => Tests.GetValueOrDefault(text, text))
                        .Distinct(),
                ]
                : [];
            given.Imply(
                name,
                (asked.Length > 1 ? [.. asked.Except(["standard"])] : asked) is [string one] ? Json(one) : value
            );
        }

        if (
            given.Choice(
                new(
                    "mimic",
                    "`Mplus` makes loadings and intercepts equal across groups; for `ML` and `MLR` with FIML",
                    "`lavaan`"
                ),
                "lavaan",
                "Mplus"
            ) == "Mplus"
        )
        {
            given.Imply("group.equal", given.Has("group") ? JsonElement.Parse("""["loadings", "intercepts"]""") : null);
        }
    }

    private static JsonElement Json(string text) => JsonElement.Parse($"\"{JsonEncodedText.Encode(text)}\"");

    private static string Plain(string text) => text.ToLowerInvariant().Replace('-', '.').Replace('_', '.');

    private static void Only(Options given, string name, params string[] harmless)
    {
        if (given.Take(name) is JsonElement value && !harmless.Contains(Plain(value.ToString())))
        {
            throw Options.Invalid(
                name,
                $"{Wording.Names(harmless, "or")}, since others would change the results",
                value
            );
        }
    }
}
