using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Writes a row's quadratic in the very terms of the objective's, where it is a multiple of that about any centre. A modelling tool factors a
/// covariance for a cap and not for a cost, and the dense engine compares the two entry by entry.
/// </summary>
internal static class SharedQuadratic
{
    /// <summary>Two matrices with diagonals of 1 are the same when their products with each probe differ by no more than this.</summary>
    private const double Same = 1e-11;

    /// <summary>Random vectors. Each shows a difference in any entry, unless others happen to cancel it.</summary>
    private const int Probes = 3;

    public static Model Share(Model model)
    {
        var (rows, count) = (model.Constraints, model.Variables.Count);
        if (model.Objective.Quadratics.IsEmpty || rows.NonlinearParts.Values.All(part => part.Quadratics.IsEmpty))
            return model;
        var (cost, draft) = (new Form(model.Objective, count), new ModelDraft(model));
        draft.RewriteRows(row => !row.Body.Quadratics.IsEmpty && new Form(row.Body, count) is var own && RatioOf(own, cost) is { } ratio
            ? row with { Body = Rewrite(row.Body, own, ratio, cost) } : row);
        return draft.Build();
    }

    private static double? RatioOf(Form own, Form cost)
    {
        var roots = Array.ConvertAll(cost.Diagonal, entry => Math.Sqrt(Math.Abs(entry)));
        var ratio = own.Diagonal.Sum() / cost.Diagonal.Sum();
        if (ratio == 0 || !double.IsFinite(ratio))
            return null;
        var random = new Random(0);
        for (var probe = 0; probe < Probes; probe++)
        {
            var direction = Array.ConvertAll(roots, root => (2 * random.NextDouble() - 1) / (root > 0 ? root : 1));
            var entries = own.Times(direction).Zip(cost.Times(direction), roots);
            if (!entries.All(entry => Math.Abs(entry.First / ratio - entry.Second) <= Same * entry.Third))
                return null;
        }

        return ratio;
    }

    private static Function Rewrite(Function body, Form own, double ratio, Form cost)
    {
        static double Difference(double first, double second) => Math.Abs(first - second) <= Same * Math.Abs(first) ? 0 : first - second;
        var sum = new FunctionBuilder().AddConstant(Difference(own.Constant, ratio * cost.Constant));
        foreach (var (variable, coefficient) in body.LinearTerms())
            sum.AddLinear(variable, coefficient);
        for (var variable = 0; variable < own.Slopes.Length; variable++)
            sum.AddLinear(variable, Difference(own.Slopes[variable], ratio * cost.Slopes[variable]));
        Terms.AddMultiple(sum, ratio, Function.Zero with { Quadratics = cost.Whole.Quadratics });
        return sum.Build() with { Expressions = body.Expressions };
    }

    /// <summary>A function's quadratics as Constant + Slopes'x + x'Qx.</summary>
    private sealed class Form
    {
        private readonly Function homogeneous;

        public Form(Function function, int count)
        {
            Whole = Function.Zero with { Quadratics = function.Quadratics };
            Slopes = new double[count];
            Diagonal = new double[count];
            var origin = new double[count];
            Constant = Whole.Evaluate(origin).Value;
            Whole.AddGradient(1, origin, Slopes);

            var centred = new FunctionBuilder();
            foreach (var (first, second, coefficient) in Whole.Products())
            {
                centred.AddProduct(first, second, coefficient);
                Diagonal[first] += first == second ? coefficient : 0;
            }

            foreach (var (affine, weight) in Whole.Squares())
            {
                centred.AddSquare(affine with { Constant = 0 }, weight);
                foreach (var (variable, coefficient) in affine.LinearTerms())
                    Diagonal[variable] += weight * coefficient * coefficient;
            }

            homogeneous = centred.Build();
        }

        public Function Whole { get; }

        public double Constant { get; }

        public double[] Slopes { get; }

        /// <summary>That of Q.</summary>
        public double[] Diagonal { get; }

        /// <summary>Q times a vector.</summary>
        public double[] Times(double[] vector)
        {
            var product = new double[vector.Length];
            homogeneous.AddGradient(0.5, vector, product);
            return product;
        }
    }
}
