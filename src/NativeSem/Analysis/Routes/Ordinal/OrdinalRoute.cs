using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>
/// Ordinal variables, beside continuous ones or not: thresholds, slopes and correlations, then least squares.
/// </summary>
internal record OrdinalRoute(Method Method) : Route(Method)
{
    public override string Setting => "ordinal data";

    public override string[] Estimators => ["ULS", "ULSM", "ULSMV", "DWLS", "WLSM", "WLSMV", "WLS"];

    public override string EstimatorAdvice => ", or treat the items as continuous with ordered = FALSE.";

    public override string WeightAdvice => "; use WLSMV";

    public override (string[] Errors, string[] Tests) Offers => (["robust.sem"], ["standard", .. Method.MomentTests]);

    public override bool NeedsMeans => true;

    public override string? Title => Method.Missing == "pairwise" ? "Pairwise" : null;

    public override bool ConditionsOnCovariates => true;

    public override bool HasPlainDifference => IsEfficient;

    /// <summary>Like lavaan, errors and tests count one row less than there are.</summary>
    protected virtual int LostRows => 1;

    public override CheckedData Prepare(AskedModel model, CheckedData data, Work work)
    {
        var coding = OrdinalCoding.Of(
            [.. data.Samples.SelectMany(groups => groups)],
            [.. data.Samples.SelectMany((_, i) => data.Places(i))],
            data.Ordinal,
            data.Warnings
        );
        // Imputations share their units, so that they can be averaged.
        Units[] units = [.. data.Samples[0].Select(sample => sample.Units)];
        return data.With((sample, group) => coding.Apply(sample).In(units[group])) with { Coding = coding };
    }

    public override ParameterTable WithHiddenRows(ParameterTable table, FitOptions options) => table;

    public override FirstStage Stage(Plan plan, IReadOnlyList<Sample> samples, IReadOnlyList<string> places)
    {
        var layout = new OrdinalLayout(plan.Table);
        int size = layout.Keys.Length,
            byRows = layout.Ordinal.Length == plan.Variables.Count ? 0 : samples.Max(sample => sample.Count);
        if (plan.Options.Budget.Shortfall(size, 3 + samples.Count + ((double)byRows / size)) is string shortfall)
        {
            throw new SemException($"The polychoric correlations cannot be weighted: {shortfall}.");
        }

        List<string> warnings = [];
        MomentBlock Block(Sample sample, string place)
        {
            sample = sample.In(
                new Units(
                    [.. sample.Units.Centre.Select((centre, j) => layout.Continuous.Contains(j) ? centre : 0)],
                    [.. sample.Units.Scale.Select((scale, j) => layout.IsOrdinal(j) ? 1 : scale)]
                )
            );
            OrdinalMoments moments = Polychorics.Estimate(
                sample,
                layout,
                plan.Data.Scales,
                place,
                plan.Work,
                plan.Options.ObservedMoments
            );
            warnings.AddRange(moments.Warnings);
            return new(
                sample.Count,
                sample.Units,
                Joint(layout, moments.Vector, sample),
                moments.Vector,
                new(moments.Gamma)
            )
            {
                Layout = layout,
                Root = moments.Root is Matrix root ? new(root) : null,
                Count = sample.Count - LostRows,
                TestCount = sample.Count - LostRows,
            };
        }

        using Work.Named step = plan.Work.Name("Polychoric correlations");
        return new FirstStage([.. samples.Zip(places, Block)], places) { Samples = samples, Warnings = warnings };
    }

    /// <summary>As in lavaan, thresholds and the slopes on fixed covariates are free.</summary>
    public override IEnumerable<Parameter> BaselineRows(Plan plan)
    {
        string[] given = [.. plan.FixedCovariates.Select(j => plan.Variables[j])];
        return Independence
            .Rows(plan)
            .Concat(
                plan.Table.Parameters.Where(row => row.Op == Operator.Threshold)
                    .Select(row => new Parameter(row.Lhs, row.Op, row.Rhs, row.Group) { Free = true })
            )
            .Concat(
                from g in Enumerable.Range(0, plan.Table.GroupCount)
                from name in plan.Variables.Except(given)
                from x in given
                select new Parameter(name, Operator.Regression, x, g) { Free = true }
            );
    }

    public override MomentErrors Errors(Plan plan, FirstStage stage) => new OrdinalErrors(plan, stage);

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

    public override void AddFromPooledMoments(Plan plan, Measures measures, List<string> notes)
    {
        if (Method.Scaling is not null)
        {
            Fit fit = MomentPool.Fit(plan);
            measures.AddIndices(".robust", Robust(new FitTests(fit, Errors(plan, fit.Stage))));
            notes.Add("The robust indices come from one fit to the pooled moments.");
        }
    }

    public override int Patterns(Plan plan, FirstStage stage) =>
        Method.Missing == "pairwise"
            ? stage.Samples.Sum(sample => new MissingPatterns(sample, plan.Work).Patterns.Length)
            : stage.Blocks.Count;

