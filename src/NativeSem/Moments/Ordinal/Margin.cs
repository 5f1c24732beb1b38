using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// One variable's regression on the covariates in one sample: a probit regression with thresholds, or a linear one. Its
/// parameters are the thresholds or the mean, then the slopes, then a continuous variable's variance.
/// </summary>
internal sealed class Margin
{
    /// <summary>Stands for an infinite bound: its density and tail are 0 exactly.</summary>
    public const double Far = 40;

    private readonly Matrix x;
    private readonly byte[]? categories;
    private readonly int locations;

    /// <param name="name">The variable.</param>
    /// <param name="values">Its values in standard units, if it is continuous.</param>
    /// <param name="item">Its responses, if it is ordinal.</param>
    /// <param name="covariates">A row for each, centred.</param>
    /// <param name="weights">The sampling weights of the rows, if they differ.</param>
    /// <param name="where">The sample, for messages.</param>
    /// <param name="observed">Whether a continuous variable's influences use the observed information.</param>
    public Margin(
        string name,
        double[] values,
        OrdinalItem? item,
        Matrix covariates,
        double[]? weights,
        string where,
        bool observed
    )
    {
        (Name, x, categories, locations) = (name, covariates, item?.Categories, item is null ? 1 : item.Count - 1);
        int padded = Vectors.Padded(Rows);
        (Upper, Lower, Mass) = (
            Vectors.Filled(padded, item is null ? 0 : Far),
            Vectors.Filled(padded, -Far),
            new double[padded]
        );
        (UpperDensity, LowerDensity) = (new double[padded], new double[padded]);
        Seen = Array.ConvertAll(values, value => !double.IsNaN(value));
        SeenRows = Array.FindAll(Vectors.Places(Rows), row => Seen[row]);
        Weights = new double[padded];
        foreach (int row in SeenRows)
        {
            Weights[row] = weights?[row] ?? 1;
        }

        Parameters = (item is null ? Linear(values) : Probit(item)) ?? throw Separated(where);

        (double[] byUpper, double[] byLower) = Scores();
        Residuals = [.. byUpper.Zip(byLower, (upper, lower) => -upper - lower)];
        var scores = new Matrix(Parameters.Length, Rows);
        for (int row = 0; row < Rows; row++)
        {
            Add(ref scores[0, row], scores.Stride, row, Seen[row] ? 1 : 0, byUpper[row], byLower[row]);
        }

        // In Muthén (1984) the information is the cross-product of the scores.
        UsesHessian = observed && !IsOrdinal;
        Matrix information = UsesHessian ? LinearInformation() : Product.Symmetric(Weighted(scores), scores.T);
        Influence = Product.Of(Cholesky.Try(information, 1e-12)?.Inverse() ?? throw Separated(where), scores);
    }

    /// <summary>Whether its influences, and those of its correlations, hold without normality.</summary>
    public bool UsesHessian { get; }

    public string Name { get; }

    public bool IsOrdinal => categories is not null;

    public int Rows => x.Columns;

    public bool[] Seen { get; }

    public int[] SeenRows { get; }

    /// <summary>Each row's sampling weight, or 0 if it is missing.</summary>
    public double[] Weights { get; }

    /// <summary>For each row, the upper bound of its standardised residual; if continuous, that residual.</summary>
    public double[] Upper { get; }

    public double[] Lower { get; }

    /// <summary>The probability between the bounds.</summary>
    public double[] Mass { get; }

    public double[] UpperDensity { get; }

    public double[] LowerDensity { get; }

    /// <summary>Each row's expected residual.</summary>
    public double[] Residuals { get; }

    public double[] Parameters { get; }

    /// <summary>What each row (columns) adds to the error of each parameter (rows).</summary>
    public Matrix Influence { get; }

    public double Variance => IsOrdinal ? 1 : Parameters[^1];

    /// <summary>The normal probability between two bounds, from the tail that keeps its digits.</summary>
    public static double Between(double lower, double upper) =>
        lower + upper > 0 ? Tail(-lower) - Tail(-upper) : Tail(upper) - Tail(lower);

    public static double Density(double z) => Math.Abs(z) >= Far ? 0 : Distributions.NormalDensity(z);

