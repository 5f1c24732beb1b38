using NativeSem.Model;

namespace NativeSem.Tests.Syntax;

public sealed class ModelTextTests
{
    private const string Clean = "f =~ x1 + a*x2 + -1*x3\nx1 ~~ x2\nf ~ x4\nd := a - 1";

    [Theory]
    [InlineData("\uFEFFf =~ x1 + a*x2 + -1*x3\r\nx1 ~~ x2\r\nf ~ x4\r\nd := a - 1\r\n")]
    [InlineData("f =~ x1 + a*x2 + -1*x3\rx1 ~~ x2\rf ~ x4\rd := a - 1")]
    [InlineData("\tf\t=~\u00A0x1\u202F+ a * x2\u200B + - 1*x3\n\n\n  x1~~x2\nf~x4\nd:=a-1")]
    [InlineData("# it's \"f\nf =~ x1 + a*x2 + -1*x3 ! don't; y ~ z\nx1 ~~ x2 # `\nf ~ x4\nd := a - 1 #")]
    [InlineData(";f =~ x1 + a*x2 + -1*x3; x1 ~~ x2;; f ~ x4;\nd := a - 1;")]
    [InlineData("f =~\nx1 + # first\n\n a*\nx2 +\n-1*x3\nx1 ~~\nx2\nf ~\nx4\nd :=\na -\n1")]
    [InlineData("f\n=~ x1\n+ a*x2\n# note\n+ -1*x3\nx1\n~~ x2\nf ~ x4\nd := a\n- 1")]
    [InlineData("f =~ x1 +\n + a*x2 + -1*x3\nx1 ~~ x2\nf ~ x4\nd := a - 1")]
    [InlineData("f = ~ x1 + a*x2 + -1*x3\nx1 ~ ~ x2\nf ~ x4\nd : = a - 1")]
    [InlineData("f =\u02DC x1 + a\u2217x2 + \u22121*x3\nx1 \u223C\u223C x2\nf \uFF5E x4\nd := a \u2013 1")]
    [InlineData("`f` =~ `x1` + label(\u201Ca\u201D)*x2 + (-2/2)*x3\nx2 ~~ x1\nf ~ x4\nd := a - 1")]
    [InlineData("f =~ x1 + start(1)*a*x2 + -10e-1*x3\nx1 ~~ NA*x2\nf ~ .5?x4\nd := a - 1")]
    [InlineData("f =~ x1 + NA*x2 + -sqrt(1)*x3 + 'a'*x2\nx1 ~~ x2\nf ~ x4\nd := a - 1")]
    [InlineData("d := a - 1\nf =~ x1 + a*x2 + -1/1*x3\nx1 ~~ x2\nf ~ x4")]
    public void Awkward_text_gives_the_clean_model(string text) =>
        Assert.Equal(Models.Expand(Clean).Describe(), Models.Expand(text).Describe());

    [Fact]
    public void Names_may_be_in_any_script_or_in_back_quotes()
    {
        string[] names = ["größe", "身長", "आयु", "𠮷", "a.b_1", ".x", "my item", "1st", "a:b", "x#1; y~z", "group"];
        string written = string.Join(" + ", names.Select((name, i) => i is >= 6 and < 10 ? $"`{name}`" : name));
        Assert.Equal(names, ModelSource.FromSyntax($"Фактор =~ {written}").Observed);
    }

    [Fact]
    public void A_line_that_starts_with_a_sign_or_a_bracket_is_a_new_statement_if_it_has_an_operator()
    {
        ParameterTable table = Models.Expand("y +\nz ~ a*x + b*w\n-a > 1\nd := a\n(a + b) == 2");
        Assert.Equal(["-a > 1", "(a+b) == 2"], table.Constraints.Select(constraint => constraint.Text));
        Assert.Equal("a", table.Definitions[0].Text);
    }

    [Fact]
    public void A_formula_may_name_a_covariance_from_both_sides() =>
        Assert.Equal(["a~~a", "a~~b", "b~~b"], Models.Expand("a + b ~~ a + b").Parameters.Select(row => row.PlainName));

