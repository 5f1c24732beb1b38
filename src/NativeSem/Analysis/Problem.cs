using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>What a report says of the rows that were given.</summary>
internal sealed record RowAccount(IReadOnlyList<string> Labels, int Empty, int Dropped, ulong Fingerprint);

/// <summary>A model, a method and a first stage: all that estimation needs.</summary>
internal sealed class Problem
{
    private readonly Lazy<IWeight[]> weights;

    public Problem(FirstStageBuilder builder, FirstStage stage, ModelStructure structure, Work work)
    {
        (Builder, Stage, Structure, Work) = (builder, stage, structure, work);
        Shares = MomentBlock.Shares(Blocks);
        weights = new(() => [.. Blocks.Select(Weight)]);
        Evidence = Method.Source == Source.Fiml ? [.. stage.Saturated.Select(em => em.Step)] : CompleteEvidence;
    }

    public FirstStageBuilder Builder { get; }

    public FirstStage Stage { get; }

    public ModelStructure Structure { get; }

    public Work Work { get; }

    public Method Method => Builder.Method;

    public FitOptions Options => Builder.Specification.Options;

    public ParameterTable Table => Structure.Table;

    public IReadOnlyList<MomentBlock> Blocks => Stage.Blocks;

    public double[] Shares { get; }

    public IReadOnlyList<IEvidence> Evidence { get; }

    public int Rows => Blocks.Sum(block => block.Rows);

    public double Count => Blocks.Sum(block => block.Count);

    /// <summary>The model's own observed variables; auxiliaries follow them in the table.</summary>
    public IReadOnlyList<string> Variables => Builder.Specification.Model.Observed;

    /// <summary>The places of the fixed covariates among the variables.</summary>
    public int[] FixedCovariates =>
        [.. Table.Parameters.Where(row => row.Exogenous).Select(row => Structure.Nodes[row.Lhs]).Distinct()];

    /// <summary>Whether the model restricts or reports the means of continuous variables.</summary>
    public bool HasMeans =>
        !Method.IsOrdinal && Table.Parameters.Any(row => row is { Op: Operator.Intercept, Hidden: false });

    /// <summary>The saturated moments, as if they came from complete data.</summary>
    public IReadOnlyList<IEvidence> CompleteEvidence => [.. Blocks.Select(block => block.Normal)];

    public LikelihoodObjective CompleteObjective => new(CompleteEvidence, Shares);

    /// <summary>
    /// What the objective is divided by. ULS weighs raw moments alike, so its sum of squares has their units.
    /// </summary>
    public double ObjectiveScale =>
        Method.Discrepancy == Discrepancy.ULS
            ? Math.Exp(4 * Blocks.SelectMany(block => block.Units.Scale).Average(Math.Log))
            : 1;

    public Solver Solver => PlainSolver with { RandomStarts = Options.RandomStarts, Reference = Options.Reference };

    private Solver PlainSolver =>
        Method.Discrepancy == Discrepancy.ML
            ? new Solver(
                Blocks,
                new LikelihoodObjective(Evidence, Shares),
                Method.Source == Source.Fiml && Stage.Saturated.Any(em => !em.Data.Missingness.IsComplete)
                    ? CompleteObjective
                    : null,
                Options.MostIterations,
                Work
            )
            : new Solver(
                Blocks,
                new LeastSquaresObjective(Blocks, weights.Value, ObjectiveScale, Work),
                Method.IsOrdinal || Method.Discrepancy == Discrepancy.GLS ? null : CompleteObjective,
                Options.MostIterations,
                Work
            );

    /// <summary>Why matrices the size of the saturated information cannot be held, or null.</summary>
    public string? Shortfall =>
        Options.Budget.Shortfall(
            Stage.Saturated.Count > 0 ? MomentLayout.Count(Stage.Saturated[0].Data.Variables) : Blocks[0].Vector.Length,
            SaturatedInformation.Matrices + (3 * (Blocks.Count - 1))
        );

    /// <summary>Why the data do not determine some saturated moments of the first variables, or null.</summary>
    public string? Undetermined(int variables = int.MaxValue) =>
        UndeterminedMoments.Describe(Blocks.Select(block => block.Undetermined.Among(variables)), Builder.Places);

    /// <summary>The estimator's weight H.</summary>
    public IWeight WeightAt(ModelState state, int group) =>
        Method.Structured ? NormalWeight.Information(state.Groups[group].Normal()) : weights.Value[group];

    /// <summary>The independence model, in which covariates and auxiliaries stay correlated.</summary>
    public ModelStructure Baseline()
    {
        HashSet<string> fixedCovariates = [.. Table.Parameters.Where(row => row.Exogenous).Select(row => row.Lhs)];
        IReadOnlyList<string> covariates = Table.Covariates;
        List<Parameter> rows = [];
        for (int group = 0; group < Blocks.Count; group++)
        {
            foreach (string name in Variables)
            {
                bool exogenous = fixedCovariates.Contains(name),
                    free = !exogenous && !Method.IsOrdinal;
                rows.Add(new(name, Operator.Covariance, name, group) { Free = free, Exogenous = exogenous });
                if (!Method.IsOrdinal)
                {
                    rows.Add(new(name, Operator.Intercept, "", group) { Free = free, Exogenous = exogenous });
                }
            }

            rows.AddRange(
                covariates.SelectMany(
                    (first, i) =>
                        covariates
                            .Skip(i + 1)
                            .Select(second => new Parameter(first, Operator.Covariance, second, group)
                            {
                                Free = !fixedCovariates.Contains(first),
                                Exogenous = fixedCovariates.Contains(first),
                            })
                )
            );
        }

        rows.AddRange(
            Table
                .Parameters.Where(row => row.Op == Operator.Threshold)
                .Select(row => new Parameter(row.Lhs, row.Op, row.Rhs, row.Group) { Free = true })
        );
        rows.AddRange(
            Specification.SaturatedCorrelates(Variables, [.. Table.Observed.Skip(Variables.Count)], Blocks.Count)
        );
        return new ModelStructure(
            ParameterTable.Of(rows, Table.Observed, covariates, Blocks.Count),
            [.. Blocks.Select(block => block.Units)]
        );
    }

    private static IWeight RawWeight(Data.Units units)
    {
        var plain = new DiagonalWeight([.. MomentLayout.Scales(units.Scale).Select(scale => scale * scale)]);
        return units.Unshear is null ? plain : new UnshearedWeight(plain, units.Unshear);
    }

    private IWeight Weight(MomentBlock block) =>
        Method.Discrepancy switch
        {
            Discrepancy.ML or Discrepancy.GLS => NormalWeight.Information(block.Normal),
            Discrepancy.ULS => Method.IsOrdinal
                ? new DiagonalWeight(Vectors.Filled(block.Vector.Length, 1))
                : RawWeight(block.Units),
            Discrepancy.DWLS => new DiagonalWeight([
                .. block.Covariance.Value.Diagonal().Select(variance => 1 / variance),
            ]),
            _ when Shortfall is string shortfall => throw new SemException(
                $"{Method.Estimator} needs a full weight matrix, but {shortfall}."
            ),
            _ => new FullWeight(
                Cholesky.Try(block.Covariance.Value, 1e-11, Work)?.InverseInPlace(Work)
                    ?? throw new SemException(
                        $"{Method.Estimator} cannot weigh these data: the covariance of their "
                            + $"{block.Vector.Length} moments is singular with "
                            + $"{block.Rows} rows. It needs many more rows than "
                            + $"moments{(Method.IsOrdinal ? "; use WLSMV" : ", and no binary variable")}."
                    )
            ),
        };
}