    public override Matrix Aligned(Fit fit, Fit order, int group)
    {
        static IEnumerable<(MomentKind, string, string)> Keys(Fit fit) =>
            fit.Solution.Structure.Layout!.Keys.Select(key =>
            {
                (string first, string second) = (
                    fit.Plan.Variables[key.I],
                    key.Kind == MomentKind.Threshold ? Wording.Number(key.J) : fit.Plan.Variables[key.J]
                );
                return key.Kind == MomentKind.Covariance && string.CompareOrdinal(first, second) > 0
                    ? (key.Kind, second, first)
                    : (key.Kind, first, second);
            });

        var places = Keys(fit).Index().ToDictionary(key => key.Item, key => key.Index);
        int[] columns =
        [
            .. Keys(order)
                .Select(key =>
                    places.TryGetValue(key, out int place)
                        ? place
                        : throw new SemException(
                            "The models do not condition on the same covariates, so they cannot be compared."
                        )
                ),
        ];
        Matrix jacobian = fit.Solution.Jacobian(group);
        return Matrix.Of(jacobian.Rows, columns.Length, (i, j) => jacobian[i, columns[j]]);
    }

    public override double[] RawErrors(double[] errors, MomentBlock block, int variables)
    {
        if (block.Layout!.Covariates.Length > 0)
        {
            throw new SemException(
                "The residuals have no standard errors: the model is fitted given its covariates. Use conditional.x = "
                    + "FALSE."
            );
        }

        (double[] raw, double[] sizes) = (new double[MomentLayout.Count(variables)], block.Sizes());
        foreach (
            (int at, MomentKey key) in block.Layout.Keys.Index().Where(key => key.Item.Kind != MomentKind.Threshold)
        )
        {
            raw[key.Kind == MomentKind.Mean ? key.I : MomentLayout.Index(variables, key.I, key.J)] =
                errors[at] * sizes[at];
        }

        return raw;
    }

    protected override IObjective? Guide(Plan plan, FirstStage stage) => null;

    /// <summary>The scaled test, with the robust indices.</summary>
    protected void AddScaled(FitTests tests, FitIndices usual)
    {
        if (Method.Scaling is null)
        {
            return;
        }

        FirstStage stage = tests.Fit.Stage;
        tests.AddScaled(usual, robust: false);
        tests.Measures.AddIndices(".robust", Robust(tests));
        if (tests.Fit.IsSound && stage.Blocks.Any(block => block.Normal.Factor is null))
        {
            tests.Notes.Add("There are no robust indices: the polychoric correlation matrix is not positive definite.");
        }
    }

    // Savalei's (2021).
    private static FitIndices Robust(FitTests tests)
    {
        (Plan plan, FirstStage stage) = (tests.Fit.Plan, tests.Fit.Stage);
        Misfit Categorical(Fit one) =>
            one.IsSound && plan.Shortfall(stage) is null
                ? Corrections.Categorical(one.Solution, one.Df, stage.Blocks, tests.Errors.Weight, plan.Work)
                : new Misfit(double.NaN, 1);
        return new FitIndices(
            Categorical(tests.Fit),
            Categorical(tests.Baseline),
            (double)stage.Rows / stage.Blocks.Count
        );
    }

    // The moments of the responses and covariates together. As in lavaan, those of the covariates divide by N − 1.
    private static NormalMoments Joint(OrdinalLayout layout, double[] vector, Sample sample)
    {
        (double[] mean, Matrix slopes, Matrix covariance) = layout.Unpack(vector);

        if (layout.Covariates is not { Length: > 0 } x)
        {
            return new NormalMoments(mean, covariance);
        }

        var rows = new Matrix(sample.Count, Vectors.Padded(x.Length + 1));
        new Sample(
            [.. x.Select(j => sample.Columns[j])],
            sample.Rows,
            new Units([.. x.Select(j => sample.Profiles[j].Mean)], Vectors.Pick(sample.Units.Scale, x))
        ).ReadRows(0, sample.Count, rows);
        double[] weights = sample.Design?.Weights ?? Vectors.Filled(sample.Count, 1),
            shift = sample.Design?.Weights is null ? new double[rows.Columns] : rows.Combine(weights);
        for (int row = 0; sample.Design?.Weights is not null && row < rows.Rows; row++)
        {
            Vectors.Add(rows.Row(row), -1.0 / sample.Count, shift);
            Vectors.Scale(rows.Row(row), Math.Sqrt(weights[row]));
        }
        covariance.AddAt(
            x,
            x,
            Product
                .Symmetric(rows.T, rows)
                .Corner(x.Length)
                .Scale(1.0 / (sample.Count - 1))
                .Add(Matrix.Identity(x.Length), -1)
        );
        Array.ForEach(x, j =>
            mean[j] = (sample.Profiles[j].Mean / sample.Units.Scale[j]) + (shift[Array.IndexOf(x, j)] / sample.Count)
        );
        return new NormalMoments(mean, covariance).Map(slopes);
    }
}
