using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Model;

internal enum MomentKind
{
    Threshold,
    Mean,
    Slope,
    Variance,
    Covariance,
}

/// <summary>A moment of the variable I. J is a threshold's number from 0, a covariate or the other variable.</summary>
internal readonly record struct MomentKey(MomentKind Kind, int I, int J);

/// <summary>
/// The moments of a model with ordinal variables, given its fixed covariates: thresholds, the means of continuous
/// variables, slopes on the covariates, the variances of continuous variables, and covariances. An ordinal variable's
/// latent response has mean 0 and variance 1.
/// </summary>
internal sealed class OrdinalLayout
{
    /// <summary>That of a table's variables.</summary>
    public OrdinalLayout(ParameterTable table)
    {
        var counts = table
            .Parameters.Where(row => row is { Op: Operator.Threshold, Group: 0 })
            .CountBy(row => row.Lhs)
            .ToDictionary();
        HashSet<string> given = [.. table.Parameters.Where(row => row.Exogenous).Select(row => row.Lhs)];
        Thresholds = [.. table.Observed.Select(name => counts.GetValueOrDefault(name))];
        int[] all = Vectors.Places(Thresholds.Length);
        (Covariates, Responses) = (
            Array.FindAll(all, i => given.Contains(table.Observed[i])),
            Array.FindAll(all, i => !given.Contains(table.Observed[i]))
        );
        (Ordinal, Continuous) = (Array.FindAll(Responses, IsOrdinal), Array.FindAll(Responses, i => !IsOrdinal(i)));
        Keys =
        [
            .. Ordinal.SelectMany(i =>
                Enumerable.Range(0, Thresholds[i]).Select(k => new MomentKey(MomentKind.Threshold, i, k))
            ),
            .. Continuous.Select(i => new MomentKey(MomentKind.Mean, i, i)),
            .. Responses.SelectMany(i => Covariates.Select(j => new MomentKey(MomentKind.Slope, i, j))),
            .. Continuous.Select(i => new MomentKey(MomentKind.Variance, i, i)),
            .. Responses.SelectMany(
                (i, at) => Responses.Skip(at + 1).Select(j => new MomentKey(MomentKind.Covariance, i, j))
            ),
        ];
    }

    /// <summary>Each variable's number of thresholds.</summary>
    public int[] Thresholds { get; }

    public int[] Covariates { get; }

    /// <summary>The other variables.</summary>
    public int[] Responses { get; }

    public int[] Ordinal { get; }

    public int[] Continuous { get; }

    public MomentKey[] Keys { get; }

    public bool IsOrdinal(int variable) => Thresholds[variable] > 0;

    /// <summary>The raw size of one standard unit of each moment.</summary>
    public double[] Sizes(double[] scale) => Array.ConvertAll(Keys, key => key.Kind switch
            {
                MomentKind.Threshold or MomentKind.Mean => scale[key.I],
                MomentKind.Slope => scale[key.I] / scale[key.J],
                _ => scale[key.I] * scale[key.J],
            });

    /// <summary>The slopes of all variables on the covariates, in the covariates' own columns.</summary>
    public Matrix Slopes(Matrix covariance)
    {
        var slopes = new Matrix(covariance.Rows, covariance.Rows);
        if (Covariates.Length > 0)
        {
            slopes.AddAt(
                Vectors.Places(covariance.Rows),
                Covariates,
                Product.Of(covariance.Pick(Covariates).T, Precision(covariance))
            );
        }

        return slopes;
    }

    /// <summary>The inverse of the covariates' own covariance.</summary>
    public Matrix Precision(Matrix covariance) =>
        Elimination.SymmetricInverse(covariance.Select(Covariates))
        ?? Matrix.Identity(Covariates.Length).Scale(double.NaN);

    /// <summary>I − Π, which takes the variables to their residuals given the covariates; null without any.</summary>
    public Matrix? Residuals(Matrix covariance) =>
        Covariates.Length == 0 ? null : Matrix.Identity(covariance.Rows).Add(Slopes(covariance), -1);

    /// <summary>A vector's means, slopes and covariances. The diagonal cells that it lacks are 1.</summary>
    public (double[] Means, Matrix Slopes, Matrix Covariance) Unpack(double[] vector)
    {
        int p = Thresholds.Length;
        (double[] means, Matrix slopes, Matrix covariance) = (new double[p], Matrix.Identity(p), Matrix.Identity(p));
        foreach (
            ((MomentKind kind, int i, int j), double value) in Keys.Zip(vector)
                .Where(moment => moment.First.Kind != MomentKind.Threshold)
        )
        {
            (
                kind == MomentKind.Mean
                    ? ref means[i]
                    : ref kind == MomentKind.Slope ? ref slopes[i, j] : ref covariance[i, j]
            ) = value;
        }

        return (means, slopes, covariance.Mirror());
    }
}
