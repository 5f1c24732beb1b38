using MathNet.Numerics.LinearAlgebra;
using NativeSem.Analysis;
using NativeSem.Moments;
using Dense = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace NativeSem.Tests;

/// <summary>The papers' formulas as they are printed, with a numerical Δ and groups stacked into one system.</summary>
public sealed class LiteralFormulaTests
{
    private const string Model = "f =~ x1 + x2 + x3; g =~ x4 + x5 + x6; f ~ z1";
    private const string Groups = "'group': 'group', 'group.equal': 'loadings'";

    private static readonly Table Data = Samples.Survey(240, missing: 0.15);

    [Theory]
    [InlineData("")]
    [InlineData(Groups)]
    public void FIML_C_equals_the_formulas_in_every_version(string options)
    {
        Fit fit = Problems.Of(Model, options, Data).Fit();
        Table found = Calls.Fit(Model, options, Data).Ask("corrections")["corrections"];
        foreach ((Fit one, string column) in new[] { (fit, "k"), (Fit.Baseline(fit.Plan, fit.Stage), "k.baseline") })
        {
            var parts = new Parts(one);
            double[] robust = new double[3],
                normal = new double[3];
            foreach (
                (int i, (Dense w, Dense complete)) in new[]
                {
                    (parts.AtModel, parts.CompleteObserved),
                    (parts.AtModel, parts.CompleteExpected),
                    (parts.Saturated, parts.CompleteSaturated),
                }.Index()
            )
            {
                Dense u = Literal.Residual(w, parts.Delta),
                    inverse = w.Inverse();
                (robust[i], normal[i]) = (
                    (u * inverse * complete * inverse * u * parts.Gamma).Trace(),
                    (complete * inverse * u * inverse).Trace()
                );
            }

            Literal.Near([one.Df, .. robust, .. normal], found[column].Values.ToArray(), 1e-5);
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData(Groups)]
    public void Two_stage_errors_tests_and_corrections_equal_the_formulas(string groups)
    {
        string options = "'missing': 'two.stage', " + groups;
        Fit fit = Problems.Of(Model, options, Data).Fit();
        var parts = new Parts(fit);
        Fitted found = Calls.Fit(Model, options, Data);
        (Dense omega, Dense h, Dense delta, double n) = (
            parts.Saturated.Inverse(),
            parts.CompleteSaturated,
            parts.Delta,
            Data.Rows
        );
        Dense bread = (delta.Transpose() * h * delta).Inverse(),
            spread = Literal.Residual(h, delta) * omega;
        Literal.Near(
            bread * delta.Transpose() * h * omega * h * delta * bread,
            n * Literal.Of(new MomentErrors(fit.Plan, fit.Stage).Covariance(fit)!.Dense()),
            1e-6
        );
        (double trace, double square) = (spread.Trace(), (spread * spread).Trace());
        Assert.Equal(found["chisq"] * fit.Df / trace, found["chisq.scaled"], 1e-5);
        Assert.Equal(trace * trace / square, found["df.adjusted"], 1e-5);
        Assert.Equal(found["chisq"] * trace / square, found["chisq.adjusted"], 1e-5);
        Assert.Equal(
            n * (parts.Residual * Literal.Residual(parts.Saturated, delta) * parts.Residual),
            found["chisq.residual"],
            1e-5
        );
        Literal.Near(
            [
                fit.Df,
                (Literal.Residual(parts.CompleteObserved, delta) * parts.Gamma).Trace(),
                (Literal.Residual(h, delta) * parts.Gamma).Trace(),
            ],
            found.Ask("corrections")["corrections"]["k"].Values.ToArray(),
            1e-6
        );
    }

    [Fact]
    public void The_scaled_modification_index_is_the_plain_one_where_the_weight_is_efficient()
    {
        Table found = Calls
            .Fit(Samples.TwoFactors, "'missing': 'two.stage'", Samples.Survey(missing: 0))
            .Ask("modindices")["modindices"];
        Literal.Near(found["mi"].Values.ToArray(), found["mi.scaled"].Values.ToArray(), 1e-6);
    }

    private sealed class Parts
    {
        public Parts(Fit fit)
        {
            var problem = new Problem(fit.Plan, fit.Stage);
            int[] groups = [.. Enumerable.Range(0, problem.Blocks.Count)];
            Dense Stack(Func<double[][], Vector<double>, Dense, Vector<double>, Dense, Dense> block) =>
                groups
                    .Select(group =>
                    {
                        (NormalMoments model, NormalMoments data) = (
                            fit.State.Groups[group].Normal(),
                            problem.Blocks[group].Normal
                        );
                        return problem.Shares[group]
                            * block(
                                Rows(problem.Stage.Samples[group]),
                                Literal.Of(model.Mean),
                                Literal.Of(model.Covariance),
                                Literal.Of(data.Mean),
                                Literal.Of(data.Covariance)
                            );
                    })
                    .Aggregate((a, b) => a.DiagonalStack(b));
            double[] Implied(double[] theta) =>
                [.. groups.SelectMany(group => fit.Solution.Structure.Evaluate(theta)!.Vector(group))];
            Delta = Literal.Differences(Implied, fit.State.Theta, fit.State.Theta.Length).Transpose();
            Residual =
                Literal.Of([.. problem.Blocks.SelectMany(block => block.Vector)])
                - Literal.Of(Implied(fit.State.Theta));
            AtModel = Stack((rows, mean, cov, _, _) => Literal.Information(rows, mean, cov));
            Saturated = Stack((rows, _, _, mean, cov) => Literal.Information(rows, mean, cov));
            Gamma =
                Saturated.Inverse()
                * Stack((rows, _, _, mean, cov) => Literal.FirstOrder(rows, mean, cov))
                * Saturated.Inverse();
            CompleteObserved = Stack(
                (_, mean, cov, dataMean, dataCov) => Literal.Complete(mean, cov, dataMean, dataCov)
            );
            CompleteExpected = Stack((_, mean, cov, _, _) => Literal.Complete(mean, cov, mean, cov));
            CompleteSaturated = Stack((_, _, _, mean, cov) => Literal.Complete(mean, cov, mean, cov));
        }

        public Dense Delta { get; }

        public Vector<double> Residual { get; }

        public Dense AtModel { get; }

        public Dense Saturated { get; }

        public Dense Gamma { get; }

        public Dense CompleteObserved { get; }

        public Dense CompleteExpected { get; }

        public Dense CompleteSaturated { get; }

        private static double[][] Rows(NativeSem.Data.Sample sample) =>
            [
                .. Enumerable
                    .Range(0, sample.Count)
                    .Select(i =>
                        sample.Units.StandardMean([.. sample.Columns.Select(column => column[sample.SourceRow(i)])])
                    ),
            ];
    }
}
