using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Planning;

/// <summary>A run of another's model in a frame. What it finds and reports goes back to the other, in that one's variables.</summary>
internal sealed class FramedRun
{
    private readonly SolveRun outer;
    private readonly Translation translation;

    public FramedRun(SolveRun outer, Frame frame, SolveOptions options, Budget? budget = null)
    {
        this.outer = outer;
        translation = new Translation(frame.Origin);
        var origins = outer.Model.Variables.Names.Zip(frame.Origin).ToDictionary();
        var start = options.Start?.ToDictionary(given => given.Key, given => given.Value - origins.GetValueOrDefault(given.Key));
        var model = frame.IsShifted ? translation.Apply(outer.Model) : outer.Model;
        Run = new SolveRun(model, options with { Start = start }, budget ?? outer.Budget, Report)
        {
            Sizes = frame.Sizes,
            GivenDiagonal = outer.GivenDiagonal,
            Witness = outer.Witness is { } known ? known with { Point = translation.Forward(known.Point) } : null,
        };
    }

    public SolveRun Run { get; }

    /// <summary>The method 'auto', with the gaps and threads of a run.</summary>
    public static SolveOptions AutoOptions(SolveRun run) =>
        new() { Gap = run.Options.Gap, AbsoluteGap = run.Options.AbsoluteGap, Threads = run.Options.Threads };

    /// <summary>The other run's solution in this one; null when it held there only through the tolerance on terms that cancel.</summary>
    public Solution? Adopt(Solution solution) => Run.Incumbent.Check(translation.Forward(solution.Values), []);

    /// <summary>The gap of the other run's solution, as this run measures it.</summary>
    public double GapOf(Solution solution, double bound) => Run.GapRule.Gap(solution with { Values = translation.Forward(solution.Values) }, bound);

    /// <summary>A solution in the other run's variables; null when adding the origin has rounded it so that it fails the check.</summary>
    public Solution? Restore(Solution solution)
    {
        var (variables, values) = (outer.Model.Variables, translation.Backward(solution.Values));
        for (var variable = 0; variable < values.Length; variable++)
        {
            if (values[variable] != solution.Values[variable])
                values[variable] = Math.Clamp(values[variable], variables.Lower[variable], variables.Upper[variable]);
        }

        var holds = Run.Options.Relax || SolutionChecker.MaxViolation(outer.Model, values) <= SolutionChecker.Tolerance;
        return holds ? new Solution(solution.Cost, values, []) : null;
    }

    /// <summary>Hands the findings, and what the run says of itself, to the other run.</summary>
    public Findings Restore(Findings findings)
    {
        outer.TakeOver(Run);
        var restored = findings.Solution is { } found ? Restore(found) : null;
        var isLost = findings.Solution is not null && restored is null;
        return findings with
        {
            Solution = isLost ? outer.Incumbent.Best : restored,
            FixedDuals = isLost ? null : findings.FixedDuals,
            Guess = findings.Guess is { } guess ? translation.Backward(guess) : null,
        };
    }

    private void Report(SolveProgress value)
    {
        if (value.Values is not null && Run.Incumbent.Best is { } best && Restore(best) is { } restored
            && outer.Incumbent.Check(restored.Values, []) is { } solution)
        {
            outer.Incumbent.Offer(solution);
        }

        outer.Report(Run.Model.Sign * value.Bound ?? double.NegativeInfinity, value.Nodes, value.Message);
    }
}