    [Theory]
    [InlineData("level: 1\nf =~ x1\nlevel: 2\nf <~ x1", 4, 3, "<~ (formative factors) is not supported")]
    [InlineData("f =~ x1\ngroup: a\nf =~ x1", 2, 6, "'group:' is not supported here")]
    [InlineData("efa('e')*f + efa('e')*g =~ x1 + x2", 1, 1, "efa() is not supported")]
    [InlineData("f <~ x1 + x2", 1, 3, "<~ (formative factors) is not supported")]
    [InlineData("y |~ z", 1, 3, "|~ (instruments) is not supported")]
    [InlineData("y ~ rv('s')*x", 1, 5, "rv() is not supported")]
    [InlineData("y ~ prior('dnorm(0,1)')*x", 1, 5, "prior() is not supported")]
    [InlineData("y ~ a + a:2", 1, 11, "a variable")]
    [InlineData("f =~ x1\r\n\r\n  x2 + x3", 3, 3, "no operator")]
    [InlineData("f =~ x1 x2", 1, 9, "expected '+' or a new line, but found 'x2'")]
    [InlineData("f =~ x1 +", 1, 10, "expected a variable")]
    [InlineData("f =~ x1 +\ng =~ x2", 2, 3, "stray +")]
    [InlineData("f = x1", 1, 3, "'=' is not an operator")]
    [InlineData("y ~ x - z", 1, 7, "joined by +")]
    [InlineData("y ~ 2", 1, 5, "expected a variable")]
    [InlineData("y ~ 1st", 1, 5, "`1st`")]
    [InlineData("y ~ `x", 1, 5, "not closed")]
    [InlineData("y ~ x$z", 1, 6, "U+0024")]
    [InlineData("y ~ gr\uFFFDn", 1, 7, "UTF-8")]
    [InlineData("a*y ~ x", 1, 1, "only variables can stand on the left")]
    [InlineData("y + y ~ x", 1, 5, "twice")]
    [InlineData("y ~ y", 1, 5, "regressed on itself")]
    [InlineData("f =~ x + f", 1, 10, "its own indicator")]
    [InlineData("x ~~ y\n\ny ~~ x", 3, 6, "duplicate of 'x~~y' on line 1")]
    [InlineData("f =~ x\nx ~ f", 2, 5, "duplicate of 'f=~x'")]
    [InlineData("y ~ 1*x + NA*x", 1, 11, "two different fixed values")]
    [InlineData("y ~ a*b*x", 1, 5, "two different labels")]
    [InlineData("y ~ (1/0)*x", 1, 5, "infinite")]
    [InlineData("y ~ sqrt(-1)*x", 1, 5, "not a number")]
    [InlineData("y ~ -a*x", 1, 6, "expected a number")]
    [InlineData("y ~ start(a)*x", 1, 5, "expected a number")]
    [InlineData("y ~ c(1, a)*x", 1, 5, "cannot be a label")]
    [InlineData("y ~ c(1, 2)*x", 1, 5, "2 values, but the data have 1 group")]
    [InlineData("y ~ lower(2)*upper(1)*x", 1, 5, "above the upper bound")]
    [InlineData("f =~ lower(2)*x", 1, 6, "outside its bounds")]
    [InlineData("y ~ equal('y~z')*x", 1, 5, "not a parameter of the model")]
    [InlineData("y ~ equal('b')*x", 1, 5, "not a parameter of the model")]
    [InlineData("y | cut", 1, 5, "not a threshold")]
    [InlineData("y | t1", 1, 5, "ordinal")]
    [InlineData("y ~*~ x", 1, 7, "same variable")]
    [InlineData("y ~ beta*x\nd := 2*Beta", 2, 8, "Did you mean 'beta'?")]
    [InlineData("y ~ a*x\nd := system(a)", 2, 6, "system() is not supported")]
    [InlineData("y ~ a*x\nd := (a", 2, 8, "expected ')'")]
    [InlineData("y ~ a*x\nd := e + a\ne := 2*d", 3, 8, "cycle holds 'd' and 'e'")]
    [InlineData("y ~ a*x\nd := d", 2, 6, "cycle")]
    [InlineData("y ~ a*x\nd := a\nd := 2*a", 3, 1, "defined twice")]
    [InlineData("y ~ a*x\na := 2", 2, 1, "already the label")]
    [InlineData("y ~ a*x\n2*d := a", 2, 1, "one new name")]
    [InlineData("y ~ a*x\n1 == 2", 2, 1, "no parameter")]
    [InlineData("y ~ a*x\n0 < a < 1", 2, 7, "one operator")]
    public void An_error_gives_its_line_position_and_cause(string text, int line, int position, string cause)
    {
        string message = Models.Refusal(text);
        Assert.StartsWith($"Line {line}, position {position} of the model: ", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void An_error_shows_the_spot() =>
        Assert.EndsWith("\n  f =~ x1 x2\n          ^", Models.Refusal("y ~ x\nf =~ x1 x2\nz ~ x"));

    [Theory]
    [InlineData("", "no formulas")]
    [InlineData("# f =~ x\n;", "no formulas")]
    [InlineData("f =~ 0", "no observed variables")]
    [InlineData("f =~ a*x1 + 2*a*x2", "fixed to different values")]
    public void A_model_that_says_nothing_or_contradicts_itself_is_refused(string text, string cause) =>
        Assert.Contains(cause, Models.Refusal(text));
}
