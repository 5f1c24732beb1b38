using System.Numerics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace NativeSem;

/// <summary>The operations by name.</summary>
internal static class Operations
{
    private static readonly Dictionary<string, Func<Request, TableSet>> All = new()
    {
        ["build"] = Build,
        ["columns"] = FitOperations.Columns,
        ["fit"] = FitOperations.Fit,
        ["summary"] = FitOperations.Summary,
        ["estimates"] = FitOperations.Estimates,
        ["data"] = FitOperations.Data,
        ["inspect"] = FitOperations.Inspect,
        ["measures"] = FitOperations.Measures,
        ["vcov"] = FitOperations.Covariance,
        ["corrections"] = FitOperations.Corrections,
        ["standardized"] = FitOperations.Standardized,
        ["rsquare"] = FitOperations.Explained,
        ["residuals"] = FitOperations.Residuals,
        ["modindices"] = FitOperations.ModificationIndices,
        ["predict"] = FitOperations.Predict,
        ["wald"] = FitOperations.Wald,
        ["compare"] = FitOperations.Compare,
        ["calibrate"] = FitOperations.Calibrate,
        ["sensitivity"] = SensitivityOperation.Run,
        ["intervals"] = FitOperations.Intervals,
        ["diagram"] = FitOperations.Diagram,
        ["headline"] = PaperOperations.Headline,
        ["score"] = PaperOperations.Score,
        ["reliability"] = PaperOperations.Reliability,
        ["report"] = PaperOperations.Report,
        ["joint"] = PaperOperations.Joint,
        ["invariance"] = InvarianceOperation.Run,
        ["plot"] = PlotOperation.Run,
        ["saturated"] = SaturatedOperation.Run,
        ["missingness"] = MissingnessOperation.Run,
        ["simulate"] = SimulationOperations.Simulate,
        ["ampute"] = SimulationOperations.Ampute,
        ["population"] = SimulationOperations.Limits,
        ["study"] = SimulationOperations.Study,
        ["study.pending"] = SimulationOperations.Pending,
        ["study.run"] = SimulationOperations.RunTask,
        ["study.save"] = SimulationOperations.Save,
        ["study.summary"] = SimulationOperations.Summarize,
        ["impute"] = ImputeOperation.Run,
    };

    public static Func<Request, TableSet> Find(string name) =>
        All.GetValueOrDefault(name)
        ?? throw new SemException($"There is no operation '{name}'.{Wording.Suggestion(name, All.Keys)}");

    private static TableSet Build(Request request)
    {
        request.Options.RejectUnknown();
        return
        [
            Table.OfValues(
                "build",
                new Dictionary<string, string>
                {
                    ["version"] = Wording.Version,
                    ["vector.bits"] = Wording.Number(Vector<double>.Count * 64),
                    ["fma"] = Fma.IsSupported || AdvSimd.Arm64.IsSupported ? "true" : "false",
                }
            ),
        ];
    }
}
