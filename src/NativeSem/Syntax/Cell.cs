using System.Globalization;

namespace NativeSem.Syntax;

/// <summary>What names a parameter within a group.</summary>
internal readonly record struct Cell(string Lhs, Operator Op, string Rhs)
{
    /// <summary>One spelling for each parameter: a ~~ b is b ~~ a, and f =~ x is x ~ f.</summary>
    public Cell Key =>
        Op switch
        {
            Operator.Loading => new(Rhs, Operator.Regression, Lhs),
            Operator.Covariance when string.CompareOrdinal(Lhs, Rhs) > 0 => new(Rhs, Op, Lhs),
            _ => this,
        };

    /// <summary>The k of a threshold "tk", or 0 if the right side is not of that form.</summary>
    public int ThresholdNumber =>
        Rhs is ['t', not '0', ..]
        && int.TryParse(Rhs.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? number
            : 0;

    /// <summary>Why no model can have this cell, or null if one can.</summary>
    public string? Fault(bool fixedToZero) =>
        Op switch
        {
            Operator.Regression when Lhs == Rhs => $"'{Lhs}' cannot be regressed on itself. Remove it from the right.",
            Operator.Loading when Lhs == Rhs && !fixedToZero =>
                $"'{Lhs}' cannot be its own indicator. Give the factor a name that is not one of its indicators.",
            Operator.Scale when Lhs != Rhs => $"a scale has the same variable on both sides. Write {Lhs} ~*~ {Lhs}.",
            Operator.Threshold when ThresholdNumber is 0 or > ModelLimits.Thresholds =>
                $"'{Rhs}' is not a threshold. Name them t1, t2 and so on, up to the limit of "
                    + $"t{ModelLimits.Thresholds}.",
            _ => null,
        };

    public override string ToString() => $"{Lhs}{Op.Symbol()}{Rhs}";
}
