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
    private const int MostExactColumns = 80;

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
        Data.Ordinal.Count < Variables.Count
        && Table.Parameters.Any(row => row is { Op: Operator.Intercept, Hidden: false });

    /// <summary>The number of imputations, or 0.</summary>
    public int Imputations => Data.IsImputed ? Data.Samples.Length : 0;

    public bool PoolsEstimates => Data.IsImputed && Options.Pool != "moments";

    /// <summary>The same plan on one thread, for the body of a parallel loop.</summary>
    public Plan Serial => this with { Work = Work.Serial };

    /// <summary>The first stage of one imputation, or of the one data set.</summary>
    public FirstStage Stage(int imputation = 0) => Route.Stage(this, Data.Samples[imputation], Data.Places(imputation));

    /// <summary>
    /// Whether the saturated information of so many columns is solved with by conjugate gradients, and never formed.
    /// Two stages need a solve for each of the model's moments, which pays only if those are few.
    /// </summary>
    public bool Iterates(int columns) =>
        Options.Traces is null
            ? !Options.Design.IsGiven
                && columns > MostExactColumns
                && (Route.IsLikelihood || 2 * Variables.Count <= columns)
            : Options.Traces == "probed";

    /// <summary>Why each group's Γ and what leads to it cannot be held, or null.</summary>
    public string? Shortfall(FirstStage stage) =>
        InformationShortfall(stage)
        ?? Options.Budget.Shortfall(
            stage.Blocks[0].Vector.Length,
            DenseInformation.Matrices + (3 * (stage.Blocks.Count - 1))
        );

    /// <summary>Why the saturated information cannot be used within the memory, or null.</summary>
    public string? InformationShortfall(FirstStage stage)
    {
        const int Vectors = 200;
        int columns = stage.Saturated.Count == 0 ? 0 : stage.Saturated[0].Data.Variables,
            size = MomentLayout.Count(columns);
        return Iterates(columns)
            ? Options.Budget.Shortfall(
                size,
                Vectors + (Route.IsLikelihood ? 0 : (2 + stage.Blocks.Count) * stage.Blocks[0].Vector.Length),
                1
            )
            : Options.Budget.Shortfall(
                size,
                DenseInformation.Matrices * (Route.IsLikelihood ? 1 : (1 + stage.Blocks.Count) / 2.0)
            );
    }
}
