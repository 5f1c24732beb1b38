using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Moments;

namespace NativeSem.Analysis;

/// <summary>The tests and fit measures of one fit. A measure that applies but cannot be had is NaN.</summary>
internal sealed class Assessment
{
    /// <summary>Beyond this RMSEA, Zhang (2020) saw FIML-C fail under heavy MAR.</summary>
    private const double PoorFit = 0.15;

    private readonly Fit fit;
    private readonly Problem problem;
    private readonly Method method;
    private readonly Uncertainty uncertainty;

    public Assessment(Fit fit, Uncertainty uncertainty)
    {
        (this.fit, problem, method, this.uncertainty) = (fit, fit.Problem, fit.Problem.Method, uncertainty);
        Measures["npar"] = fit.Parameters;
        Measures["ntotal"] = problem.Rows;
        if (method.Test == "none")
        {
            Measures["df"] = fit.Df;
        }
        else
        {
            Baseline = fit.Baseline();
            AddTests(Baseline);
        }

        if (method.IsLikelihood)
        {
            AddLikelihood();
        }

        ResidualSize.Add(
            Measures,
            fit.Converged && problem.Stage.Failure is null ? fit.State : null,
            problem.Blocks,
            problem.Variables.Count,
            problem.HasMeans
        );
    }

    public Fit? Baseline { get; }

    public Measures Measures { get; } = [];

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>The N of the RMSEA.</summary>
    public double Count => problem.Blocks.Sum(block => block.TestCount) / problem.Blocks.Count;

    /// <summary>
    /// The log-likelihood at the given value of the objective. As in lavaan, it is conditional on fixed covariates.
    /// </summary>
    public static double LogLikelihood(Problem problem, IReadOnlyList<double> values) =>
        problem
            .Blocks.Select(
                (block, group) =>
                {
                    int[] covariates = problem.FixedCovariates;
                    bool isFiml = problem.Method.Source == Source.Fiml;
                    double joint =
                        (isFiml ? problem.Stage.Saturated[group].LogConstant : Constant(block.Rows, block.Units))
                        - (block.Rows * values[group]);
                    if (covariates.Length == 0)
                    {
                        return joint;
                    }

                    if (problem.Method.Missing != "ml.x")
                    {
                        (Units units, Numerics.Matrix map) = block.Units.OfSome(covariates);
                        NormalMoments own = block.Normal.Map(map);
                        return own.Factor is null
                            ? double.NaN
                            : joint - Constant(block.Rows, units) + (block.Rows * own.Expect(own).Value);
                    }

                    NormalMoments moments = block.Plain.Select(covariates);
                    if (moments.Factor is null)
                    {
                        return double.NaN;
                    }

                    var alone = SaturatedMoments.Of(
                        problem.Stage.Samples[group].Variables(covariates),
                        problem.Work,
                        mostIterations: 0
                    );
                    return joint - alone.LogConstant + (block.Rows * alone.Step.Expect(moments).Value);
                }
            )
            .Sum();

    /// <summary>The indices of a test, its scaled version and the robust ones that follow from its scaling.</summary>
    public static void AddScaledIndices(
        Measures measures,
        Scaling scaling,
        FitIndices traced,
        ScaledTest model,
        ScaledTest baseline,
        bool robust
    )
    {
        var scaled = new FitIndices(new(model.Statistic, model.Df), new(baseline.Statistic, baseline.Df), traced.Count);

        // Unless the test is shifted, lavaan takes the RMSEA from T with tr(UΓ) degrees of freedom.
        measures.AddIndices(
            ".scaled",
            scaled,
            scaling == Scaling.Shifted || model.Df == 0
                ? null
                : traced with
                {
                    Model = new Misfit(traced.Model.Statistic, traced.Model.Expected),
                }
        );
        if (robust)
        {
            measures.AddIndices(
                ".robust",
                traced,
                scaling != Scaling.Shifted || model.Df == 0
                    ? null
                    : traced with
                    {
                        Model = new Misfit(model.Statistic * model.Factor, model.Df, model.Df * model.Factor),
                    }
            );
        }
    }

    private static double Constant(int rows, Units units) =>
        -rows * Enumerable.Range(0, units.Scale.Length).Sum(j => units.LogScale(j) + (Math.Log(2 * Math.PI) / 2));

    private void AddTests(Fit baseline)
    {
        // lavaan's ULS on complete continuous data reports the residual-based test as its own.
        bool byResiduals =
            method is
            { Discrepancy: Discrepancy.ULS, Source: Source.CompleteRows or Source.GivenMoments, Test: "standard" };
        bool hasPValue = method.IsEfficient || byResiduals;
        Misfit[] misfits =
        [
            .. new[] { fit, baseline }.Select(one => new Misfit(byResiduals ? Residual(one) : one.Statistic, one.Df)),
        ];
        Measures.AddTest(
            "",
            "",
            misfits[0].Statistic,
            fit.Df,
            hasPValue && fit.IsSound ? misfits[0].PValue : double.NaN
        );
        Measures.AddTest(
            "baseline.",
            "",
            misfits[1].Statistic,
            baseline.Df,
            hasPValue ? misfits[1].PValue : double.NaN
        );
        var usual = new FitIndices(fit.IsSound ? misfits[0] : new Misfit(double.NaN, 1), misfits[1], Count);
        FitIndices? residual =
            method.IsEfficient || byResiduals || (method.Source == Source.Ordinal && method.Scaling is not null)
                ? null
                : AddResidualTest(usual);
        Measures.AddIndices("", usual, method.PoolsMoments ? residual : null);
        Measures.AddIncremental(usual);
        if (method.Scaling is Scaling scaling)
        {
            AddScaled(scaling, usual, baseline);
        }

        if (CorrectedIndices.AppliesTo(method))
        {
            AddCorrected(new CorrectedIndices(fit, baseline, uncertainty), usual);
        }
    }

