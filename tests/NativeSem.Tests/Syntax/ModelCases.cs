using NativeSem.Model;

namespace NativeSem.Tests.Syntax;

/// <param name="Fits">Whether the model is identified, so that lavaan can also fit our table of it.</param>
internal sealed record ModelCase(string Syntax, ModelDefaults Defaults, bool Fits = false);

/// <summary>Models on which lavaan 0.6 and 0.7 agree. x1 to x9 are continuous, and u1 to u4 ordinal.</summary>
internal static class ModelCases
{
    public const string Three = "f =~ x1 + x2 + x3\ng =~ x4 + x5 + x6\nh =~ x7 + x8 + x9";
    public const string Growth = "i =~ 1*x1 + 1*x2 + 1*x3 + 1*x4\ns =~ 0*x1 + 1*x2 + 2*x3 + 3*x4";
    public const string Mimic = "f =~ x1 + x2 + x3\ng =~ x4 + x5 + x6\nf + g ~ x7 + x8\nx1 ~~ x4";
    public const string Items = "f =~ u1 + u2 + u3 + u4";

    public static readonly ModelDefaults Plain = new() { Type = ModelType.Sem };
    public static readonly ModelDefaults TwoGroups = Plain with { GroupCount = 2, Means = true };

    public static readonly Dictionary<string, int> Thresholds = new()
    {
        ["u1"] = 2,
        ["u2"] = 2,
        ["u3"] = 3,
        ["u4"] = 1,
    };

    private static readonly string[] Kinds =
    [
        "loadings",
        "intercepts",
        "means",
        "regressions",
        "residuals",
        "residual.covariances",
        "lv.variances",
        "lv.covariances",
    ];

    private static readonly string[] OneGroup =
    [
        Three,
        Mimic,
        Three + "\nk =~ f + g + h",
        "x1 ~ a*x2 + b*x3\nx2 ~ c*x3\nindirect := a*c\ntotal := b + (a * c)",
        "x9 ~ x8 + f\ng =~ x4 + x3\nf =~ x2 + x1\nx7 ~ x6 + x9\nx5 ~~ x1\nh =~ x5\nx8 ~~ x6",
        "f =~ x1 + x2 + x3\ng =~ f\nh =~ g\nx4 ~ h",
        "x1 ~ x2 + x3 + x4\nx2 ~~ x2",
        "x1 ~ x2 + x3 + x4 + x5\nx2 ~ 1",
        "x1 ~ x2 + x3 + x4 + x5\nx3 ~~ x2\nx5 ~~ x1",
        "x9 ~ 1\nx8 ~~ x7\nx6 ~~ x5\nx1 ~ x2\nx3 ~~ x2",
        "f =~ x1 + x2\ng =~ x3 + x4\ng ~ x5\nx6 ~ x5\nx7 ~ f\nh =~ x8 + x9\nk =~ 0",
        "f =~ 0\nf ~ x1\nx2 ~ f\ng =~ x3 + x4",
        "x5 ~ f\nm ~ x2\nk ~ f\nx1 ~ x2\nk =~ x3 + x4\nf =~ x6 + x7\nm =~ x9",
        "f =~ x1\ng =~ x1 + x2 + x3\nh =~ x4\nh ~~ h\nk =~ NA*x5\nx5 ~~ x5\nm =~ h",
        "f =~ a*x1 + a*x2 + start(2)*x3\ng =~ start(3)*x4 + equal('f=~x3')*x5 + label('k')*x6\nx7 ~ 0\nx8 ~ 0*1",
        "f =~ NA*x1 + a*x1 + a*x2 + -0.5*x3 + 1e-2*x4 + (1/4)*x5 + 0.7?x6 + (-2)*x7\nf ~~ 1*f",
        "f =~ x1 + a*x2 + b*x3 + c*x4\na == b\nc == 2*a^2\na + b > 0.1\nexp(c) < 10",
        "f =~ x1 + lower(0.2)*x2 + upper(3)*x2 + x3\nx1 ~~ lower(0)*x1",
        "x1 + x2 ~ 1 + x3\nx1 + x2 ~~ v*x4\nx4 ~ m*1",
        "f =~ x1 + x2 + x3\nf ~~ v*f\nx1 ~~ e*x1\nx2 ~~ e*x2\nx3 ~~ e*x3",
    ];

    public static IReadOnlyList<ModelCase> All { get; } = [.. Listed(), .. Enumerable.Range(0, 150).Select(Random)];

