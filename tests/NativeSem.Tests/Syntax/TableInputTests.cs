using NativeSem.Model;

namespace NativeSem.Tests.Syntax;

public sealed class TableInputTests
{
    private const string Minimal = "lhs,op,rhs,free\ny,~,x,1\ny,~,z,1\ny,~~,y,1\nx,~~,x,1\nz,~~,z,1\nx,~~,z,0";

    [Theory]
    [InlineData("1")]
    [InlineData("TRUE")]
    public void A_column_of_yes_and_no_makes_no_equalities(string yes)
    {
        ParameterTable table = Read(Minimal.Replace("1", yes));
        Assert.Equal([0, 1, 2, 3, 4, -1], table.Coordinate);
        Assert.Equal(0, table.Row("x~~z").Value);
    }

    [Theory]
    [InlineData("lhs,op,rhs,free\nf,=~,x,1\nf,=~,y,1\nf,=~,z,2")]
    [InlineData("lhs,op,rhs,free,label\nf,=~,x,1,a\nf,=~,y,2,a\nf,=~,z,3,")]
    [InlineData("lhs,op,rhs,free,label\na,==,b,0,\nf,=~,x,1,a\nf,=~,y,2,b\nf,=~,z,3,NA")]
    [InlineData("lhs,op,rhs,free,plabel\nf,=~,x,1,.p3.\nf,=~,y,2,.p7.\nf,=~,z,3,.p1.\n.p7.,==,.p3.,0,")]
    public void Equalities_come_from_free_numbers_labels_or_plabels(string csv)
    {
        Assert.Equal([0, 0, 1], Read(csv).Coordinate);
        Assert.Equal([0, 0, 1], Read(Read(csv, new() { Means = true }).Written().ToCsv()).Coordinate[..3]);
    }

    [Fact]
    public void The_order_of_rows_and_the_kind_of_text_columns_do_not_matter()
    {
        ModelDefaults defaults = ModelCases.TwoGroups with { GroupEqual = ["loadings", "intercepts"] };
        ParameterTable model = Models.Expand(ModelCases.Mimic, defaults);
        Table table = model.Written();
        Table reversed = new(
            "model",
            [
                .. table.Columns.Select(column =>
                    column with
                    {
                        Values = Enumerable.Reverse(column.Values.ToArray()).ToArray(),
                        Kind = column.IsCoded ? ColumnKind.Factor : column.Kind,
                    }
                ),
            ]
        );
        ParameterTable read = ModelSource.FromTable(reversed).Expand(defaults);
        Assert.Equal(model.CoordinateCount, read.CoordinateCount);
        Assert.Equal(read.CoordinateOf("g=~x5"), read.CoordinateOf("g=~x5.g2"));
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public void Intercepts_are_added_and_covariates_freed_on_request(bool growth, bool fixedX)
    {
        var source = ModelSource.FromTable(Models.Expand(ModelCases.Mimic).Written());
        var defaults = new ModelDefaults
        {
            Type = growth ? ModelType.Growth : ModelType.Sem,
            FixedX = fixedX,
            Means = true,
        };
        Assert.True(source is { IsTable: true, GroupCount: 1, HasIntercepts: false, HasFreeCovariates: false });
        Assert.Equal(Models.Expand(ModelCases.Mimic, defaults).Describe(), source.Expand(defaults).Describe());
    }

    [Fact]
    public void Free_covariates_stay_free_and_get_free_means()
    {
        var source = ModelSource.FromTable(Models.Expand("y ~ x", new() { FixedX = false }).Written());
        Assert.True(source.HasFreeCovariates);
        Assert.All(source.Expand(new() { Means = true }).Parameters, row => Assert.True(row.Free));
    }

    [Theory]
    [InlineData("lhs,op,rhs\nf,=~,x", "no column 'free'")]
    [InlineData("lhs,op,rhs,free", "no observed variables")]
    [InlineData("lhs,op,rhs,free\nf,<~,x,1", "Row 1 of the parameter table: the operator '<~'")]
    [InlineData("lhs,op,rhs,free,level\nf,=~,x,1,1\nf,=~,x,2,2\nf,=~,x,3,3", "more than two levels")]
    [InlineData("lhs,op,rhs,free,efa\nf,=~,x,1,block", "efa()")]
    [InlineData("lhs,op,rhs,free\nf,=~,,1", "'rhs' is empty")]
    [InlineData("lhs,op,rhs,free\nf,=~,x,0", "has no value")]
    [InlineData("lhs,op,rhs,free\nf,=~,x,-1", "'free' must be")]
    [InlineData("lhs,op,rhs,free\nf,=~,x,yes", "must hold numbers")]
    [InlineData("lhs,op,rhs,free\nx,~~,y,1\ny,~~,x,2", "duplicate of row 1")]
    [InlineData("lhs,op,rhs,free\ny,~,x,1\ny,~~,y,2", "no variance for 'x'")]
    [InlineData("lhs,op,rhs,free,group\nf,=~,x,1,1\nf,=~,y,2,2", "Group 1 of the parameter table has no row for 'y'")]
    [InlineData("lhs,op,rhs,free,group\nf,=~,x,1,a\nf,=~,x,2,b", "has 2 groups, but the data have 1")]
    [InlineData("lhs,op,rhs,free,exo\nf,=~,x,1,0\nx,~~,x,0,1", "exo = 1")]
    [InlineData("lhs,op,rhs,free,lower,upper\nf,=~,x,1,2,1", "bound")]
    [InlineData("lhs,op,rhs,free\nf,=~,x,1\nx,|,t1,2", "ordinal")]
    [InlineData("lhs,op,rhs,free\nf,=~,x,1\nd,:=,2*,0", "rhs in row 2 of the parameter table")]
    [InlineData("lhs,op,rhs,free\nf,=~,x,1\nf,=~,y,2\n.p1.,==,.p2.,0", "no row has the plabel '.p1.'")]
    [InlineData("lhs,op,rhs,free,plabel\nf,=~,x,1,.p1.\nf,=~,y,2,.p1.", "twice")]
    [InlineData("lhs,op,rhs,free,plabel\nf,=~,x,1,.p1.\nf,=~,y,1,.p2.\nf,=~,z,2,.p3.", "both have free = 1")]
    public void A_faulty_table_is_refused(string csv, string cause) =>
        Assert.Contains(cause, Assert.Throws<SemException>(() => Read(csv)).Message);

    [Fact]
    public void Options_that_a_table_does_not_embody_are_refused()
    {
        var source = ModelSource.FromTable(Models.Expand(ModelCases.Three, ModelCases.TwoGroups).Written());
        string Refusal(ModelDefaults defaults) => Assert.Throws<SemException>(() => source.Expand(defaults)).Message;
        Assert.Contains("std.lv", Refusal(ModelCases.TwoGroups with { StdLv = true }));
        Assert.Contains("orthogonal", Refusal(ModelCases.TwoGroups with { Orthogonal = true }));
        Assert.Contains("group.equal", Refusal(ModelCases.TwoGroups with { GroupEqual = ["loadings"] }));
        Assert.Contains(
            "thresholds",
            Refusal(ModelCases.TwoGroups with { Thresholds = new Dictionary<string, int> { ["x1"] = 2 } })
        );
    }

    private static ParameterTable Read(string csv, ModelDefaults? defaults = null) =>
        ModelSource.FromTable(Models.FromCsv(csv)).Expand(defaults ?? new());
}
