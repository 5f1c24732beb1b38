using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem.Simulation;

/// <summary>
/// The limits of RMSEA and CFI in large samples: with complete data, and under FIML, FIML-C and two-stage.
/// </summary>
internal sealed class PopulationFit(Plan plan, FirstStage complete, IEvidence incomplete, List<string> warnings)
{
    private const int SampleRows = 1_000_000;

    private double[][] estimates = [];

    public static PopulationFit Of(Population population, Deletion[] design, FitOptions options, long seed, Work work)
    {
        if (
            (options.Missing ?? options.Estimator ?? options.Group) is not null
            || options.AllOrdered == true
            || options.Aux.Count + options.Composites.Count + options.Ordered.Count > 0
        )
        {
            throw new SemException(
                "The population values are those of ML for one group of continuous variables, under each method: "
                    + "missing, estimator, group, aux, composites and ordered do not apply."
            );
        }

        var model = AskedModel.Read(options with { FixedX = false, Means = true, Missing = "listwise" });
        string[] variables = model.Columns(population.Names);
        PatternPopulation? exact = population.IsNormal
            ? PatternPopulation.Try(population.Moments, variables, design, work)
            : null;
        var random = new RandomStream(seed);
        Table rows = exact is null ? population.Draw([SampleRows], random, work) : population.Exact();
        Plan plan = Pipeline.Prepare(model, [rows], work);
        (FirstStage complete, List<string> warnings) = (plan.Stage(), []);
        IEvidence incomplete;
        Func<int, int, double> together;
        if (exact is not null)
        {
            (incomplete, together) = (exact, exact.Together);
        }
        else
        {
            var sample = new Sample(
                NumericColumns.Find(Amputation.Apply(rows, design, random, work), variables),
                units: complete.Blocks[0].Units
            );
            var step = new ExpectationStep(new PatternRows(sample, work), work);
            (incomplete, together) = (step, (a, b) => step.Data.Missingness.Together[a, b]);
            warnings.Add(
                "The pattern moments of this design are not known, so the values come from a "
                    + $"sample of {SampleRows} rows with seed {seed}."
            );
        }

        IEnumerable<(int First, int Second)> pairs = MomentLayout.Pairs(variables.Length).Skip(variables.Length);
        foreach ((int a, int b) in pairs.Where(pair => together(pair.First, pair.Second) < 1e-9))
        {
            throw new SemException(
                $"Under this design '{variables[a]}' and '{variables[b]}' are never observed together."
            );
        }

        return new PopulationFit(plan, complete, incomplete, warnings);
    }

    public List<string> Warnings => warnings;

    /// <summary>Each method's discrepancy F of the model and of the baseline, with their degrees of freedom.</summary>
    public (string Method, FitIndices Indices)[] Limits()
    {
        // The saturated estimates differ from the population's moments only if what decides missingness is left out.
        NormalMoments saturated = Saturated();
        MomentBlock block = complete.Blocks[0];
        var recovered = new FirstStage([MomentBlock.OfNormal(block.Rows, block.Units, saturated)], complete.Places);
        Solver fiml = plan.Route.Solver(plan, recovered) with
        {
            Objective = new LikelihoodObjective([incomplete], [1], plan.Work),
            Guide = recovered.CompleteObjective(plan.Work),
        };
        double least = incomplete.Expect(saturated).Value;
        Fit[] byFiml = Fits(recovered, fiml),
            byComplete = Fits(complete, null),
            byStages = Fits(recovered, null);
        estimates = [byComplete[0].State.RowValues(), byFiml[0].State.RowValues(), byStages[0].State.RowValues()];
        return
        [
            ("complete", Indices(byComplete, fit => block.Normal.Discrepancy(Implied(fit)))),
            ("FIML", Indices(byFiml, fit => 2 * (fit.Solution.Optimum.Point.Value - least))),
            ("FIML-C", Indices(byFiml, fit => saturated.Discrepancy(Implied(fit)))),
            ("two-stage", Indices(byStages, fit => saturated.Discrepancy(Implied(fit)))),
        ];
    }

    /// <summary>What the parameters tend to under each method, once the limits have been found.</summary>
    public Table Estimates()
    {
        Frame<int> frame = EstimateFrame.Of("estimates", plan.Table);
        foreach ((double[] rows, string name) in estimates.Zip(["complete", "FIML", "two-stage"]))
        {
            double[] values = ParameterEstimates.WithDefined(plan.Table, rows);
            frame.Number(name, i => values[i]);
        }

        return frame;
    }

    private static NormalMoments Implied(Fit fit) => fit.State.Groups[0].Normal();

    private static FitIndices Indices(Fit[] fits, Func<Fit, double> discrepancy)
    {
        Misfit Of(Fit fit) => new(discrepancy(fit) is double f && f < 1e-12 ? 0 : f, fit.Df, 0);
        return new FitIndices(Of(fits[0]), Of(fits[1]), 1);
    }

    private Fit[] Fits(FirstStage stage, Solver? solver)
    {
        Fit[] fits = [Fit.Estimate(plan, stage, solver: solver), Fit.Baseline(plan, stage, solver)];
        if (fits.FirstOrDefault(fit => !fit.IsSound) is Fit failed)
        {
            throw new SemException($"There are no population values. {Diagnosis.Warnings(failed).First()}");
        }

        Warnings.AddRange(Admissibility.Faults(fits[0].State));
        return fits;
    }

    private NormalMoments Saturated()
    {
        NormalMoments moments = complete.Blocks[0].Normal;
        for (int iteration = 0; iteration < 100_000; iteration++)
        {
            plan.Work.Poll();
            NormalMoments next = SaturatedMoments.Maximize(moments, incomplete.Expect(moments));
            if (SaturatedMoments.StepSize(moments, next) < 1e-9)
            {
                return next;
            }

            moments = SaturatedMoments.IsRegular(next)
                ? next
                : throw new SemException("Under this design the saturated covariance is singular.");
        }

        throw new SemException("Under this design EM for the saturated moments does not converge.");
    }
}