    private static IEnumerable<ModelCase> Listed() =>
        [
            .. OneGroup.SelectMany(syntax =>
                (ModelCase[])
                    [
                        new(syntax, Plain),
                        new(syntax, Plain with { StdLv = true, Means = true }),
                        new(syntax, Plain with { Orthogonal = true, FixedX = false, Means = true }),
                    ]
            ),
            new(Mimic, Plain, Fits: true),
            new(OneGroup[3], Plain with { Means = true }, Fits: true),
            new("f =~ x1 + a*x2 + b*x3 + c*x4 + c*x5\na == b^2\na + c > 0.1\nd := a*c", Plain, Fits: true),
            new("f =~ x1 + upper(0.8)*x2 + x3 + equal('f=~x3')*x4", Plain, Fits: true),
            new(Growth, new() { Type = ModelType.Growth }),
            new(Growth + "\ni + s ~ x5 + x6\nx1 ~ x7", new() { Type = ModelType.Growth }, Fits: true),
            new(
                Growth + "\ni ~ x5",
                new()
                {
                    Type = ModelType.Growth,
                    FixedX = false,
                    IntOvFree = false,
                }
            ),
            new(
                Growth,
                new()
                {
                    Type = ModelType.Growth,
                    GroupCount = 2,
                    GroupEqual = ["means"],
                }
            ),
            new(Mimic + "\nh =~ x9", Plain with { AutoFixFirst = false, AutoFixSingle = false, AutoCovY = false }),
            new(Three, Plain with { AutoVar = false, AutoCovLvX = false }),
            new(Three, Plain with { Means = true, IntOvFree = false, IntLvFree = true }),
            new("f =~ c(NA,NA)*x1 + c(1,NA)*x2 + c(a,b)*x3 + start(c(1,2))*x4 + c('','k')*x5 + z*x6", TwoGroups),
            new("f =~ x1 + x2 + equal(c('','f=~x2'))*x3", TwoGroups),
            new("f =~ x1 + c(a,b)*x2 + c(NA,2)*x3 + c(3,3)*x4 + x5", TwoGroups with { GroupEqual = ["loadings"] }),
            new(Three, Plain with { GroupCount = 3, GroupEqual = ["loadings"] }),
            new(Three, TwoGroups with { StdLv = true, GroupEqual = ["loadings", "lv.variances"] }),
            new(Three + "\nf ~~ f\nf ~ 0*1", TwoGroups with { StdLv = true, GroupEqual = ["loadings", "intercepts"] }),
            new(
                Three,
                TwoGroups with
                {
                    GroupEqual = ["loadings", "intercepts"],
                    GroupPartial = ["f=~x2", "x7~1"],
                },
                true
            ),
            .. Kinds.Select(kind => new ModelCase(Mimic, TwoGroups with { GroupEqual = [kind] })),
            new(Mimic, TwoGroups with { GroupEqual = Kinds, FixedX = false }),
            new(Items, Plain with { Thresholds = Thresholds }, Fits: true),
            new(Items + "\nu2 | a*t2 + 0*t1\nu3 ~*~ u3\nu4 ~ 1\nu1 ~~ u2", Plain with { Thresholds = Thresholds }),
            new("f =~ u1 + u2\nu3 ~ f\ng =~ u4", Plain with { Thresholds = Thresholds, StdLv = true }),
            new(Items, TwoGroups with { Thresholds = Thresholds, GroupEqual = ["loadings"] }),
            new(Items, TwoGroups with { Thresholds = Thresholds, GroupEqual = ["intercepts"] }),
        ];

    private static ModelCase Random(int seed)
    {
        var random = new Random(seed);
        string[] latent = ["f", "g", "h"];
        latent = latent[..random.Next(4)];
        string[] names = [.. Enumerable.Range(1, 9).Select(i => $"x{i}"), .. latent];
        var pairs = new HashSet<(string, string)>();
        var lines = new List<string>();
        void Add(string lhs, string op, string rhs)
        {
            string modifier = random.GetItems(["", "", "", "", "NA*", "0.5*", "start(0.3)*", $"p{lines.Count}*"], 1)[0];
            if ((lhs != rhs || op == "~~") && pairs.Add((lhs, rhs)) && (lhs == rhs || pairs.Add((rhs, lhs))))
            {
                lines.Add($"{lhs} {op} {modifier}{rhs}");
            }
        }

        string Any() => names[random.Next(names.Length)];
        for (int k = 0; k < latent.Length; k++)
        {
            Add(latent[k], "=~", names[k]);
            random.GetItems(names, random.Next(3)).ToList().ForEach(name => Add(latent[k], "=~", name));
        }

        Add("x8", "~", "x9");
        for (int k = random.Next(8); k > 0; k--)
        {
            string op = random.GetItems(["~", "~", "~", "~~", "~1"], 1)[0];
            Add(Any(), op.TrimEnd('1'), op == "~1" ? "1" : Any());
        }

        string[] shuffled = [.. lines];
        random.Shuffle(shuffled);
        int groups = random.Next(1, 3);
        return new(
            string.Join('\n', shuffled),
            Plain with
            {
                StdLv = random.Next(3) == 0,
                Orthogonal = random.Next(4) == 0,
                FixedX = random.Next(3) > 0,
                Means = groups > 1 || random.Next(2) == 0,
                GroupCount = groups,
                GroupEqual = [.. Kinds.Where(_ => groups > 1 && random.Next(3) == 0)],
            }
        );
    }
}
