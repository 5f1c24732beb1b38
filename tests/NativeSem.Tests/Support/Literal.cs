using MathNet.Numerics.LinearAlgebra;
using Dense = MathNet.Numerics.LinearAlgebra.Matrix<double>;
using Ours = NativeSem.Numerics.Matrix;

namespace NativeSem.Tests;

/// <summary>The textbook formulas, row by row with Kronecker products, in MathNet. β = (μ, vech Σ).</summary>
internal static class Literal
{
    public static Dense Of(Ours matrix) => Dense.Build.Dense(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    public static Vector<double> Of(double[] values) => Vector<double>.Build.DenseOfArray(values);

    public static double[][] Rows(Table data) =>
        [.. Enumerable.Range(0, data.Rows).Select(row => data.Columns.Select(column => column[row]).ToArray())];

    public static void Near(Dense expected, Dense actual, double tolerance) =>
        Assert.InRange((expected - actual).FrobeniusNorm(), 0, tolerance * Math.Max(1, expected.FrobeniusNorm()));

    public static void Near(double[] expected, double[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair =>
            Assert.Equal(
                pair.First,
                pair.Second,
                tolerance * Math.Max(1, Math.Abs(pair.First) is double size && double.IsFinite(size) ? size : 1)
            )
        );
    }

    /// <summary>Central differences of a function: a row for each argument.</summary>
    public static Dense Differences(Func<double[], double[]> function, double[] at, int count, double step = 1e-5) =>
        Dense.Build.DenseOfRowVectors(
            Enumerable
                .Range(0, count)
                .Select(i =>
                    (
                        Of(function([.. at.Select((x, j) => j == i ? x + step : x)]))
                        - Of(function([.. at.Select((x, j) => j == i ? x - step : x)]))
                    ) / (2 * step)
                )
        );

    public static double LogLikelihood(double[][] rows, Vector<double> mean, Dense cov) =>
        rows.Sum(row =>
        {
            (Dense inverse, Vector<double> e, double logDeterminant) = Observed(row, mean, cov);
            return -((row.Count(double.IsFinite) * Math.Log(2 * Math.PI)) + logDeterminant + (e * inverse * e)) / 2;
        });

    /// <summary>One plain EM step, by regressing each row's missing values on its observed ones.</summary>
    public static (Vector<double> Mean, Dense Cov) Step(double[][] rows, Vector<double> mean, Dense cov)
    {
        (Vector<double> sum, Dense products) = (0 * mean, 0 * cov);
        foreach (double[] row in rows)
        {
            (Dense inverse, Vector<double> e, _) = Observed(row, mean, cov);
            Vector<double> completed = mean + (cov * inverse * e);
            (sum, products) = (
                sum + completed,
                products + completed.OuterProduct(completed) + cov - (cov * inverse * cov)
            );
        }

        return (sum / rows.Length, (products / rows.Length) - (sum.OuterProduct(sum) / rows.Length / rows.Length));
    }

    /// <summary>The observed or expected information per row.</summary>
    public static Dense Information(double[][] rows, Vector<double> mean, Dense cov, bool expected = false) =>
        rows.Select(row => Observed(row, mean, cov))
            .Select(row =>
                Form(
                    row.Inverse,
                    expected ? 0 * mean : row.Residual,
                    expected ? cov : row.Residual.OuterProduct(row.Residual)
                )
            )
            .Aggregate((a, b) => a + b) / rows.Length;

    /// <summary>The observed information of complete data with the given moments.</summary>
    public static Dense Complete(Vector<double> mean, Dense cov, Vector<double> dataMean, Dense dataCov) =>
        Form(cov.Inverse(), dataMean - mean, dataCov + (dataMean - mean).OuterProduct(dataMean - mean));

    public static Dense FirstOrder(double[][] rows, Vector<double> mean, Dense cov)
    {
        Dense duplication = Duplication(mean.Count),
            scores = Dense.Build.DenseOfRowArrays(
                rows.Select(row =>
                {
                    (Dense inverse, Vector<double> e, _) = Observed(row, mean, cov);
                    Vector<double> u = inverse * e;
                    return (double[])
                        [.. u, .. Of((u.OuterProduct(u) - inverse).ToColumnMajorArray()) * duplication / 2];
                })
            );
        return scores.TransposeThisAndMultiply(scores) / rows.Length;
    }

    /// <summary>U(W) = W − WΔ(Δ′WΔ)⁻¹Δ′W.</summary>
    public static Dense Residual(Dense weight, Dense delta) =>
        weight - (weight * delta * (delta.Transpose() * weight * delta).Inverse() * delta.Transpose() * weight);

    private static Dense Form(Dense k, Vector<double> residual, Dense scatter)
    {
        Dense duplication = Duplication(k.RowCount),
            cross = (k * residual).ToRowMatrix().KroneckerProduct(k) * duplication;
        Dense covariances = duplication.Transpose() * ((k * scatter * k) - (k / 2)).KroneckerProduct(k) * duplication;
        return Dense.Build.DenseOfMatrixArray(
            new[,]
            {
                { k, cross },
                { cross.Transpose(), covariances },
            }
        );
    }

    private static Dense Duplication(int p)
    {
        (int A, int B)[] pairs =
        [
            .. from a in Enumerable.Range(0, p) from b in Enumerable.Range(a, p - a) select (a, b),
        ];
        return Dense.Build.Dense(p * p, pairs.Length, (cell, k) =>
            pairs[k] == (Math.Min(cell / p, cell % p), Math.Max(cell / p, cell % p)) ? 1 : 0
        );
    }

    // The inverse of Σ's observed block and the row's residual, both padded with zeros.
    private static (Dense Inverse, Vector<double> Residual, double LogDeterminant) Observed(
        double[] row,
        Vector<double> mean,
        Dense cov
    )
    {
        Dense padded = cov.MapIndexed((i, j, cell) => double.IsNaN(row[i] + row[j]) ? (i == j ? 1 : 0) : cell);
        return (
            padded.Inverse().MapIndexed((i, j, cell) => double.IsNaN(row[i] + row[j]) ? 0 : cell),
            mean.MapIndexed((i, value) => double.IsNaN(row[i]) ? 0 : row[i] - value),
            padded.Cholesky().DeterminantLn
        );
    }
}
