using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics;

internal interface ISmoothFunction
{
    /// <summary>The value at a point. Writes the gradient, and a positive guess at the size of each second derivative.</summary>
    double Evaluate(double[] point, double[] gradient, double[] curvatures);
}

/// <summary>Maximises a smooth concave function by the limited-memory BFGS method, scaled by the function's own curvatures.</summary>
/// <param name="mostRise">No coordinate moves so far in one step that its curvature times the square of the move passes this.</param>
internal sealed class QuasiNewtonAscent(ISmoothFunction function, double[] start, double mostRise)
{
    private const int Memory = 5;
    private const int MostHalvings = 5;

    /// <summary>The share of the rise that the gradient promises which a step must reach.</summary>
    private const double LeastRise = 1e-3;

    private readonly List<Pair> pairs = [];
    private readonly Stack<Pair> spares = [];
    private readonly double[] gradient = new double[start.Length];
    private readonly double[] curvatures = new double[start.Length];
    private readonly double[] shares = new double[Memory];
    private double scale = 1;

    public double[] Point { get; } = [.. start];

    /// <summary>NaN before the first step.</summary>
    public double Value { get; private set; } = double.NaN;

    /// <summary>The work outside the function.</summary>
    public long Work { get; private set; }

    /// <summary>Takes one step, and says whether another is worth trying. The function's last evaluation is at the point.</summary>
    public bool TryStep()
    {
        if (double.IsNaN(Value))
            Value = function.Evaluate(Point, gradient, curvatures);
        var pair = spares.Count > 0 ? spares.Pop() : new Pair(new double[Point.Length], new double[Point.Length]);
        var (step, change) = (pair.Step, pair.Change);
        FindDirection(step);
        gradient.CopyTo(change, 0);
        Work += (8L * pairs.Count + 20) * Point.Length;
        var (promise, length) = (Vectors.Dot(step, gradient), 1.0);
        Vectors.AddScaled(1, step, Point);
        for (var halving = 0; halving < MostHalvings && promise > 0; halving++)
        {
            var value = function.Evaluate(Point, gradient, curvatures);
            if (value >= Value + LeastRise * length * promise && double.IsFinite(value))
            {
                Value = value;
                Remember(pair, length);
                return true;
            }

            var shorter = length * (promise * length / (2 * (Value + promise * length - value)) is > 0.1 and var best ? Math.Min(best, 0.5) : 0.1);
            Vectors.AddScaled(shorter - length, step, Point);
            length = shorter;
        }

        // What the pairs say has led nowhere, so the next step starts from the curvatures alone.
        Vectors.AddScaled(-length, step, Point);
        Value = function.Evaluate(Point, gradient, curvatures);
        var hadPairs = pairs.Count > 0;
        pairs.ForEach(spares.Push);
        pairs.Clear();
        spares.Push(pair);
        return hadPairs;
    }

    /// <summary>The two-loop recursion.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindDirection(double[] direction)
    {
        gradient.CopyTo(direction, 0);
        for (var k = pairs.Count - 1; k >= 0; k--)
        {
            shares[k] = Vectors.Dot(pairs[k].Step, direction) / pairs[k].Bend;
            Vectors.AddScaled(-shares[k], pairs[k].Change, direction);
        }

        for (var index = 0; index < direction.Length; index++)
            direction[index] *= scale / curvatures[index];
        for (var k = 0; k < pairs.Count; k++)
            Vectors.AddScaled(shares[k] - Vectors.Dot(pairs[k].Change, direction) / pairs[k].Bend, pairs[k].Step, direction);
        for (var index = 0; index < direction.Length; index++)
        {
            if (direction[index] != 0 && direction[index] * direction[index] * curvatures[index] > mostRise)
                direction[index] = Math.CopySign(Math.Sqrt(mostRise / curvatures[index]), direction[index]);
        }
    }

    /// <summary>The pair holds the whole direction and the gradient before the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Remember(Pair pair, double length)
    {
        var (step, change, guessed) = (pair.Step, pair.Change, 0.0);
        for (var index = 0; index < step.Length; index++)
        {
            step[index] *= length;
            change[index] -= gradient[index];
            guessed += change[index] * change[index] / curvatures[index];
        }

        var bend = Vectors.Dot(step, change);
        if (!(bend > 0 && guessed > 0))
        {
            spares.Push(pair);
            return;
        }

        if (pairs.Count == Memory)
        {
            spares.Push(pairs[0]);
            pairs.RemoveAt(0);
        }

        scale = Math.Min(bend / guessed, 1);
        pairs.Add(pair with { Bend = bend });
    }

    /// <summary>A step, the fall of the gradient along it, and their product.</summary>
    private readonly record struct Pair(double[] Step, double[] Change, double Bend = 0);
}
