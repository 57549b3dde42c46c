using System.Diagnostics;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines;

namespace PerspectiveApi.Solving.Planning;

/// <summary>Reads a model's plan as far as the first engine that fits, and runs nothing.</summary>
internal static class Analyser
{
    public static Analysis Analyze(SolveRun run)
    {
        var declined = new List<DeclinedEngine>();
        try
        {
            // A solve measures the variables from their offsets and inlines helpers, but the structure is listed as the user wrote it.
            var planned = Frame.FromBounds(run.Model) is { IsShifted: true } frame ? new FramedRun(run, frame, run.Options).Run : run;
            var first = FirstFit(planned, declined);
            var written = planned == run && first.Engine is not InlinedEngine ? first
                : new Planner(run).Plan().First(step => step.Engine is not (null or InlinedEngine));
            var census = written.Engine!.Census();
            return census with { Engine = first.Names[0], Reason = first.Reason, Declined = declined };
        }
        catch (UnsupportedException refusal)
        {
            return SwitchCensus.Of(run.Model) with { Reason = refusal.Message, Declined = declined };
        }
    }

    private static PlanStep FirstFit(SolveRun run, List<DeclinedEngine> declined)
    {
        foreach (var step in new Planner(run).Plan())
        {
            if (step.Engine is not null)
                return step;
            declined.Add(new DeclinedEngine(step.Names, step.Reason));
        }

        throw new UnreachableException("The general engine takes every model.");
    }
}
