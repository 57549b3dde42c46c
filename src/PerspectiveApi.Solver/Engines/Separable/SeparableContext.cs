namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>What the threads of one search share.</summary>
internal sealed record SeparableContext(SolveRun Run, SeparableForm Form, SeparableProblem Root)
{
    public double Ceiling { get; } = Root.Ceiling();

    public Incumbent Incumbent => Run.Incumbent;

    public Pricer NewPricer(SeparableProblem problem) => Form.Engine switch
    {
        EngineLabel.Knapsack => new KnapsackPricer(problem),
        EngineLabel.Flow => new FlowPricer(problem, Run.Budget),
        _ => new FacilityPricer(problem, Run.Budget),
    };

    /// <summary>A node's bound need only be good to a small share of what separates it from the cut-off.</summary>
    public double ToleranceBelow(double bound) => !double.IsFinite(bound) ? Pricer.Exact
        : Math.Max(0.03 * (bound - Run.GapRule.Cutoff(bound)), 0.02 * Math.Min(Incumbent.Cutoff - bound, 0.01 * Math.Abs(bound)));

    /// <summary>The checked solution of a problem with no free block. A block that is on for nothing goes off.</summary>
    public Solution? ToSolution(Pricer solved)
    {
        var (problem, point, flows) = (solved.Problem, new double[Root.BlockCount], new double[Root.Arcs.Length]);
        for (var block = 0; block < problem.BlockCount; block++)
        {
            var (origin, isUsed) = (problem.Origins[block], false);
            for (var k = 0; solved.States[block] == BlockState.On && k < problem.ArcsOf(block).Length; k++)
                isUsed |= (flows[Root.Starts[origin] + k] = solved.Flows[problem.Starts[block] + k]) != 0;
            point[origin] = solved.States[block] == BlockState.On && (isUsed || problem.FixedCosts[block] < 0 || !Form.MayBeOff(origin)) ? 1 : 0;
        }

        return Incumbent.Check(Form.ToValues(point, flows), point);
    }
}
