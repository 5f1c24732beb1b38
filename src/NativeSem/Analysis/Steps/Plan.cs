using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>What steps 1 to 4 settle: all that is known before the first estimate.</summary>
internal sealed record Plan(
    FitOptions Options,
    Composition Composition,
    CheckedData Data,
    Route Route,
    ParameterTable Table,
    bool FixedX,
    IReadOnlyList<string> Notes,
    Work Work
)
{
    /// <summary>The model's own observed variables; auxiliaries follow them in the table.</summary>
    public IReadOnlyList<string> Variables => Composition.Variables;

    /// <summary>The places of the fixed covariates among the variables.</summary>
    public int[] FixedCovariates =>
        [
            .. Table
                .Parameters.Where(row => row.Exogenous)
                .Select(row => row.Lhs)
                .Distinct()
                .Select(name => Table.Observed.ToList().IndexOf(name)),
        ];

    /// <summary>Whether the model restricts or reports the means of continuous variables.</summary>
    public bool HasMeans =>
        Data.Scales.Count < Variables.Count
        && Table.Parameters.Any(row => row is { Op: Operator.Intercept, Hidden: false });

    /// <summary>The number of imputations, or 0.</summary>
    public int Imputations => Data.IsImputed ? Data.Samples.Length : 0;

    public bool PoolsEstimates => Data.IsImputed && Options.Pool != "moments";

    /// <summary>The same plan on one thread, for the body of a parallel loop.</summary>
    public Plan Serial => this with { Work = Work.Serial };

    /// <summary>The first stage of one imputation, or of the one data set.</summary>
    public FirstStage Stage(int imputation = 0) => Route.Stage(this, Data.Samples[imputation], Data.Places(imputation));

    /// <summary>Why matrices the size of the saturated information cannot be held, or null.</summary>
    public string? Shortfall(FirstStage stage) =>
        Options.Budget.Shortfall(
            stage.Saturated.Count > 0
                ? MomentLayout.Count(stage.Saturated[0].Data.Variables)
                : stage.Blocks[0].Vector.Length,
            SaturatedInformation.Matrices + (3 * (stage.Blocks.Count - 1))
        );
}
