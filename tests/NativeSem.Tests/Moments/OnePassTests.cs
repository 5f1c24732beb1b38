using MathNet.Numerics.LinearAlgebra;
using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Tests;

public sealed class OnePassTests
{
    // Few rows for each pattern, many, nearly nothing observed, more than one word of mask, and several slices.
    [Theory]
    [InlineData(60, 7, 0.3)]
    [InlineData(900, 3, 0.3)]
    [InlineData(80, 20, 0.9)]
    [InlineData(25, 70, 0.2)]
    [InlineData(40000, 3, 0.2)]
    [InlineData(400, 9, 0.6)]
    [InlineData(150, 30, 0.8)]
    public void A_pass_gives_the_likelihood_and_the_EM_step_of_the_rows(int rows, int variables, double missing)
    {
        (ExpectationStep step, NormalMoments at, double[][] data) = Case(rows, variables, missing);
        Expectation found = step.Expect(at);
        double constant = data.Sum(row => row.Count(double.IsFinite)) * Math.Log(2 * Math.PI) / 2;
        Assert.Equal(
            Literal.LogLikelihood(data, Literal.Of(at.Mean), Literal.Of(at.Covariance)),
            -(rows * found.Value) - constant,
            1e-10 * rows
        );
        (Vector<double> mean, Matrix<double> cov) = Literal.Step(data, Literal.Of(at.Mean), Literal.Of(at.Covariance));
        NormalMoments next = SaturatedMoments.Maximize(at, found);
        Literal.Near([.. mean], next.Mean, 1e-11);
        Literal.Near(cov, Literal.Of(next.Covariance), 1e-11);
    }

    [Theory]
    [InlineData(50, 7, 0.35)]
    [InlineData(40, 8, 0.0)]
    [InlineData(400, 9, 0.6)]
    [InlineData(33000, 2, 0.3)]
    public void Observed_expected_and_first_order_information_equal_the_Kronecker_formulas(
        int rows,
        int variables,
        double missing
    )
    {
        (ExpectationStep step, NormalMoments at, double[][] data) = Case(rows, variables, missing);
        (Vector<double> mean, Matrix<double> cov, Completion completion) = (
            Literal.Of(at.Mean),
            Literal.Of(at.Covariance),
            step.Complete(at)
        );
        Matrix<double> Plain(Matrix natural) => Literal.Of(MomentInformation.AsWeight(natural, at, Work.Quiet).Matrix);
        Literal.Near(
            Literal.Information(data, mean, cov),
            Plain(MomentInformation.Of(completion.Information(false), Work.Quiet)),
            1e-10
        );
        Literal.Near(
            Literal.Information(data, mean, cov, true),
            Plain(MomentInformation.Of(completion.Information(true), Work.Quiet)),
            1e-10
        );
        Literal.Near(
            Literal.FirstOrder(data, mean, cov),
            Plain(CasewiseScores.Information(completion, null, new Work(2))),
            1e-10
        );
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.96)]
    public void EM_ends_at_a_fixed_point_of_the_plain_step_and_never_lowers_the_likelihood(double rate)
    {
        var random = new Random(3);
        Table data = Samples
            .Correlated(1500, 5, 0.1)
            .With("x1", (value, _) => random.NextDouble() < rate ? double.NaN : value);
        var step = new ExpectationStep(
            new PatternRows(new Sample(data.Columns, units: Units.None(5)), Work.Quiet),
            Work.Quiet
        );
        var em = new SaturatedMoments(step);
        Assert.True(em.Converged);
        Assert.InRange(em.Iterations, 3, 200);
        (Vector<double> mean, Matrix<double> cov) = Literal.Step(
            Literal.Rows(data),
            Literal.Of(em.Moments.Mean),
            Literal.Of(em.Moments.Covariance)
        );
        Literal.Near([.. mean], em.Moments.Mean, 1e-7 * (1 - rate));
        Literal.Near(cov, Literal.Of(em.Moments.Covariance), 1e-7 * (1 - rate));
        double[] values =
        [
            .. Enumerable.Range(0, em.Iterations).Select(limit => new SaturatedMoments(step, limit).Value),
        ];
        Assert.All(values.Zip(values.Skip(1)), pair => Assert.True(pair.Second <= pair.First + 1e-12));
    }

    [Theory]
    [InlineData(50, 7, 0.35, false)]
    [InlineData(400, 9, 0.6, false)]
    [InlineData(400, 9, 0.6, true)]
    [InlineData(200, 14, 0.85, false)]
    public void The_operator_applies_the_information_of_the_Kronecker_formulas(
        int rows,
        int variables,
        double missing,
        bool expected
    )
    {
        (ExpectationStep step, NormalMoments at, double[][] data) = Case(rows, variables, missing);
        InformationParts parts = step.Information(at, expected);
        Assert.Equal(missing > 0.5, parts.Blocks[^1].ByObserved);
        Matrix plain = Matrix.Identity(MomentLayout.Count(variables)),
            natural = NormalWeight.Information(at).Apply(plain, Work.Quiet),
            image = new(plain.Rows, plain.Rows);
        var information = new InformationOperator(parts);
        information.ByBatch(
            plain.Rows,
            part => information.Times(part(natural), part(plain), part(image), Work.Quiet),
            new Work(2)
        );
        Literal.Near(
            Literal.Information(data, Literal.Of(at.Mean), Literal.Of(at.Covariance), expected),
            Literal.Of(Product.Of(image, natural.T)),
            1e-10
        );
    }

    [Fact]
    public void Newton_steps_finish_a_slow_EM()
    {
        // Each variable but the first is seen in another share of the rows, from 2% on.
        var random = new Random(5);
        Table data = Samples.Correlated(4000, 12, 0);
        for (int j = 2; j <= 12; j++)
        {
            double seen = 0.02 * Math.Pow(1.35, j - 2) * 3;
            data = data.With($"x{j}", (value, _) => random.NextDouble() < seen ? value : double.NaN);
        }

        var em = new SaturatedMoments(
            new ExpectationStep(
                new PatternRows(new Sample(data.Columns, units: Units.None(12)), Work.Quiet),
                Work.Quiet
            )
        );
        Assert.True(em.Converged);
        Assert.InRange(em.Iterations, 26, 70);
        (Vector<double> mean, Matrix<double> cov) = Literal.Step(
            Literal.Rows(data),
            Literal.Of(em.Moments.Mean),
            Literal.Of(em.Moments.Covariance)
        );
        Literal.Near([.. mean], em.Moments.Mean, 1e-8);
        Literal.Near(cov, Literal.Of(em.Moments.Covariance), 1e-8);
    }

    private static (ExpectationStep, NormalMoments, double[][]) Case(int rows, int variables, double missing)
    {
        Table data = Samples.Correlated(rows, variables, missing);
        var at = new NormalMoments(
            [.. Enumerable.Range(0, variables).Select(j => 0.3 - (0.1 * (j % 5)))],
            Matrix.Of(variables, variables, (i, j) =>
                (1.5 * Math.Pow(0.6, Math.Abs(i - j))) + (i == j ? 0.1 * (i % 4) : 0)
            )
        );
        var work = new Work(2);
        return (
            new ExpectationStep(new PatternRows(new Sample(data.Columns, units: Units.None(variables)), work), work),
            at,
            Literal.Rows(data)
        );
    }
}
