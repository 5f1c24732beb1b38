using System.Globalization;
using NativeSem.Data;
using NativeSem.Moments;

namespace NativeSem.Imputation;

internal enum VariableType
{
    Continuous,

    /// <summary>Whole numbers, such as counts and ratings, that are not declared ordinal.</summary>
    Whole,

    /// <summary>Two values, not declared ordinal.</summary>
    Binary,
    Ordinal,
    Nominal,
}

/// <summary>A column as the imputation model sees it, with its missing-value codes as NaN.</summary>
internal sealed class ImputationVariable
{
    /// <summary>With probit as the one method, complete columns of so few values count as items too.</summary>
    private const int MostRatings = 10;

    private const int MostLevels = 50;

    private readonly double[]? seen;

    public ImputationVariable(Column column, bool ordered, bool nominal)
    {
        (Column, Profile) = (column, ColumnProfile.Of(column.Values.Span));
        NumericColumns.RequireFinite(column, Profile);
        seen = OrdinalScale.Seen(column);
        Type =
            column.Kind == ColumnKind.Ordered || (ordered && (column.Kind != ColumnKind.Text || seen?.Length == 2))
                ? VariableType.Ordinal
            : seen?.Length == 2 ? VariableType.Binary
            : column.IsCoded || nominal ? VariableType.Nominal
            : AllWhole(column.Values.Span) ? VariableType.Whole
            : VariableType.Continuous;
    }

    public Column Column { get; }

    public string Name => Column.Name;

    public ColumnProfile Profile { get; }

    public VariableType Type { get; }

    public int MissingCount => Column.Length - Profile.Count;

    /// <summary>How the missing values are drawn, or the latent responses of a complete item.</summary>
    public ImputationMethod Method { get; private set; } = ImputationMethod.None;

    /// <summary>
    /// Whether the other variables are regressed on its latent response. A plain binary variable, such as a treatment,
    /// enters by its code, since its effect may be larger than a latent normal allows.
    /// </summary>
    public bool IsLatent { get; private set; }

    /// <summary>Why the column can be neither imputed nor a predictor, or null if it can.</summary>
    public string? Obstacle =>
        Profile.Count == 0 ? "is wholly missing"
        : !Varies(Profile) ? "is constant"
        : Column.Kind == ColumnKind.Text && seen?.Length != 2 && (HasManyLevels || HoldsNumbers) ? "is text"
        : Type != VariableType.Nominal ? null
        : HasManyLevels ? "has too many unordered categories"
        : null;

    private bool HasManyLevels => seen is null || seen.Length > Math.Clamp(Column.Length / 5, 3, MostLevels);

    private bool HoldsNumbers =>
        2 * seen!.Count(code => double.TryParse(Label(code), NumberStyles.Any, CultureInfo.InvariantCulture, out _))
        > seen!.Length;

    public static bool Varies(ColumnProfile profile) => profile.Most - profile.Least > 1e-15 * Math.Abs(profile.Most);

    public string Label(double value) => Column.IsCoded ? Column.Levels[(int)value - 1] : Wording.Number(value);

    /// <summary>The values that an item takes in any group.</summary>
    public double[] Categories() => seen ?? OrdinalScale.Of([Column]).Values;

    /// <summary>Settles the method, from the one named for this column or else the one for all.</summary>
    public void Choose(ImputationMethod own, ImputationMethod general)
    {
        bool categorical = Column.IsCoded || Type == VariableType.Ordinal;
        if (own is ImputationMethod.Norm or ImputationMethod.Joint && categorical && MissingCount > 0)
        {
            throw new SemException(
                $"The method '{ImputationSettings.NameOf(own)}' draws values between the categories of '{Name}'. "
                    + "Use 'probit' or 'pmm' for it, or make it numeric."
            );
        }

        if (
            Type == VariableType.Nominal
                ? own is ImputationMethod.Pmm or ImputationMethod.Probit && MissingCount > 0
                : own == ImputationMethod.Polyreg && Type == VariableType.Ordinal
        )
        {
            throw new SemException(
                "The method 'polyreg' is for unordered categories, and the only one for them. Leave the method of "
                    + $"'{Name}' to its type, or change that."
            );
        }

        ImputationMethod wanted = own == ImputationMethod.Auto ? general : own;
        Method = wanted switch
        {
            _ when Type == VariableType.Nominal => ImputationMethod.Polyreg,
            ImputationMethod.Polyreg => ImputationMethod.Probit,
            ImputationMethod.Norm or ImputationMethod.Joint when categorical => ImputationMethod.Probit,
            ImputationMethod.Auto => Type switch
            {
                VariableType.Continuous => ImputationMethod.Norm,
                VariableType.Whole => ImputationMethod.Pmm,
                _ => ImputationMethod.Probit,
            },
            _ => wanted,
        };
        IsLatent =
            Method == ImputationMethod.Probit
            && (
                Type == VariableType.Ordinal
                || own == Method
                || (general == Method && (MissingCount > 0 || seen?.Length <= MostRatings))
            );
        if (IsLatent && seen is null)
        {
            throw new SemException(
                $"The column '{Name}' has more than {OrdinalScale.MostCategories} categories, the limit for an ordinal "
                    + "item. Impute it as a number, by 'norm' or 'pmm'."
            );
        }

        Method = MissingCount > 0 || IsLatent ? Method : ImputationMethod.None;
    }

    /// <summary>Replaces the method, where the other columns rule it out or make it needless.</summary>
    public void Switch(ImputationMethod method) => (Method, IsLatent) = (method, false);

    /// <summary>The column itself, or for a nominal one a dummy for each category of some rows but the first.</summary>
    public IEnumerable<Column> Predictors(int[] rows) =>
        Type != VariableType.Nominal
        || rows.Select(row => Column[row]).Where(code => !double.IsNaN(code)).Distinct().Order().ToArray()
            is not { Length: > 1 } codes
            ? [Column]
            : codes
                .Skip(1)
                .Select(code =>
                    Column.OfNumbers(
                        $"{Name}={Label(code)}",
                        NumericColumns.Recoded(Column, value => value == code ? 1 : 0).Values
                    )
                );

    private static bool AllWhole(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!double.IsNaN(value) && !double.IsInteger(value))
            {
                return false;
            }
        }

        return true;
    }
}
