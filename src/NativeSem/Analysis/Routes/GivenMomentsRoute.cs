using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>sample.cov, sample.mean and sample.nobs: complete rows, of which only the moments are known.</summary>
internal sealed record GivenMomentsRoute(Method Method) : CompleteRowsRoute(Method)
{
    public override string Setting => "sample.cov";

    public override string[] Estimators => ["ML", "GLS", "ULS"];

    public override (string[] Errors, string[] Tests) Offers =>
        ([IsEfficient ? "standard" : "robust.sem.nt"], ["standard"]);

    public override CheckedData Prepare(AskedModel model, CheckedData data, Work work)
    {
        FitOptions options = model.Options;
        if (options.Imputed || options.AllOrdered == true)
        {
            throw new SemException("Ordinal variables and imputations need rows of data, not sample.cov.");
        }

        MomentBlock[] blocks = Read(options, model.Source.Observed, data.Moments);
        if (options.GroupLabels is not null && options.GroupLabels.Count != blocks.Length)
        {
            throw new SemException($"group.label must have one label for each of the {blocks.Length} in sample.cov.");
        }

        return data with
        {
            Labels = options.GroupLabels
                ?? (blocks.Length == 1 ? [""] : [.. blocks.Select((_, group) => $"Group {group + 1}")]),
            Fingerprint = blocks.Aggregate(0UL, (hash, block) =>
                RandomStream.Mix(hash + (ulong)block.Rows + ColumnProfile.Of(block.Units.Scale).Checksum)
            ),
        };
    }

    public override FirstStage Stage(Plan plan, IReadOnlyList<Sample> samples, IReadOnlyList<string> places) =>
        new(Read(plan.Options, plan.Variables, plan.Data.Moments), places);

    private MomentBlock[] Read(FitOptions options, IReadOnlyList<string> names, TableSet tables)
    {
        (IReadOnlyList<Table> covariances, IReadOnlyList<Table> means) = (
            tables.All("sample.cov"),
            tables.All("sample.mean")
        );
        double[] rows = options.SampleRows
            ?? throw new SemException("sample.cov needs sample.nobs, the number of rows.");
        if (rows.Length != covariances.Count || (means.Count > 0 && means.Count != covariances.Count))
        {
            throw new SemException(
                "There must be one sample.nobs, and one sample.mean if any, for each of the "
                    + $"{covariances.Count} in sample.cov."
            );
        }

        if (rows.Any(count => !double.IsInteger(count) || count < 2) || rows.Sum() > int.MaxValue)
        {
            throw new SemException(
                $"sample.nobs must be whole numbers of at least 2, and at most {int.MaxValue} in all."
            );
        }

        return
        [
            .. covariances.Select(
                (table, group) => Read(options, names, (int)rows[group], table, means.ElementAtOrDefault(group))
            ),
        ];
    }

    private MomentBlock Read(FitOptions options, IReadOnlyList<string> names, int rows, Table table, Table? means)
    {
        Matrix raw = Covariance(table, names);
        double[] centre = means is null
            ? new double[names.Count]
            : [.. Numbers(means, names).Select(column => column[0])];
        if (means?.Rows > 1 || !centre.All(double.IsFinite))
        {
            throw new SemException("sample.mean must hold one finite number for each variable.");
        }

        // As in lavaan, ML takes the matrix as unbiased and rescales it, while least squares takes it as it is.
        bool rescale = options.RescaleCovariance ?? !DividesByLess;
        var units = new Units(centre, [.. raw.Diagonal().Select(Math.Sqrt)]);
        Matrix standard = units
            .StandardCovariance(raw)
            .Scale(Math.Pow((rows - 1.0) / rows, (rescale ? 1 : 0) + (DividesByLess ? 1 : 0)));
        units = units.Whitening(standard);
        NormalMoments moments = new NormalMoments(new double[names.Count], standard).Sheared(units);
        return SaturatedMoments.IsRegular(moments)
            ? Block(rows, units, moments)
            : throw new SemException(
                "sample.cov is not positive definite in "
                    + $"{Wording.Names(Elimination.Dependencies(standard, 1e-8)[0].Select(j => names[j]))}."
            );
    }

    private static Column[] Numbers(Table table, IReadOnlyList<string> names) =>
        [.. NumericColumns.Find(table, names).Select(NumericColumns.Clean)];

    // The rows are in the order of the columns, after any column of row names.
    private static Matrix Covariance(Table table, IReadOnlyList<string> names)
    {
        List<string> order =
        [
            .. table.Columns.Skip(table.Shape == TableShape.Matrix ? 1 : 0).Select(column => column.Name),
        ];
        if (order.Count != table.Rows)
        {
            throw new SemException(
                $"sample.cov must be square, but it has {table.Rows} rows and {order.Count} columns."
            );
        }

        Column[] columns = Numbers(table, names);
        int[] places = [.. names.Select(name => order.IndexOf(name))];
        Matrix raw = Matrix.Of(names.Count, names.Count, (i, j) => columns[j][places[i]]);
        for (int i = 0; i < names.Count; i++)
        {
            if (raw[i, i] is not (> 1e-120 and < 1e120))
            {
                throw new SemException(
                    $"sample.cov gives '{names[i]}' the variance {Wording.Number(raw[i, i])}; "
                        + "it must be positive and finite."
                );
            }

            for (int j = 0; j < i; j++)
            {
                if (!(Math.Abs(raw[i, j] - raw[j, i]) <= 1e-5 * Math.Sqrt(raw[i, i] * raw[j, j])))
                {
                    throw new SemException(
                        $"sample.cov must be finite and symmetric, but it is not for '{names[j]}' and '{names[i]}'."
                    );
                }
            }
        }

        return raw.AddTranspose().Scale(0.5);
    }
}
