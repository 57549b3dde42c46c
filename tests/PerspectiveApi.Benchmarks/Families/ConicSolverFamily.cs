using System.Diagnostics;
using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Modeling;
using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.Conic;
using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Solving;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>Our conic interior-point method beside Clarabel, on the very same root relaxations of the method <c>conic</c>.</summary>
internal sealed class ConicSolverFamily : IFamily
{
    /// <summary>Clarabel's default.</summary>
    private const double Accuracy = 1e-8;

    public IEnumerable<Run> Runs(Settings settings) =>
        MethodsFamily.Instances(settings).Select(instance => new Run(instance.Name, instance.Series, () => Measure(instance.Read(), settings)));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Series", "Solved", "Mean iterations", "Mean s", "Clarabel, mean s", "Ours ÷ Clarabel", "At worst", "Largest difference"],
        Table.GroupsAndTotal(rows).Select(group => group.Runs is var runs ? new[]
        {
            group.Name, Table.Proved(runs), $"{runs.Average(run => run.Nodes):0}", $"{runs.Average(run => run.Seconds):0.000}",
            $"{runs.Average(run => run.Figures["peer"]):0.000}", $"{runs.Sum(run => run.Seconds) / runs.Sum(run => run.Figures["peer"]):0.00}",
            $"{runs.Max(run => run.Seconds / run.Figures["peer"]):0.00}", $"{runs.Max(run => run.Figures["difference"]):0e0}",
        } : []));

    private static Measurement Measure(Model sent, Settings settings)
    {
        var (options, budget) = (new SolveOptions { Method = Method.Conic }, new Budget(settings.TimeLimit, CancellationToken.None));
        var model = Solver.Reformulate(sent, options).Model;
        var lifted = new LiftedProblem(new SolveRun(model, options, budget, null)).Lifted;
        var formulation = Conditions.Linearise(lifted.Formulation, keepsRest: false).Formulation;
        var reduced = new ReducedProgram(formulation, new Reduction(formulation));
        var (program, constant) = ConicForm.Of(reduced.Program);
        new ConicMethod(program).Solve(Accuracy, () => budget.IsSpent);
        GC.Collect();
        var clock = Stopwatch.StartNew();
        var found = new ConicMethod(program).Solve(Accuracy, () => budget.IsSpent);
        var seconds = clock.Elapsed.TotalSeconds;
        var x = found.Point;
        var ours = Vectors.Dot(program.Cost, x)
            + program.Quadratic.Sum(entry => entry.Value * x[entry.First] * x[entry.Second] / (entry.First == entry.Second ? 2 : 1));
        var peer = Clarabel.Run(program, settings);
        var difference = Math.Abs(ours - peer.Objective!.Value) / Math.Abs(ours + constant + reduced.Constant);
        return new Measurement(found.Status == ProgramStatus.Converged, (ours + constant + reduced.Constant) * lifted.CostUnit,
            null, found.Iterations, seconds)
        {
            Figures = new() { ["peer"] = peer.Seconds, ["difference"] = difference },
            Fault = peer.IsProved && difference > 1e-6 ? $"Clarabel's value differs by {difference:0e0}." : null,
        };
    }
}
