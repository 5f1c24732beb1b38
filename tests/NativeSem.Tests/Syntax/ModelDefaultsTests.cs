using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Tests.Syntax;

/// <summary>Defaults that the installed lavaan cannot check: those of lavaan 0.7, our own, and refusals.</summary>
public sealed class ModelDefaultsTests
{
    private static readonly ModelDefaults Ordinal = ModelCases.TwoGroups with { Thresholds = ModelCases.Thresholds };

    /// <summary>The expected rows are from lavaan 0.7-2.</summary>
    [Theory]
    [InlineData("thresholds", "u1~*~u1 u2~*~u2 u1~1 u2~1 u4~1")]
    [InlineData("thresholds loadings", "u1~*~u1 u2~*~u2 u1~1 u2~1 u4~1")]
    [InlineData("thresholds loadings intercepts", "u1~*~u1 u2~*~u2 f~1")]
    public void Equal_thresholds_free_rows_of_later_groups(string equal, string freed)
    {
        ParameterTable table = Models.Expand("f =~ u1 + u2 + u4", Ordinal with { GroupEqual = equal.Split(' ') });
        Assert.Equal(
            freed.Split(' '),
            table
                .Parameters.Where(row => row is { Group: 1, Free: true } && !table.Row(row.Cell.ToString()).Free)
                .Select(row => row.Cell.ToString())
        );
        Assert.Equal(table.CoordinateOf("u2|t2"), table.CoordinateOf("u2|t2.g2"));
    }

    [Fact]
    public void A_label_in_one_group_exempts_a_parameter_from_group_equal()
    {
        ParameterTable table = Models.Expand(
            "f =~ x1 + c(k, NA)*x2 + x3",
            ModelCases.TwoGroups with
            {
                GroupEqual = ["loadings"],
            }
        );
        Assert.NotEqual(table.CoordinateOf("f=~x2"), table.CoordinateOf("f=~x2.g2"));
        Assert.Equal(table.CoordinateOf("f=~x3"), table.CoordinateOf("f=~x3.g2"));
    }

    [Fact]
    public void Group_partial_matches_any_spelling_of_a_parameter()
    {
        ParameterTable table = Models.Expand(
            ModelCases.Mimic,
            ModelCases.TwoGroups with
            {
                GroupEqual = ["loadings", "residual.covariances"],
                GroupPartial = ["x4 ~~ x1", "f =~ x2 + x3"],
            }
        );
        Assert.Equal(
            ["g=~x5", "g=~x6"],
            table.Parameters.Where(row => row is { Group: 0, Label: not "" }).Select(row => row.PlainName)
        );
    }

    [Fact]
    public void A_modelled_covariate_of_a_growth_model_keeps_its_mean()
    {
        ParameterTable table = Models.Expand(
            ModelCases.Growth + "\ni ~ x5",
            new() { Type = ModelType.Growth, FixedX = false }
        );
        Assert.True(table.Row("x5~1").Free);
        Assert.False(table.Row("x1~1").Free);
    }

    [Fact]
    public void Group_equal_does_not_overwrite_fixed_values() =>
        Assert.Contains(
            "fixed to different values",
            Models.Refusal("f =~ x1 + c(1, 2)*x2", ModelCases.TwoGroups with { GroupEqual = ["loadings"] })
        );

    [Fact]
    public void Equal_bounds_fix_a_parameter() =>
        Assert.True(Models.Expand("y ~ lower(2)*upper(2)*x").Row("y~x") is { Free: false, Value: 2 });

    [Theory]
    [InlineData(2, "loading", "", "Did you mean 'loadings'?")]
    [InlineData(2, "loadings", "f =~ x4", "'f=~x4' is not a parameter")]
    [InlineData(2, "loadings", "x2", "group.partial: this statement has no operator")]
    [InlineData(2, "loadings", "f =~ 1*x2", "no modifiers")]
    [InlineData(2, "loadings", "a == b", "expected a parameter")]
    [InlineData(1, "loadings", "", "two or more groups")]
    public void Group_options_that_mean_nothing_are_refused(int groups, string equal, string exempt, string cause) =>
        Assert.Contains(
            cause,
            Models.Refusal(
                ModelCases.Three,
                new()
                {
                    GroupCount = groups,
                    GroupEqual = [equal],
                    GroupPartial = [exempt],
                }
            )
        );

    [Theory]
    [InlineData("u4 | t2", "2 categories")]
    [InlineData("u1 ~~ NA*u1", "delta")]
    [InlineData("f ~*~ f", "ordinal")]
    public void Ordinal_rows_must_suit_the_data(string line, string cause) =>
        Assert.Contains(cause, Models.Refusal($"{ModelCases.Items}\n{line}", Ordinal));

    [Fact]
    public void A_source_lists_its_variables_before_expansion()
    {
        var source = ModelSource.FromSyntax("y ~ f + x + z\nf =~ u + v\nz ~ 1\nv | t1");
        Assert.Equal(
            ["u v y x z", "f", "x", "v"],
            new[] { source.Observed, source.Latent, source.Covariates, source.Thresholded }.Select(names =>
                string.Join(' ', names)
            )
        );
        Assert.True(source is { HasIntercepts: true, IsTable: false, GroupCount: 0 });
    }

    [Fact]
    public void Rows_are_named_as_in_lavaans_coef()
    {
        ParameterTable table = Models.Expand("y ~ c(a, b)*x + 1", ModelCases.TwoGroups);
        Assert.Equal(
            ["a", "y~1", "y~~y", "b", "y~1.g2", "y~~y.g2"],
            Enumerable.Range(0, table.Parameters.Count).Where(row => table.Parameters[row].Free).Select(table.NameOf)
        );
    }

    [Fact]
    public void Added_rows_bring_variables_and_hidden_ones_are_not_written()
    {
        ParameterTable table = Models.Expand("f =~ x1 + a*x2 + a*x3\nd := 2*a");
        ParameterTable wider = table.With([new("x1", Operator.Covariance, "z", 0) { Free = true, Hidden = true }]);
        Assert.Equal(["x1", "x2", "x3", "z"], wider.Observed);
        Assert.Equal([.. table.Coordinate, table.CoordinateCount], wider.Coordinate);
        Assert.Equal(table.Written().ToCsv(), wider.Written().ToCsv());
    }

    [Fact]
    public void Changed_rows_get_new_coordinates()
    {
        ParameterTable table = Models
            .Expand("y ~ x1 + a*x2 + a*x3")
            .Select(row => row.Rhs == "x1" ? row with { Free = false, Value = 0 } : row);
        Assert.Equal([-1, 0, 0, 1], table.Coordinate[..4]);
        Assert.Equal(
            table.Describe(),
            ParameterTable.Of(table.Parameters, table.Observed, table.Covariates, 1).Describe()
        );
    }
}
