using System.Text.Json.Nodes;
using NativeSem.Analysis;
using NativeSem.FollowUps;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem;

/// <summary>The operation "invariance": fits each model of the sequence, and tests it against the one before.</summary>
internal static class InvarianceOperation
{
    public static TableSet Run(Request request)
    {
        (Options given, Work work) = (request.Options, request.Work);
        string? method = given.Choice("method", Comparison.Methods);
        if (
            given.Has("group.equal")
            || !given.Has("model")
            || (!given.Has("group") && request.Tables.All("sample.cov").Count < 2)
        )
        {
            throw new SemException(
                given.Has("group.equal")
                    ? "invariance() sets group.equal at each step itself. To exempt parameters, use group.partial."
                    : "invariance() needs a model in lavaan's syntax, and the column of the groups in the option group."
            );
        }

        // Each fit stores the options that would give it on its own.
        JsonObject shared = JsonObject.Create(given.Root)!;
        shared.Remove("method");
        shared["type"] ??= "cfa";
        TableSet inputs = request.Tables.WithCompletedData();
        Plan Prepare(JsonObject options)
        {
            Options parsed = Options.Parse(options.ToJsonString());
            _ = (parsed.Take("spelling"), parsed.Take("threads"));
            var read = FitOptions.Read(parsed);
            parsed.RejectUnknown();
            return Pipeline.Prepare(AskedModel.Read(read), inputs, work);
        }

        Plan configural = Prepare(shared);
        if (configural.Options.Defaults.GroupEqual.Count > 0)
        {
            throw new SemException(
                "invariance() starts from no equalities, but mimic = 'Mplus' brings some. Leave it out."
            );
        }

        if (configural.Data.IsOrdinal && !given.Has("parameterization"))
        {
            shared["parameterization"] = "theta";
            configural = Prepare(shared);
        }

        var sequence = new InvarianceSequence(configural);
        List<InvarianceStep> steps = sequence.Steps();
        string Model(InvarianceStep step) => string.Join('\n', [configural.Options.Model!, .. step.Lines]);
        TableSet Fit(InvarianceStep step)
        {
            using Work.Named name = work.Name($"Invariance: {step.Name}");
            (shared["model"], shared["group.equal"]) = (
                Model(step),
                new JsonArray([.. step.Equal.Select(kind => (JsonNode)kind)])
            );
            Plan plan = Prepare(shared);
            return Spelling.Apply(FitTables.Of(plan, Pipeline.Run(plan)), Spelling.Read(given));
        }

        TableSet[] fits = [.. steps.Select(Fit)];
        List<string> warnings = [.. fits[0]["warnings"].Texts()];
        warnings.AddRange([
            .. steps
                .Zip(fits)
                .SelectMany(one =>
                    one.Second["warnings"]
                        .Texts()
                        .Except(warnings)
                        .Select(warning => $"At the step '{one.First.Name}': {warning}")
                ),
        ]);
        TableSet passed =
        [
            .. inputs.Select(table =>
                table.Name.StartsWith("sample.", StringComparison.Ordinal)
                    ? table with
                    {
                        Name = "given." + table.Name,
                    }
                    : table
            ),
        ];
        StoredFit[] stored = Array.ConvertAll(fits, fit =>
            StoredFit.Open(request with { Tables = [.. fit.Prefixed("fit1/"), .. passed.Prefixed("fit1/")] })
        );
        return
        [
            Compared(stored, [.. steps.Select(step => step.Name)], method, warnings, sequence.Notes),
            new Frame<InvarianceStep>("steps", steps)
                .Text("model", step => step.Name)
                .Text("syntax", Model)
                .Text("group.equal", step => string.Join(' ', step.Equal)),
            Table.OfTexts("notes", sequence.Notes),
            Table.OfTexts("warnings", warnings),
            .. fits.SelectMany((fit, i) => fit.Prefixed($"fit{i + 1}/")),
        ];
    }

    // A step that fails leaves the others their tests.
    private static Table Compared(
        StoredFit[] fits,
        string[] names,
        string? method,
        List<string> warnings,
        List<string> notes
    )
    {
        Table? Test(int step)
        {
            (StoredFit before, StoredFit fit) = (fits[step - 1], fits[step]);
            if (!(before.Converged && before.IsIdentified && fit.Converged && fit.IsIdentified))
            {
                return null;
            }

            if (fit.Measure("df") <= before.Measure("df"))
            {
                notes.Add($"The step '{names[step]}' restricts no more than the one before, so it has no test.");
                return null;
            }

            TableSet pair = Comparison.Run([before, fit], names[(step - 1)..(step + 1)], method);
            warnings.AddRange(pair["warnings"].Texts());
            return pair["compare"];
        }

        Table?[] tests = [.. fits.Select((_, step) => step == 0 ? null : Test(step))];
        double Difference(int step, string column) => tests[step]?.Find(column)?[1] ?? double.NaN;
        double Df(int step) => step == 0 ? double.NaN : fits[step].Measure("df") - fits[step - 1].Measure("df");
        bool isPooled = fits[0].Setting("pool") == "estimates";
        string? suffix = new Headline(fits[0]).Test;
        return new Frame<int>("invariance", Vectors.Places(fits.Length))
            .Text("model", step => names[step])
            .Number("chisq", step => fits[step].Measure("chisq"))
            .Number("df", step => fits[step].Measure("df"))
            .Number("chisq" + suffix, step => fits[step].Measure("chisq" + suffix), suffix?.Length > 0)
            .Number("chisq.diff", step => isPooled ? Difference(step, "F") * Df(step) : Difference(step, "chisq.diff"))
            .Number("df.diff", Df)
            .Number("F", step => Difference(step, "F"), isPooled)
            .Number("df2", step => Difference(step, "df2"), isPooled)
            .Number("pvalue", step => Difference(step, "pvalue"))
            .Add(Comparison.IndexChanges(fits))
            .Number("srmr", step => fits[step].Measure("srmr"))
            .Text("test", step => tests[step]?["test"].Text(1) ?? "");
    }
}