    private double Residual(Fit one) =>
        one.IsSound && uncertainty.Affordable("The residual-based test")
            ? one.Snapped(ResidualTest.Statistic(one.Solution, problem.Blocks, problem.Work))
            : double.NaN;

    private FitIndices AddResidualTest(FitIndices usual)
    {
        var test = new Misfit(Residual(fit), fit.Df);
        Measures.AddTest("", ".residual", test.Statistic, test.Df, test.PValue);
        if (method.PoolsMoments || method.IsOrdinal)
        {
            var small = new Misfit(ResidualTest.YuanBentler(test.Statistic, problem.Rows), fit.Df);
            (Measures["chisq.residual.yb"], Measures["pvalue.residual.yb"]) = (small.Statistic, small.PValue);
        }

        if (double.IsNaN(test.Statistic) && fit.IsSound && problem.Shortfall is null)
        {
            Warnings.Add(
                "There is no residual-based test: the covariance of the moments is singular, "
                    + "as it is with fewer rows than moments."
            );
        }

        return usual with
        {
            Model = test,
        };
    }

    private void AddScaled(Scaling scaling, FitIndices usual, Fit baseline)
    {
        (double trace, double square) = uncertainty.Traces(fit);
        (double baselineTrace, double baselineSquare) = uncertainty.Traces(baseline);
        FitIndices traced = usual with
        {
            Model = (usual.Model with { Expected = trace }).Checked,
            Baseline = (usual.Baseline with { Expected = baselineTrace }).Checked,
        };
        ScaledTest test = ScaledTest.Of(scaling, traced.Model, square),
            baselineTest = ScaledTest.Of(scaling, traced.Baseline, baselineSquare);
        Measures.AddScaled("", test, scaling);
        Measures.AddScaled("baseline.", baselineTest, scaling);
        if (method.Source is Source.TwoStage)
        {
            ScaledTest adjusted = ScaledTest.Of(Scaling.MeanAndVariance, traced.Model, square);
            Measures.AddTest("", ".adjusted", adjusted.Statistic, adjusted.Df, adjusted.PValue);
        }

        AddScaledIndices(
            Measures,
            scaling,
            traced,
            test,
            baselineTest,
            method.Discrepancy == Discrepancy.ML && method.Source != Source.Fiml
        );
        if (method.IsOrdinal)
        {
            Misfit Categorical(Fit one) =>
                one.IsSound && problem.Shortfall is null
                    ? Corrections.Categorical(one.Solution, one.Df, problem.Blocks, problem.WeightAt, problem.Work)
                    : new Misfit(double.NaN, 1);
            Measures.AddIndices(
                ".robust",
                new FitIndices(Categorical(fit), Categorical(baseline), (double)problem.Rows / problem.Blocks.Count)
            );
            if (fit.IsSound && problem.Blocks.Any(block => block.Normal.Factor is null))
            {
                Notes.Add("There are no robust indices: the polychoric correlation matrix is not positive definite.");
            }
        }

        if (double.IsNaN(test.Statistic) && fit.IsSound && problem.Shortfall is null && problem.Stage.Failure is null)
        {
            Warnings.Add("There is no scaled test: its scaling factor is not a positive number for these data.");
        }
        else if (double.IsNaN(baselineTest.Statistic) && !double.IsNaN(test.Statistic))
        {
            Warnings.Add("There is no scaled CFI or TLI: the baseline has no positive scaling factor for these data.");
        }
    }

    private void AddCorrected(CorrectedIndices corrected, FitIndices usual)
    {
        Measures.AddIndices(".corrected", corrected.Recommended);
        if (method.Source == Source.Fiml)
        {
            Measures.AddIndices(".robust", method.Scaling is null ? corrected.NormalTheory : corrected.Recommended);
        }

        Warnings.AddRange(corrected.Warnings);
        if (corrected.Absence is string reason && fit.IsSound)
        {
            Warnings.Add($"There are no corrected indices: {reason}.");
        }
        else if (
            method.Source == Source.Fiml
            && Math.Max(corrected.Recommended.Rmsea, usual.Rmsea) > PoorFit
            && problem.Stage.Saturated.Any(em => !em.Data.Missingness.IsComplete)
        )
        {
            Notes.Add(
                "The fit is very poor (RMSEA above 0.15). There FIML-C can fail if much is missing at random, so check "
                    + "the corrected indices with two-stage estimation (missing = 'two.stage')."
            );
        }
        else if (method.Discrepancy != Discrepancy.ML)
        {
            Notes.Add("The corrected indices are those of an ML fit to the same moments.");
        }
    }

    private void AddLikelihood()
    {
        double[] saturated =
        [
            .. problem.Blocks.Select(
                (block, group) =>
                    method.Source == Source.Fiml
                        ? problem.Stage.Saturated[group].Value
                        : block.Normal.Expect(block.Normal).Value
            ),
        ];
        Measures.AddLikelihood(
            fit.Converged ? LogLikelihood(problem, fit.Solution.Optimum.Point.GroupValues) : double.NaN,
            problem.Stage.Failure is null ? LogLikelihood(problem, saturated) : double.NaN,
            fit.Parameters,
            problem.Rows
        );
        if (method.Test == "yuan.bentler.mplus" && fit.IsSound && problem.HasMeans && problem.Shortfall is null)
        {
            Measures["scaling.factor.h1"] = uncertainty.SaturatedTrace() / (fit.Parameters + fit.Df);
            Measures["scaling.factor.h0"] = Uncertainty.ModelTrace(fit) / fit.Parameters;
        }
    }
}
