using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using NativeSem.Numerics;

namespace NativeSem.Tests;

public sealed class KernelTests
{
    private const string Seed = "0N0XIzNsQ0O2";

    [Fact]
    public void Products_of_any_shape_and_view_equal_MathNet_and_touch_nothing_else() =>
        Gen.Select(Gen.Int[1, 45], Gen.Int[1, 45], Gen.Int[1, 45], Gen.Int[0, 3], Gen.Int[0, 130])
            .Sample(
                (m, n, k, flags, margin) =>
                {
                    Operand a = Factor(m, k, flags % 2 == 1, margin),
                        b = Factor(k, n, flags > 1, margin);
                    Matrix whole = Random(m + 2, n + 3);
                    Matrix<double> expected = Literal.Of(whole);
                    expected.SetSubMatrix(1, 2, expected.SubMatrix(1, m, 2, n) - (0.5 * Dense(a) * Dense(b)));
                    Product.Add(whole.Block(1, 2, m, n), -0.5, a, b);
                    Literal.Near(expected, Literal.Of(whole), 1e-14);
                },
                seed: Seed,
                iter: 300,
                threads: 1
            );

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(97)]
    [InlineData(419)]
    public void Rank_updates_factors_and_inverses_equal_MathNet(int n)
    {
        Matrix rows = Random(n + 300, n),
            a = Product.Symmetric(rows.T, rows),
            b = Random(n, 5);
        Matrix<double> dense = Literal.Of(rows).TransposeThisAndMultiply(Literal.Of(rows));
        Literal.Near(dense, Literal.Of(a), 1e-14);
        Cholesky factor = Cholesky.Try(a)!;
        Literal.Near(dense.Cholesky().Factor.Transpose(), Literal.Of(factor.Upper()), 1e-13);
        Assert.Equal(dense.Cholesky().DeterminantLn, factor.LogDeterminant, 1e-9);
        Literal.Near(dense.Inverse() * n, Literal.Of(factor.Inverse()) * n, 1e-12);
        Literal.Near(dense.Cholesky().Factor.Solve(Literal.Of(b)), Literal.Of(factor.Whiten(b.Copy())), 1e-12);
        Literal.Near([.. dense.Solve(Literal.Of(a.Diagonal()))], factor.Solve(a.Diagonal()), 1e-11);
    }

    [Theory]
    [InlineData(33)]
    [InlineData(801)]
    public void Adding_the_transpose_in_place_equals_MathNet(int n)
    {
        Matrix a = Random(n, n);
        Literal.Near(Literal.Of(a) + Literal.Of(a).Transpose(), Literal.Of(a.Copy().AddTranspose(new Work(2))), 0);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(19)]
    public void A_product_with_a_sparse_factor_equals_MathNet(int spacing)
    {
        Matrix dense = Random(40, 70),
            b = Random(70, 33),
            a = Matrix.Of(40, 70, (i, j) => (i + j) % spacing == 0 ? dense[i, j] : 0);
        Literal.Near(Literal.Of(a) * Literal.Of(b), Literal.Of(Product.OfSparse(a, b)), 1e-14);
    }

    [Fact]
    public void Threads_do_not_change_a_bit()
    {
        Matrix rows = Random(900, 800);
        double[] Inverse(Work work) =>
            [.. Literal.Of(Cholesky.Try(Product.Symmetric(rows.T, rows, work), work: work)!.Inverse(work)).Enumerate()];
        Assert.Equal(Inverse(new Work(1)), Inverse(new Work(3)));
    }

    [Fact]
    public void An_indefinite_matrix_has_an_inverse_but_no_factor()
    {
        Matrix a = Random(20, 20).Mirror();
        Assert.Null(Cholesky.Try(a));
        Literal.Near(Literal.Of(a).Inverse(), Literal.Of(Elimination.SymmetricInverse(a)!), 1e-10);
    }

    [Fact]
    public void Dependencies_name_the_columns_that_are_combinations()
    {
        Matrix rows = Random(30, 6);
        Matrix tied = Matrix.Of(30, 6, (i, j) => j == 4 ? rows[i, 1] - rows[i, 2] : rows[i, j] * Math.Pow(100, j));
        Assert.Equal([1, 2, 4], Assert.Single(Elimination.Dependencies(Product.Symmetric(tied.T, tied), 1e-10)));
    }

    [Fact]
    public void A_null_space_has_the_dimension_that_the_rank_leaves()
    {
        Matrix a = Product.Of(Random(4, 2), Random(2, 7)),
            basis = Elimination.NullSpace(a, Vectors.Filled(7, 1));
        Assert.Equal(5, Literal.Of(basis).Rank());
        Assert.InRange(Literal.Of(Product.Of(a, basis.T)).FrobeniusNorm(), 0, 1e-12);
    }

    // From R: pchisq(x, df, ncp).
    [Theory]
    [InlineData(3, 1, 0.5, 0.839944426939826)]
    [InlineData(360.865, 34, 300, 0.778291741022708)]
    [InlineData(5000, 2000, 2900, 0.789096366347307)]
    [InlineData(40, 24, 0, 0.97861317841272)]
    public void The_noncentral_chi_square_and_its_inverse_equal_R(double x, double df, double ncp, double probability)
    {
        Assert.Equal(probability, Distributions.NoncentralChiSquareCdf(x, df, ncp), 1e-9);
        Assert.Equal(ncp, Distributions.Noncentrality(x, df, probability), 1e-5);
    }

    // From R: qt(0.975, df).
    [Theory]
    [InlineData(1, 12.7062047361747)]
    [InlineData(9.5, 2.24413746149229)]
    [InlineData(1e6, 1.95996635681411)]
    public void Critical_values_equal_R(double df, double expected) =>
        Assert.Equal(expected, Distributions.Critical(0.95, df), 1e-7);

    private static Matrix Random(int rows, int columns)
    {
        var random = new Random((1000 * rows) + columns);
        return Matrix.Of(rows, columns, (_, _) => random.NextDouble() - 0.5);
    }

    private static Operand Factor(int rows, int columns, bool transposed, int margin) =>
        transposed
            ? Random(columns + 1, rows + margin).Block(1, margin, columns, rows).T
            : Random(rows + 1, columns + margin).Block(1, margin, rows, columns);

    private static Matrix<double> Dense(Operand a) =>
        a.Transposed ? Literal.Of(a.Matrix).Transpose() : Literal.Of(a.Matrix);
}