    public static Vector<double> Density(Vector<double> z) => Vector.Exp(z * z * -0.5) * (1 / Math.Sqrt(2 * Math.PI));

    /// <summary>
    /// The weighted sum of the gradients of rows' log-likelihoods, given their derivatives in the two bounds.
    /// </summary>
    public double[] Gradient(double[] weights, double[] byUpper, double[] byLower)
    {
        (double[] sum, double[] shifts) = (new double[locations + x.Rows + (IsOrdinal ? 0 : 1)], new double[Rows]);
        if (categories is null)
        {
            Vectors.Multiply(shifts, weights, byUpper);
            sum[^1] = -(Vectors.Dot(shifts, Upper) + weights.Sum()) / (2 * Variance);
            Vectors.Scale(shifts, -1 / Math.Sqrt(Variance));
            sum[0] = shifts.Sum();
        }
        else
        {
            // By category, with room for the infinite bounds and for missing responses.
            double[] bounds = new double[locations + 3];
            for (int row = 0; row < shifts.Length; row++)
            {
                (double upper, double lower) = (weights[row] * byUpper[row], weights[row] * byLower[row]);
                bounds[categories[row] + 1] += upper;
                bounds[categories[row]] += lower;
                shifts[row] = -upper - lower;
            }

            bounds.AsSpan(1, locations).CopyTo(sum);
        }

        x.Times(shifts).CopyTo(sum, locations);
        return sum;
    }

    private static double Tail(double z) =>
        z <= -Far ? 0
        : z >= Far ? 1
        : Distributions.NormalCdf(z);

    private Matrix Weighted(Matrix byRow)
    {
        var weighted = new Matrix(byRow.Rows, Rows);
        for (int k = 0; k < byRow.Rows; k++)
        {
            Vectors.Multiply(weighted.Row(k), byRow.Row(k), Weights.AsSpan(0, Rows));
        }

        return weighted;
    }

    private SemException Separated(string where) =>
        new(
            !IsOrdinal && x.Rows == 0
                ? $"'{Name}' has only two values{where}. Name it in 'ordered', or, if it only predicts, leave "
                    + "conditional.x true."
                : $"'{Name}' cannot be regressed on the covariates{where}: they predict it perfectly, or are collinear "
                    + "or constant in the rows that observe "
                    + $"it{(IsOrdinal ? "" : ", or it has only two values and should be named in 'ordered'")}. Merge "
                    + "rare categories, or leave a variable out."
        );

    private void Add(ref double first, int step, int row, double weight, double byUpper, double byLower)
    {
        if (weight == 0)
        {
            return;
        }

        double shift = -weight * (byUpper + byLower);
        if (categories is null)
        {
            first += shift /= Math.Sqrt(Variance);
            Unsafe.Add(ref first, (1 + x.Rows) * step) -= weight * ((byUpper * Upper[row]) + 1) / (2 * Variance);
        }
        else
        {
            Unsafe.Add(ref first, Math.Min(categories[row], locations - 1) * step) += weight * byUpper;
            Unsafe.Add(ref first, Math.Max(categories[row] - 1, 0) * step) += weight * byLower;
        }

        for (int k = 0; k < x.Rows; k++)
        {
            Unsafe.Add(ref first, (locations + k) * step) += shift * x[k, row];
        }
    }

    private (double[] ByUpper, double[] ByLower) Scores()
    {
        (double[] byUpper, double[] byLower) = (new double[Rows], new double[Rows]);
        for (int row = 0; row < Rows; row++)
        {
            (byUpper[row], byLower[row]) = IsOrdinal
                ? (UpperDensity[row] / Mass[row], -LowerDensity[row] / Mass[row])
                : (-Upper[row], 0);
        }

        return (byUpper, byLower);
    }

    private Matrix Design() => Matrix.Of(x.Rows + 1, Rows, (k, row) => !Seen[row] ? 0
            : k == 0 ? 1
            : x[k - 1, row]);

    private Matrix LinearInformation()
    {
        (Matrix design, Matrix information) = (Design(), new(x.Rows + 2, x.Rows + 2));
        Product.Symmetric(Weighted(design), design.T).Scale(1 / Variance).CopyTo(information.Corner(x.Rows + 1));
        information[x.Rows + 1, x.Rows + 1] = Weights.Sum() / (2 * Variance * Variance);
        return information;
    }

