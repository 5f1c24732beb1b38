using MathNet.Numerics;

namespace NativeSem.Syntax;

/// <summary>A function of one or two numbers, with its derivatives.</summary>
internal sealed class Operation
{
    public static readonly Operation Add = new((a, b) => a + b, (_, _, _) => (1, 1));
    public static readonly Operation Subtract = new((a, b) => a - b, (_, _, _) => (1, -1));
    public static readonly Operation Multiply = new((a, b) => a * b, (a, b, _) => (b, a));
    public static readonly Operation Divide = new((a, b) => a / b, (_, b, y) => (1 / b, -y / b));
    public static readonly Operation Negate = new(x => -x, (_, _) => -1);

    public static readonly Operation Power = new(Math.Pow, (a, b, y) =>
        (b == 0 ? 0 : b * Math.Pow(a, b - 1), y == 0 ? 0 : y * Math.Log(a))
    );

    /// <summary>R's functions of one number.</summary>
    public static readonly IReadOnlyDictionary<string, Operation> Functions = new Dictionary<string, Operation>
    {
        ["exp"] = new(Math.Exp, (_, y) => y),
        ["log"] = new(Math.Log, (x, _) => 1 / x),
        ["log2"] = new(Math.Log2, (x, _) => 1 / (x * Constants.Ln2)),
        ["log10"] = new(Math.Log10, (x, _) => 1 / (x * Constants.Ln10)),
        ["log1p"] = new(Log1P, (x, _) => 1 / (1 + x)),
        ["sqrt"] = new(Math.Sqrt, (_, y) => 0.5 / y),
        ["abs"] = new(Math.Abs, (x, _) => x < 0 ? -1 : 1),
        ["sin"] = new(Math.Sin, (x, _) => Math.Cos(x)),
        ["cos"] = new(Math.Cos, (x, _) => -Math.Sin(x)),
        ["tan"] = new(Math.Tan, (_, y) => 1 + y * y),
        ["asin"] = new(Math.Asin, (x, _) => 1 / Math.Sqrt(1 - x * x)),
        ["acos"] = new(Math.Acos, (x, _) => -1 / Math.Sqrt(1 - x * x)),
        ["atan"] = new(Math.Atan, (x, _) => 1 / (1 + x * x)),
        ["sinh"] = new(Math.Sinh, (x, _) => Math.Cosh(x)),
        ["cosh"] = new(Math.Cosh, (x, _) => Math.Sinh(x)),
        ["tanh"] = new(Math.Tanh, (_, y) => 1 - y * y),
        ["atanh"] = new(Math.Atanh, (x, _) => 1 / (1 - x * x)),
        ["pnorm"] = new(x => SpecialFunctions.Erfc(-x / Constants.Sqrt2) / 2, (x, _) => NormalDensity(x)),
        ["qnorm"] = new(NormalQuantile, (_, y) => 1 / NormalDensity(y)),
        ["dnorm"] = new(NormalDensity, (x, y) => -x * y),
        ["plogis"] = new(x => 1 / (1 + Math.Exp(-x)), (_, y) => y * (1 - y)),
        ["qlogis"] = new(p => Math.Log(p / (1 - p)), (p, _) => 1 / (p * (1 - p))),
    };

    /// <summary>R's functions of any count of numbers, as the operation that folds them.</summary>
    public static readonly IReadOnlyDictionary<string, Operation> Folds = new Dictionary<string, Operation>
    {
        ["min"] = new(Math.Min, (a, b, _) => a <= b ? (1, 0) : (0, 1)),
        ["max"] = new(Math.Max, (a, b, _) => a >= b ? (1, 0) : (0, 1)),
        ["sum"] = Add,
        ["prod"] = Multiply,
        ["mean"] = Add,
    };

    private Operation(Func<double, double, double> value, Func<double, double, double, (double, double)> slopes) =>
        (Value, Slopes, IsBinary) = (value, slopes, true);

    private Operation(Func<double, double> value, Func<double, double, double> slope) =>
        (Value, Slopes) = ((x, _) => value(x), (x, _, y) => (slope(x, y), 0));

    public bool IsBinary { get; }

    /// <summary>The result from the operands. A function of one number ignores the second.</summary>
    public Func<double, double, double> Value { get; }

    /// <summary>The derivative with respect to each operand, from the operands and the result.</summary>
    public Func<double, double, double, (double First, double Second)> Slopes { get; }

    private static double NormalDensity(double x) => Constants.InvSqrt2Pi * Math.Exp(-x * x / 2);

    private static double NormalQuantile(double p) =>
        p is >= 0 and <= 1 ? -Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * p) : double.NaN;

    // The quotient cancels the rounding of 1 + x.
    private static double Log1P(double x) =>
        1 + x == 1 ? x
        : Math.Abs(x) < 0.5 ? Math.Log(1 + x) * x / (1 + x - 1)
        : Math.Log(1 + x);
}
