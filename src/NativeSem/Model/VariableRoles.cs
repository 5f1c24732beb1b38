using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>The ways in which a model uses a variable.</summary>
[Flags]
internal enum Role
{
    None = 0,
    Latent = 1,
    Indicator = 2,
    Outcome = 4,
    Predictor = 8,

    /// <summary>The user wrote its variance, a covariance, its mean or a threshold.</summary>
    Mentioned = 16,
    Thresholded = 32,
}

/// <summary>The variables of a model, in lavaan's orders, and what each is used for.</summary>
internal sealed class VariableRoles
{
    private readonly Dictionary<string, Role> roles = [];
    private readonly Dictionary<string, int> ranks = [];

    public VariableRoles(IReadOnlyList<Parameter> rows)
    {
        foreach (Parameter row in rows)
        {
            Role mention = row.User && !row.Exogenous ? Role.Mentioned : Role.None;
            (Role left, Role? right) = row.Op switch
            {
                Operator.Loading => (Role.Latent, Role.Indicator),
                Operator.Regression => (Role.Outcome, Role.Predictor),
                Operator.Covariance => (mention, mention),
                Operator.Threshold => (mention | Role.Thresholded, default(Role?)),
                _ => (mention, null),
            };
            roles[row.Lhs] = this[row.Lhs] | left;
            if (right is Role role)
            {
                roles[row.Rhs] = this[row.Rhs] | role;
            }

            HasIntercepts |= row.Op == Operator.Intercept;
        }

        Collect(Latent, rows, Operator.Loading, left: true);
        Collect(Observed, rows, Operator.Loading, left: false);
        Collect(Observed, rows, Operator.Regression, left: true);
        Collect(Observed, rows, Operator.Regression, left: false);
        Collect(Observed, rows, Operator.Covariance, left: true);
        Collect(Observed, rows, Operator.Covariance, left: false);
        Collect(Observed, rows, null, left: true);
        Covariates = Observed.FindAll(IsCovariate);
        Thresholded = Observed.FindAll(name => Has(name, Role.Thresholded));
    }

    public List<string> Latent { get; } = [];

    public List<string> Observed { get; } = [];

    public List<string> Covariates { get; }

    public List<string> Thresholded { get; }

    public bool HasIntercepts { get; }

    public Role this[string name] => roles.GetValueOrDefault(name);

    /// <summary>Whether the variable has any of these roles.</summary>
    public bool Has(string name, Role any) => (this[name] & any) != 0;

    public bool IsCovariate(string name) => this[name] == Role.Predictor;

    /// <summary>The position among all variables, latent ones first.</summary>
    public int Rank(string name) => ranks[name];

    private void Collect(List<string> names, IReadOnlyList<Parameter> rows, Operator? op, bool left)
    {
        for (int i = 0; i < rows.Count && ranks.Count < roles.Count; i++)
        {
            string name = left ? rows[i].Lhs : rows[i].Rhs;
            if ((op is null || rows[i].Op == op) && ranks.TryAdd(name, ranks.Count))
            {
                names.Add(name);
            }
        }
    }
}
