using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>One row of a parameter table that is a cell of the model. Groups count from 0.</summary>
internal sealed record Parameter(string Lhs, Operator Op, string Rhs, int Group)
{
    public bool Free { get; init; }

    /// <summary>The fixed value, or the start of a free parameter. NaN leaves it to the data.</summary>
    public double Value { get; init; } = double.NaN;

    public string Label { get; init; } = "";

    /// <summary>Whether the user wrote the row, rather than a default adding it.</summary>
    public bool User { get; init; }

    /// <summary>A moment of the fixed covariates: not free, and taken from the data.</summary>
    public bool Exogenous { get; init; }

    /// <summary>A row that estimation needs and reports leave out, such as a saturated correlate.</summary>
    public bool Hidden { get; init; }

    /// <summary>A scale in the theta parameterisation, where it is no parameter.</summary>
    public bool FollowsVariance { get; init; }

    public double Lower { get; init; } = double.NegativeInfinity;

    public double Upper { get; init; } = double.PositiveInfinity;

    public Cell Cell => new(Lhs, Op, Rhs);

    public bool IsBounded => Free && (double.IsFinite(Lower) || double.IsFinite(Upper));

    public bool IsVariance => Op == Operator.Covariance && Lhs == Rhs;

    /// <summary>lavaan's name for the row when it has no label: "f=~x2", "x1~1", "x1~~x1.g2".</summary>
    public string PlainName => Group == 0 ? Cell.ToString() : $"{Cell}.g{Group + 1}";
}
