using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>How fast the extra rows' excesses fall as their multipliers rise: the BFGS estimate B, from the steps that were taken.</summary>
internal sealed class RowCurvature(int rowCount)
{
    /// <summary>A step that shows less than this share of the curvature that was expected counts as showing that much.</summary>
    private const double LeastShare = 0.2;

    private readonly BoxQuadratic quadratic = new();
    private readonly double[]?[] lines = new double[rowCount][];
    private double scale = 1;
    private long ownWork;

    public int Updates { get; private set; }

    public long Work => ownWork + quadratic.Work;

    /// <summary>Gives a row its first estimate, unless it has one. Guesses are scaled by what the first step showed of them.</summary>
    public void Include(int row, double guess)
    {
        if (lines[row] is null)
            (lines[row] = new double[rowCount])[row] = scale * guess;
    }

    public void Learn(double[] step, double[] fall)
    {
        var expected = Array.ConvertAll(lines, line => line is null ? 0 : Vectors.Dot(line, step));
        var (shown, guessed) = (Vectors.Dot(step, fall), Vectors.Dot(step, expected));
        if (!(guessed > 0))
            return;
        if (Updates++ == 0 && shown > 0)
        {
            scale = shown / guessed;
            foreach (var line in lines.Append(expected).OfType<double[]>())
                Vectors.AddScaled(scale - 1, line, line);
            guessed = shown;
        }

        // Powell's damping keeps B positive definite.
        var trust = shown >= LeastShare * guessed ? 1 : (1 - LeastShare) * guessed / (guessed - shown);
        double[] seen = [.. lines.Select((line, row) => line is null ? 0 : trust * fall[row] + (1 - trust) * expected[row])];
        shown = Vectors.Dot(step, seen);
        foreach (var (row, line) in lines.Index().Where(line => line.Item is not null))
        {
            Vectors.AddScaled(seen[row] / shown, seen, line);
            Vectors.AddScaled(-expected[row] / guessed, expected, line);
            ownWork += 3L * rowCount;
        }
    }

    /// <summary>max excesses'd − ½·d'Bd over lower ≤ d ≤ upper, in the given rows. The other rows do not move.</summary>
    public (double[] Steps, double Gain) FindStep(int[] rows, double[] excesses, double[] lower, double[] upper)
    {
        var hessian = Array.ConvertAll(rows, row => Array.ConvertAll(rows, other => lines[row]![other]));
        var move = quadratic.Minimise(hessian, Array.ConvertAll(rows, row => -excesses[row]), lower, upper);
        var (steps, gain) = (new double[rowCount], 0.0);
        foreach (var (place, row) in rows.Index())
        {
            steps[row] = move[place];
            gain += move[place] * (excesses[row] - Vectors.Dot(hessian[place], move) / 2);
        }

        ownWork += 10L * rows.Length * rows.Length;
        return (steps, gain);
    }
}
