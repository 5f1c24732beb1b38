using NativeSem.Analysis;

namespace NativeSem.Tests;

internal static class Problems
{
    public static Problem Of(string model, string options, Table data) =>
        new Preparation(
            new Specification(
                new FitOptions(Options.Parse(Calls.Json($"'model': {Calls.Quoted(model)}, {options}"))),
                null
            ),
            [data],
            Work.Quiet
        ).Problem();
}
