using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;

namespace NativeSem.Tests;

public sealed class DerivativeTests
{
    public static TheoryData<string, string> Continuous { get; } =
        new()
        {
            { Samples.TwoFactors, "" },
            { "f =~ x1 + a*x2 + x3; g =~ x4 + a*x5 + x6; g ~ f + z2; f ~ z1; x1 ~~ x4", "" },
            { "x1 ~ x4 + z1; x4 ~ x1 + z2; x1 ~~ x4; x2 ~ x1", "" },
            { Samples.TwoFactors + "; g ~ f", "'group': 'group', 'group.equal': ['loadings', 'intercepts']" },
            {
                "i =~ 1*x1 + 1*x2 + 1*x3 + 1*x4; s =~ 0*x1 + 1*x2 + x3 + x4; s ~ i + z1; i ~ z1; x4 ~ x3",
                "'type': 'growth'"
            },
            { "f =~ x1 + x2; g =~ x4 + x5; h =~ f + g + x3; x1 ~ 0*1; x2 ~ m*1; x5 ~ m*1; h ~ 1", "'aux': 'z1'" },
        };

    [Theory]
    [MemberData(nameof(Continuous))]
    public void The_FIML_gradient_and_Hessian_equal_finite_differences(string model, string options)
    {
        Problem problem = Problems.Of(model, options, Samples.Survey());
        (double[] theta, IObjective objective) = (Away(problem), problem.Solver.Objective);
        Evaluation At(double[] point) => objective.Evaluate(problem.Structure.Evaluate(point)!)!;
        Literal.Near(
            [.. Literal.Differences(point => [At(point).Value], theta, theta.Length).Column(0)],
            At(theta).Gradient,
            1e-6
        );
        var information = new LikelihoodInformation(problem.Evidence, problem.Shares, Work.Quiet);
        Literal.Near(
            Literal.Differences(point => At(point).Gradient, theta, theta.Length),
            Literal.Of(
                information.Hessian(At(theta).State, Directions.First(problem.Structure, theta.Length), false).Dense()
            ),
            1e-7
        );
    }

    [Theory]
    [MemberData(nameof(Continuous))]
    public void The_Jacobians_of_moments_and_of_rows_equal_finite_differences(string model, string options)
    {
        Problem problem = Problems.Of(model, options, Samples.Survey());
        double[] theta = CheckMoments(problem);
        Literal.Near(
            Literal.Differences(
                point => problem.Structure.Evaluate(point)!.RowValues(),
                theta,
                problem.Structure.FreeCount
            ),
            Literal.Of(problem.Structure.Evaluate(theta)!.RowJacobian()).Transpose(),
            1e-8
        );
    }

    [Theory]
    [InlineData(Samples.TwoFactors, "")]
    [InlineData("f =~ x1 + x2 + x3; x4 ~ f; x5 ~ x4 + f; x6 ~ x5", "")]
    [InlineData(
        "f =~ x1 + x2 + x3; x4 ~ f; x5 ~ x4",
        "'group': 'group', 'group.equal': ['loadings', 'thresholds', 'regressions']"
    )]
    public void The_Jacobian_of_thresholds_and_correlations_equals_finite_differences(string model, string options) =>
        CheckMoments(
            Problems.Of(model, "'ordered': true, 'missing': 'pairwise', " + options, Samples.Survey(600).Ordinal())
        );

    [Theory]
    [InlineData("f =~ x1 + x2 + x3 + x4; f ~ z1 + z2; x2 ~ z1", "")]
    [InlineData("x1 ~ z1; x4 ~ x1 + z2; x2 ~ x4 + x1", "")]
    [InlineData("x1 ~ z1; x4 ~ x1 + z2; x2 ~ x4 + x1", "'parameterization': 'theta'")]
    [InlineData(
        "f =~ x1 + x2 + x4; f ~ z1",
        "'conditional.x': false, 'group': 'group', 'group.equal': ['loadings', 'thresholds']"
    )]
    [InlineData(
        "f =~ x1 + x2 + x4; f ~ z1",
        "'parameterization': 'theta', 'group': 'group', 'group.equal': ['loadings', 'thresholds']"
    )]
    public void The_Jacobian_of_mixed_moments_equals_finite_differences(string model, string options) =>
        CheckMoments(
            Problems.Of(
                model,
                "'ordered': ['x1', 'x2'], 'missing': 'pairwise', " + options,
                Samples.Survey(600).With("x1", Cut).With("x2", Cut)
            )
        );

    private static double Cut(double value, int row) => Math.Clamp(Math.Round(value), 0, 2);

    private static double[] CheckMoments(Problem problem)
    {
        double[] theta = Away(problem);
        ModelStructure structure = problem.Structure;
        for (int group = 0; group < problem.Blocks.Count; group++)
        {
            Literal.Near(
                Literal.Differences(point => structure.Evaluate(point)!.Vector(group), theta, structure.FittedCount),
                Literal.Of(
                    Directions
                        .First(structure, structure.FittedCount)
                        .Expanded(group, structure.Evaluate(theta)!.Jacobian(group))
                ),
                1e-8
            );
        }

        return theta;
    }

    // Off the optimum, where the terms that a zero gradient hides also count.
    private static double[] Away(Problem problem) =>
        [
            .. StartValues
                .Of(problem.Structure, problem.Blocks, StartStyle.Cautious)
                .Select((value, i) => value + (0.03 * Math.Sin(i + 1))),
        ];
}
