using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>Ordinal items: thresholds and polychoric correlations, then least squares.</summary>
internal record OrdinalRoute(Method Method) : Route(Method)
{
    public override string Setting => "ordinal data";

    public override string[] Estimators => ["ULS", "ULSM", "ULSMV", "DWLS", "WLSM", "WLSMV", "WLS"];

    public override string EstimatorAdvice => ", or treat the items as continuous with ordered = FALSE.";

    public override string WeightAdvice => "; use WLSMV";

    public override (string[] Errors, string[] Tests) Offers => (["robust.sem"], ["standard", .. Method.MomentTests]);

    public override bool NeedsMeans => true;

    public override string? Title => Method.Missing == "pairwise" ? "Pairwise" : null;

    public override string ScoreObstacle => "they are not supported for ordinal items";

    public override bool HasPlainDifference => IsEfficient;

    /// <summary>Like lavaan, errors and tests count one row less than there are.</summary>
    protected virtual int LostRows => 1;

    public override CheckedData Prepare(AskedModel model, CheckedData data, Work work)
    {
        var coding = OrdinalCoding.Of(
            [.. data.Samples.SelectMany(groups => groups)],
            [.. data.Samples.SelectMany((_, i) => data.Places(i))],
            data.Warnings
        );
        return data.With((sample, _) => coding.Apply(sample)) with { Scales = coding.Scales };
    }

    public override ParameterTable WithHiddenRows(ParameterTable table, FitOptions options) => table;

    public override FirstStage Stage(Plan plan, IReadOnlyList<Sample> samples, IReadOnlyList<string> places)
    {
        IReadOnlyList<OrdinalScale> scales = plan.Data.Scales;
        int p = scales.Count;
        if (
            plan.Options.Budget.Shortfall(scales.Sum(scale => scale.Count - 1) + (p * (p - 1) / 2), 3 + samples.Count)
            is string shortfall
        )
        {
            throw new SemException($"The polychoric correlations cannot be weighted: {shortfall}.");
        }

        OrdinalMoments[] found =
        [
            .. samples.Zip(places, (sample, place) => Polychorics.Estimate(sample, scales, place, plan.Work)),
        ];
        MomentBlock Block(OrdinalMoments moments, Sample sample) =>
            new(sample.Count, Units.None(p), Correlations(moments.Vector, p), moments.Vector, new(moments.Gamma))
            {
                Count = sample.Count - LostRows,
                TestCount = sample.Count - LostRows,
            };

        return new FirstStage([.. found.Zip(samples, Block)], places)
        {
            Samples = samples,
            Warnings = [.. found.SelectMany(moments => moments.Warnings)],
        };
    }

    public override IEnumerable<Parameter> BaselineRows(Plan plan) =>
        Independence
            .Rows(plan, continuous: false)
            .Concat(
                plan.Table.Parameters.Where(row => row.Op == Operator.Threshold)
                    .Select(row => new Parameter(row.Lhs, row.Op, row.Rhs, row.Group) { Free = true })
            );

    public override void AddTests(FitTests tests)
    {
        FitIndices usual = tests.AddPlain(IsEfficient);
        if (!IsEfficient && Method.Scaling is null)
        {
            tests.AddResidual(usual, forSmallSamples: true);
        }

        tests.Measures.AddUsual(usual);
        AddScaled(tests, usual);
    }

    public override int Patterns(Plan plan, FirstStage stage) =>
        Method.Missing == "pairwise"
            ? stage.Samples.Sum(sample => new MissingPatterns(sample, plan.Work).Patterns.Length)
            : stage.Blocks.Count;

    public override Matrix Aligned(Fit fit, Fit order, int group)
    {
        static IEnumerable<(string First, string Second)> Keys(Fit fit)
        {
            IReadOnlyList<string> names = fit.Plan.Table.Observed;
            return fit
                .Solution.Structure.Groups[0]
                .Thresholds.Select(slot => (names[slot.I], "|" + fit.Plan.Table.Parameters[slot.Row].Rhs))
                .Concat(
                    MomentLayout
                        .Pairs(names.Count)
                        .Where(pair => pair.Second > pair.First)
                        .Select(pair => (names[pair.First], names[pair.Second]))
                );
        }

        Dictionary<(string, string), int> places = Keys(fit).Index().ToDictionary(key => key.Item, key => key.Index);
        int[] columns =
        [
            .. Keys(order)
                .Select(key => places.TryGetValue(key, out int place) ? place : places[(key.Second, key.First)]),
        ];
        Matrix jacobian = fit.Solution.Jacobian(group);
        return Matrix.Of(jacobian.Rows, columns.Length, (i, j) => jacobian[i, columns[j]]);
    }

    public override double[] RawErrors(double[] errors, MomentBlock block, int variables)
    {
        int next = errors.Length - (variables * (variables - 1) / 2);
        return [.. MomentLayout.Pairs(variables).Select(pair => pair.Second > pair.First ? errors[next++] : 0)];
    }

    protected override IObjective? Guide(Plan plan, FirstStage stage) => null;

    /// <summary>The scaled test, with Savalei's (2021) robust indices.</summary>
    protected void AddScaled(FitTests tests, FitIndices usual)
    {
        if (Method.Scaling is null)
        {
            return;
        }

        (Plan plan, FirstStage stage) = (tests.Fit.Plan, tests.Fit.Stage);
        Misfit Categorical(Fit one) =>
            one.IsSound && plan.Shortfall(stage) is null
                ? Corrections.Categorical(one.Solution, one.Df, stage.Blocks, tests.Errors.Weight, plan.Work)
                : new Misfit(double.NaN, 1);

        tests.AddScaled(usual, robust: false);
        tests.Measures.AddIndices(
            ".robust",
            new FitIndices(Categorical(tests.Fit), Categorical(tests.Baseline), (double)stage.Rows / stage.Blocks.Count)
        );
        if (tests.Fit.IsSound && stage.Blocks.Any(block => block.Normal.Factor is null))
        {
            tests.Notes.Add("There are no robust indices: the polychoric correlation matrix is not positive definite.");
        }
    }

    private static NormalMoments Correlations(double[] vector, int p)
    {
        Matrix correlations = Matrix.Identity(p);
        for (int i = 0, at = vector.Length - (p * (p - 1) / 2); i < p; at += p - ++i)
        {
            vector.AsSpan(at, p - i - 1).CopyTo(correlations.Row(i)[(i + 1)..]);
        }

        return new NormalMoments(new double[p], correlations.Mirror());
    }
}
