using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>A nonlinear term of one of the kinds that a modelling tool's cones are made of. Each base and exponent is affine.</summary>
internal abstract record Term
{
    public sealed record Square(Function Base) : Term;

    /// <summary>|Base|^Exponent.</summary>
    public sealed record Power(Function Base, double Exponent) : Term;

    /// <summary>The root of squares and a constant, none of them negative.</summary>
    public sealed record Norm(Terms Squares) : Term;

    public sealed record Exponential(Function Exponent) : Term;

    /// <summary>log Σ exp(exponent).</summary>
    public sealed record LogSum(List<Function> Exponents) : Term;

    /// <summary>Any other quadratic or expression, as it was sent.</summary>
    public sealed record Other(Function Part) : Term;

    /// <summary>The variables that it reads, with repeats.</summary>
    public IEnumerable<int> Variables() => this switch
    {
        Square square => square.Base.Variables,
        Power power => power.Base.Variables,
        Norm norm => norm.Squares.CurvedVariables(),
        Exponential exponential => exponential.Exponent.Variables,
        LogSum sum => sum.Exponents.SelectMany(exponent => exponent.Variables),
        _ => ((Other)this).Part.CurvedVariables(),
    };
}

/// <summary>A function as a constant, linear terms and weighted nonlinear ones.</summary>
internal sealed class Terms
{
    /// <summary>Two numbers cancel when their sum is below this share of either.</summary>
    private const double Rounding = 2e-15;

    public double Constant { get; set; }

    public List<(int Variable, double Coefficient)> Linear { get; } = [];

    public List<(double Weight, Term Term)> Curved { get; } = [];

    public bool IsConstant => Linear.Count + Curved.Count == 0;

    public static Terms Of(double weight, Term term) => new() { Curved = { (weight, term) } };

    /// <summary>Adds a multiple of other terms to these.</summary>
    public Terms Add(double factor, Terms other)
    {
        Constant += factor * other.Constant;
        foreach (var (variable, coefficient) in other.Linear)
            Linear.Add((variable, factor * coefficient));
        foreach (var (weight, term) in other.Curved)
            Curved.Add((factor * weight, term));
        return this;
    }

    /// <summary>Adds a multiple of a function's constant and linear terms.</summary>
    public Terms AddAffine(double factor, Function affine)
    {
        Constant += factor * affine.Constant;
        for (var term = 0; term < affine.Variables.Length; term++)
            Linear.Add((affine.Variables[term], factor * affine.Coefficients[term]));
        return this;
    }

    public IEnumerable<int> CurvedVariables() => Curved.SelectMany(curved => curved.Term.Variables());

    /// <summary>The constant and the linear terms alone.</summary>
    public Function Affine() => AffineBuilder(1).Build();

    public Function ToFunction(double factor = 1)
    {
        var function = AffineBuilder(factor);
        foreach (var (weight, term) in Curved)
        {
            if (term is Term.Square square)
                function.AddSquare(square.Base, factor * weight);
            else if (term is Term.Other other)
                AddMultiple(function, factor * weight, other.Part);
            else
                function.AddExpression(Postfix.Times([.. ProgramOf(term)], factor * weight));
        }

        return function.Build();
    }

    /// <summary>Adds a multiple of a function's quadratics and expressions, in the shapes that they have.</summary>
    public static void AddMultiple(FunctionBuilder sum, double factor, Function part)
    {
        foreach (var quadratic in part.Quadratics)
        {
            sum.AddQuadratic(factor == 1 ? quadratic : quadratic switch
            {
                SparseQuadratic sparse => sparse with { Coefficients = [.. sparse.Coefficients.Select(entry => factor * entry)] },
                DenseQuadratic dense => dense with { Matrix = [.. dense.Matrix.Select(entry => factor * entry)] },
                _ => (SumOfSquares)quadratic with { Weights = [.. ((SumOfSquares)quadratic).Weights.Select(weight => factor * weight)] },
            });
        }

        foreach (var expression in part.Expressions)
            sum.AddExpression(factor == 1 ? expression : Postfix.Times(expression.Program.AsSpan(), factor));
    }

    /// <summary>first + factor·second, for affine functions of the same variables. What cancels but for rounding is 0.</summary>
    public static Function Combine(Function first, double factor, Function second)
    {
        double Sum(double own, double other) => Math.Abs(own + factor * other) <= Rounding * Math.Abs(own) ? 0 : own + factor * other;
        var sum = new FunctionBuilder().AddConstant(Sum(first.Constant, second.Constant));
        for (var term = 0; term < first.Variables.Length; term++)
            sum.AddLinear(first.Variables[term], Sum(first.Coefficients[term], second.Coefficients[term]));
        return sum.Build();
    }

    /// <summary>The function with an affine one in the place of some variables, in its linear terms.</summary>
    public static Function Substitute(Function function, Dictionary<int, Function> values)
    {
        if (!function.Variables.Any(values.ContainsKey))
            return function;
        var sum = new Terms { Constant = function.Constant };
        foreach (var (variable, coefficient) in function.LinearTerms())
        {
            if (values.TryGetValue(variable, out var value))
                sum.AddAffine(coefficient, value);
            else
                sum.Linear.Add((variable, coefficient));
        }

        return sum.Affine() with { Quadratics = function.Quadratics, Expressions = function.Expressions };
    }

    public static List<Instruction> ProgramOf(Function affine)
    {
        List<Instruction> program = [Postfix.Number(affine.Constant)];
        foreach (var (variable, coefficient) in affine.LinearTerms())
            program.AddRange(new(Operation.Variable, variable), Postfix.Number(coefficient), new(Operation.Multiply), new(Operation.Add));
        return program;
    }

    private static List<Instruction> ProgramOf(Term term) => term switch
    {
        Term.Square square => [.. ProgramOf(square.Base), Postfix.Number(2), new(Operation.Power)],
        Term.Power { Exponent: 1 } size => [.. ProgramOf(size.Base), new(Operation.Abs)],
        Term.Power power => [.. ProgramOf(power.Base), new(Operation.Abs), Postfix.Number(power.Exponent), new(Operation.Power)],
        Term.Exponential { Exponent.Variables: [] } number => [Postfix.Number(Math.Exp(number.Exponent.Constant))],
        Term.Exponential exponential => [.. ProgramOf(exponential.Exponent), new(Operation.Exp)],
        Term.Norm { Squares: var squares } => [.. SumOf(squares.Constant, squares.Curved), new(Operation.Sqrt)],
        _ => [.. SumOf(0, ((Term.LogSum)term).Exponents.Select(exponent => (1.0, (Term)new Term.Exponential(exponent)))), new(Operation.Log)],
    };

    private static List<Instruction> SumOf(double constant, IEnumerable<(double Weight, Term Term)> terms)
    {
        List<Instruction> program = [Postfix.Number(constant)];
        foreach (var (weight, term) in terms)
        {
            program.AddRange(ProgramOf(term));
            if (weight != 1)
                program.AddRange(Postfix.Number(weight), new(Operation.Multiply));
            program.Add(new Instruction(Operation.Add));
        }

        return program;
    }

    private FunctionBuilder AffineBuilder(double factor)
    {
        var function = new FunctionBuilder().AddConstant(factor * Constant);
        foreach (var (variable, coefficient) in Linear)
            function.AddLinear(variable, factor * coefficient);
        return function;
    }
}
