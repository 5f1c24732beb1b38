using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// What an estimator minimises: e′He for a weight H on the residuals e of the moments, unless it is ML.
/// </summary>
/// <param name="weight">H for one block. ML uses it in sandwiches.</param>
internal sealed class Discrepancy(Func<Plan, FirstStage, MomentBlock, IWeight> weight)
{
    public static readonly Discrepancy ML = new((_, _, block) => NormalWeight.Information(block.Normal));
    public static readonly Discrepancy GLS = new(ML.Weight);
    public static readonly Discrepancy ULS = new(
        (_, _, block) => block.PlainWeight(block.Sizes().Select(size => size * size))
    );
    public static readonly Discrepancy DWLS = new(
        (plan, _, block) =>
            block.PlainWeight(
                block.Unsheared(block.Covariance.Value, plan.Work).Diagonal().Select(variance => 1 / variance)
            )
    );
    public static readonly Discrepancy WLS = new(InverseCovariance);

    public IWeight Weight(Plan plan, FirstStage stage, MomentBlock block) => weight(plan, stage, block);

    /// <summary>
    /// What the objective is divided by. ULS weighs raw moments alike, so its sum of squares has their units.
    /// </summary>
    public double Scale(FirstStage stage) =>
        this == ULS && stage.Blocks[0].Layout is null
            ? Math.Exp(4 * stage.Blocks.SelectMany(block => block.Units.Scale).Average(Math.Log))
            : 1;

    private static FullWeight InverseCovariance(Plan plan, FirstStage stage, MomentBlock block)
    {
        string name = plan.Route.Method.Estimator.Name;
        if (plan.Shortfall(stage) is string shortfall)
        {
            throw new SemException($"{name} needs a full weight matrix, but {shortfall}.");
        }

        return new FullWeight(
            Cholesky.Try((block.Weighing ?? block.Covariance).Value, 1e-11, plan.Work)?.InverseInPlace(plan.Work)
                ?? throw new SemException(
                    $"{name} cannot weigh these data: the covariance of their {block.Vector.Length} moments is "
                        + $"singular with {block.Rows} rows. It needs many more "
                        + $"{(plan.Options.Design.Cluster is null ? "rows" : "clusters")} than "
                        + $"moments{plan.Route.WeightAdvice}."
                )
        );
    }
}

/// <summary>An estimator's name stands for a discrepancy, and may bring errors and a test.</summary>
internal sealed record Estimator(string Name, Discrepancy Discrepancy, string? Se = null, string? Test = null)
{
    public static IReadOnlyList<Estimator> All { get; } =
    [
        new("ML", Discrepancy.ML),
        new("MLR", Discrepancy.ML, "robust.huber.white", "yuan.bentler.mplus"),
        new("MLF", Discrepancy.ML, "first.order"),
        new("MLM", Discrepancy.ML, "robust.sem", "satorra.bentler"),
        new("MLMV", Discrepancy.ML, "robust.sem", "scaled.shifted"),
        new("MLMVS", Discrepancy.ML, "robust.sem", "mean.var.adjusted"),
        new("GLS", Discrepancy.GLS),
        new("FIGLS", Discrepancy.WLS, "standard", "standard"),
        new("ULS", Discrepancy.ULS),
        new("ULSM", Discrepancy.ULS, Test: "satorra.bentler"),
        new("ULSMV", Discrepancy.ULS, Test: "scaled.shifted"),
        new("DWLS", Discrepancy.DWLS),
        new("WLSM", Discrepancy.DWLS, Test: "satorra.bentler"),
        new("WLSMV", Discrepancy.DWLS, Test: "scaled.shifted"),
        new("WLS", Discrepancy.WLS, "standard", "standard"),
    ];

    public static Estimator Named(string name) =>
        All.FirstOrDefault(one => one.Name == name) ?? throw new SemException($"There is no estimator '{name}'.");
}
