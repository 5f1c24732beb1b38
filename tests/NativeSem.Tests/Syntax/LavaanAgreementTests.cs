using NativeSem.Model;

namespace NativeSem.Tests.Syntax;

public sealed class LavaanAgreementTests(LavaanTables lavaan) : IClassFixture<LavaanTables>
{
    public static TheoryData<int> Cases => [.. Enumerable.Range(0, ModelCases.All.Count)];

    public static TheoryData<int> FittedCases =>
        [.. Enumerable.Range(0, ModelCases.All.Count).Where(id => ModelCases.All[id].Fits)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void Syntax_expands_to_the_table_of_lavaanify(int id)
    {
        (string syntax, ModelDefaults defaults, _) = ModelCases.All[id];
        ParameterTable ours = Models.Expand(syntax, defaults);
        string[] expected = Lines(lavaan.Read(id, "csv"));
        string[] actual = Lines(ours.Written());
        Assert.True(
            expected.SequenceEqual(actual),
            $"{syntax}\nOnly lavaan: {string.Join("; ", expected.Except(actual))}"
                + $"\nOnly we: {string.Join("; ", actual.Except(expected))}"
        );
        Assert.Equal(
            lavaan.Names(id),
            new[] { ours.Observed, ours.Latent, ours.Covariates }.Select(names => string.Join(' ', names))
        );
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_table_of_lavaanify_or_our_own_gives_the_model_of_its_syntax(int id)
    {
        (string syntax, ModelDefaults defaults, _) = ModelCases.All[id];
        ParameterTable ours = Models.Expand(syntax, defaults);
        Table[] tables = [lavaan.Read(id, "csv"), ours.Written(), Models.FromCsv(ours.Written().ToCsv())];
        foreach (Table table in tables)
        {
            Assert.Equal(ours.Describe(), ModelSource.FromTable(table).Expand(defaults).Describe());
        }
    }

    [Theory]
    [MemberData(nameof(FittedCases))]
    public void A_fitted_table_gives_the_model_of_its_syntax_and_starts_at_its_estimates(int id)
    {
        (string syntax, ModelDefaults defaults, _) = ModelCases.All[id];
        Table fitted = lavaan.Read(id, "fitted");
        ParameterTable read = ModelSource.FromTable(fitted).Expand(defaults);
        Assert.Equal(Models.Expand(syntax, defaults).Describe(), read.Describe());
        Assert.All(read.Parameters.Index().Where(row => row.Item.Free), row =>
            Assert.Equal(fitted["est"][row.Index], row.Item.Value)
        );
    }

    [Theory]
    [MemberData(nameof(FittedCases))]
    public void Lavaan_fits_our_table_as_it_fits_the_syntax(int id)
    {
        Table fits = lavaan.Read(id, "fit");
        Assert.Equal(fits["df"][0], fits["df"][1]);
        Assert.Equal(fits["chisq"][0], fits["chisq"][1], 1e-3);
    }

    /// <summary>The rows in order, except lavaan's derived == rows, whose order carries no meaning.</summary>
    private static string[] Lines(Table table)
    {
        string[] columns = ["lhs", "op", "rhs", "user", "block", "group", "free", "ustart", "exo", "label", "plabel"];
        ILookup<bool, string> lines = Enumerable
            .Range(0, table.Rows)
            .ToLookup(
                row => table["user"][row] == 2,
                row => string.Join(' ', columns.Select(name => table[name].Text(row)))
            );
        return [.. lines[false], .. lines[true].Order()];
    }
}