    private double[]? Linear(double[] values)
    {
        Matrix design = Design();
        double[] y = [.. values.Select(value => double.IsNaN(value) ? 0 : value)];
        Matrix weighted = Weighted(design);
        if (
            Cholesky.Try(Product.Symmetric(weighted, design.T), 1e-12)?.Solve(weighted.Times(y)) is not double[] weights
        )
        {
            return null;
        }

        double[] residuals = Vectors.Difference(y, design.Combine(weights));
        double variance = Vectors.Dot(residuals, Weighted(Matrix.OfRow(residuals)).Row(0)) / Weights.Sum();
        Vectors.Set(Upper.AsSpan(0, Rows), 1 / Math.Sqrt(variance), residuals);
        return variance > 1e-12 ? [.. weights, variance] : null;
    }

    // Newton's method; the log-likelihood is concave.
    private double[]? Probit(OrdinalItem item)
    {
        double[] theta = [.. item.Thresholds, .. new double[x.Rows]],
            weights = Weights[..Rows];
        double value = Place(theta);
        for (int round = 0; round < 50 && x.Rows > 0; round++)
        {
            (double[] byUpper, double[] byLower) = Scores();
            double[] gradient = Gradient(weights, byUpper, byLower);
            if (Cholesky.Try(Information(byUpper, byLower), 1e-12)?.Solve(gradient) is not double[] step)
            {
                return null;
            }

            (double[] start, double before) = (theta, value);
            for (double length = 1; length > 1e-9 && (length == 1 || !(value >= before - 1e-7)); length /= 2)
            {
                value = Place(theta = Vectors.Sum(start, length, step));
            }

            // Under perfect prediction the likelihood flattens while the steps stay long.
            if (Vectors.Dot(step, gradient) < 1e-7 && step.Max(Math.Abs) < 1e-3)
            {
                return theta;
            }
        }

        return x.Rows == 0 ? theta : null;
    }

    // Sets the bounds, and gives the log-likelihood.
    private double Place(double[] theta)
    {
        (double[] predictions, double sum) = (x.Combine(theta.AsSpan(locations)), 0);
        for (int row = 0; row < Rows; row++)
        {
            int category = categories![row];
            Upper[row] = category >= locations ? Far : theta[category] - predictions[row];
            Lower[row] = category == 0 || !Seen[row] ? -Far : theta[category - 1] - predictions[row];
        }

        for (int at = 0; at < Rows; at += Vector<double>.Count)
        {
            (Vector<double> lower, Vector<double> upper) = (new(Lower, at), new(Upper, at));
            Vector<double> log = TruncatedNormal.LogMass(lower, upper);
            Vector.Exp(log).CopyTo(Mass, at);
            Density(upper).CopyTo(UpperDensity, at);
            Density(lower).CopyTo(LowerDensity, at);
            sum += Vector.Dot(log, new Vector<double>(Weights, at));
        }

        return sum;
    }

    // Minus the Hessian. Its row for a parameter is a gradient again, of the scores' derivatives in that parameter.
    private Matrix Information(double[] byUpper, double[] byLower)
    {
        var information = new Matrix(locations + x.Rows + 2, locations + x.Rows + 2);
        (double[] ofUpper, double[] ofLower) = (new double[Rows], new double[Rows]);
        for (int row = 0; row < Rows; row++)
        {
            (double u, double l, int below) = (byUpper[row], byLower[row], Math.Min(categories![row], locations));
            double w = Weights[row];
            (double uu, double ul, double ll) = (w * u * (Upper[row] + u), w * u * l, w * l * (Lower[row] + l));
            (ofUpper[row], ofLower[row]) = (-uu - ul, -ul - ll);
            information[below, below] += ll;
            information[below + 1, below] += ul;
            information[below + 1, below + 1] += uu;
        }

        // The first and last bounds are infinite.
        information = information.Block(1, 1, locations + x.Rows, locations + x.Rows);
        for (int k = 0; k < x.Rows; k++)
        {
            Gradient([.. x.Row(k)], ofUpper, ofLower).CopyTo(information.Row(locations + k));
        }

        return information.Transpose();
    }
}
