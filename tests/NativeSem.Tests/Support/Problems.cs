using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;

namespace NativeSem.Tests;

/// <summary>An analysis up to its first stage, for tests that look inside.</summary>
internal sealed record Problem(Plan Plan, FirstStage Stage)
{
    public ModelStructure Structure { get; } = Stage.Structure(Plan.Table);

    public IReadOnlyList<MomentBlock> Blocks => Stage.Blocks;

    public double[] Shares => Stage.Shares;

    public IReadOnlyList<ISampleEvidence> Evidence => [.. Stage.Saturated.Select(em => em.Step)];

    public Solver Solver => Plan.Route.Solver(Plan, Stage);

    public Fit Fit() => Analysis.Fit.Estimate(Plan, Stage);

    public Findings Findings() => Pipeline.Analyze(Plan, Stage);
}

internal static class Problems
{
    public static Problem Of(string model, string options, Table data)
    {
        var read = FitOptions.Read(Options.Parse(Calls.Json($"'model': {Calls.Quoted(model)}, {options}")));
        Plan plan = Pipeline.Prepare(AskedModel.Read(read), [data], Work.Quiet);
        return new Problem(plan, plan.Stage());
    }
}
